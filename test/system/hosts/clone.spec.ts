import { appendFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { emptyDatabase } from '../../support/empty-database.js';
import { copyCheckout, run, serve, SLOW, useFolder } from './host.js';

const clone = useFolder();
let database;
beforeAll(async () => {
  await copyCheckout(clone);
  database = await emptyDatabase();
}, SLOW);
afterAll(() => database.drop());

async function expectSeededDemo(command, env, ...stop) {
  const demo = await serve(clone, command, env);
  const { body } = await demo.get('/api/v1/directory/1').finally(() => demo.stop(...stop));
  expect(body).toMatchObject({ username: 'ash', department: { office: { name: 'Lisbon' } } });
}

describe('on a fresh clone', () => {
  test(
    '`npm start` alone serves the seeded demo, until Ctrl-C',
    () => expectSeededDemo(['npm', 'start'], {}, 'SIGINT'),
    SLOW,
  );

  test(
    '`npm start` serves it from DATABASE_URL too',
    () => expectSeededDemo(['npm', 'start'], { DATABASE_URL: database.url }, 'SIGTERM', { alone: true }),
    SLOW,
  );

  test(
    'the Nest CLI builds and starts it, once it is generated',
    async () => {
      await run(clone, ['npm', 'run', 'generate']);
      await expectSeededDemo(['npx', 'nest', 'start'], {});
    },
    SLOW,
  );

  test(
    'the linter refuses an import from a later layer, Nest in an early one, and a cycle',
    async () => {
      const additions = {
        'common/limits.ts': "export { defineModels } from '../schema/model.js';",
        'fields/clock.ts': "export { Module } from '@nestjs/common';",
        'fields/codec.ts': "export { createCodec } from './registry.js';",
      };
      const files = Object.entries(additions).map(([name, line]) => {
        const file = path.join(clone, 'libs/serializers/src', name);
        appendFileSync(file, `${line}\n`);
        return file;
      });
      const report = await run(clone, ['npx', 'eslint', ...files]).catch((error) => error.message);
      expect(report).toContain('common/ comes before schema/');
      expect(report).toContain('Nothing before nest/ knows Nest');
      expect(report).toContain('import-x/no-cycle');
    },
    SLOW,
  );
});
