import { afterEach, expect, test } from 'vitest';
import { Injectable } from '@nestjs/common';
import { DeclarationError } from '../../libs/serializers/src/common/declaration-error.js';
import { DATABASE_CHECKS } from '../../libs/serializers/src/module/checks.js';
import { startLoggedApp, startupReport } from '../support/report.js';

const builtIn = DATABASE_CHECKS.length;
afterEach(() => DATABASE_CHECKS.splice(builtIn));

const WARNING = { kind: 'Zones', place: 'The database', risk: 'is not in UTC.', fix: 'Set its zone.' };
const LINE = 'The database: is not in UTC. Set its zone.';

/** Adds a check that warns once `ready` has settled. */
function warnAfter(ready) {
  DATABASE_CHECKS.push(async ({ resources }) => {
    await ready();
    resources.runtime.report.warn(WARNING);
  });
}

test("a check of the database runs after the app's own onModuleInit, and joins the report", async () => {
  const events = [];
  @Injectable()
  class Migrations {
    onModuleInit() {
      events.push('migrated');
    }
  }
  warnAfter(() => events.push('checked'));
  const { text } = await startupReport({ providers: [Migrations] });
  expect([events, text]).toEqual([
    ['migrated', 'checked'],
    expect.stringContaining(`Warning: Zones\n  - ${LINE}`),
  ]);
});

test('its warning stops the app under strict', async () => {
  warnAfter(() => new Promise(setImmediate));
  expect((await startupReport({ options: { strict: true } })).error.message).toBe(LINE);
});

test('its error stops the app, and a database that is down does not', async () => {
  DATABASE_CHECKS.push(() => Promise.reject(new Error('Connection refused')));
  expect((await startupReport({})).error).toBeUndefined();
  DATABASE_CHECKS.push(() => Promise.reject(new DeclarationError('A', 'is wrong.')));
  expect((await startupReport({})).error.message).toBe('A: is wrong.');
});

test('the app does not wait for ever, and logs what is found later', async () => {
  let answer;
  warnAfter(() => new Promise((resolve) => (answer = resolve)));
  const app = await startLoggedApp({});
  expect(app.logs).toEqual([]);
  answer();
  await app.close();
  expect(app.logs).toEqual([{ level: 'warn', message: LINE }]);
});
