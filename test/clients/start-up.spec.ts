import { describe, expect, test } from 'vitest';
import { PrismaPg } from '@prisma/adapter-pg';
import { Injectable } from '@nestjs/common';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { AllowAny, ModelSerializer } from 'nest-serializers';
import { adapterFor } from '../../src/database/adapter.js';
import { startApp } from '../support/app.js';
import { execute } from '../support/empty-database.js';
import { loadSchema, provider } from '../support/schema.js';
import { logBook, mariaDbWith, viewset } from './support.js';

const { models, PrismaClient, useDatabase } = await loadSchema(`
  model Event {
    id Int      @id @default(autoincrement())
    at DateTime // postgresql: @db.Timestamptz(3); mysql: @db.Timestamp(3)
  }`);

class EventDto extends ModelSerializer(models.Event, { fields: 'all' }) {}
const db = useDatabase();

/** Starts an app on an adapter, and gives what it has warned of by the time that `use` is done with it. */
async function warningsWith(adapter, { use, change = (client) => client, ...parts } = {}) {
  const log = logBook();
  const prisma = new PrismaClient({ adapter });
  const controllers = [viewset('events', EventDto)];
  try {
    const app = await startApp({
      prisma: change(prisma),
      controllers,
      configure: log.listen,
      ...parts,
      options: { permissions: [AllowAny], ...parts.options },
    });
    await Promise.resolve(use?.(app, log)).finally(app.close);
    return log.warnings.join('\n');
  } finally {
    await prisma.$disconnect();
  }
}

describe('an adapter without interactive transactions', () => {
  /** The real adapter under another name, with its transactions taken away if `refusal` is given. */
  function renamed(adapterName, refusal) {
    const real = adapterFor(db.url);
    const changes = refusal && { startTransaction: () => Promise.reject(new Error(refusal)) };
    return {
      provider: real.provider,
      adapterName,
      connect: async () => Object.assign(await real.connect(), changes),
    };
  }

  test.each([
    ['@prisma/adapter-d1', undefined],
    ['@prisma/adapter-neon', 'Transactions are not supported in HTTP mode'],
  ])('%s gets a warning that says what will fail, and still reads', async (name, refusal) => {
    const use = async (app) => expect((await app.get('/events')).status).toBe(200);
    expect(await warningsWith(renamed(name, refusal), { use })).toMatch(
      /no interactive transactions.*nested or bulk write/,
    );
  });

  test('an unknown adapter that has them gets none, and writes', async () => {
    const use = async (app) =>
      expect((await app.post('/events', { at: '2020-01-01T00:00:00Z' })).status).toBe(201);
    expect(await warningsWith(renamed('home-made'), { use })).toBe('');
  });
});

test('SQL Server gets a warning', async () => {
  // No SQL Server is at hand, so a real client is relabelled. It is sent no query.
  const change = (client) => Object.assign(client._engineConfig, { activeProvider: 'sqlserver' }) && client;
  const adapter = {
    provider: adapterFor(db.url).provider,
    adapterName: '@prisma/adapter-mssql',
    connect: () => Promise.reject(new Error('Down')),
  };
  expect(await warningsWith(adapter, { change })).toMatch('SQL Server is not supported');
});

if (provider !== 'sqlite')
  describe("the session's time zone", () => {
    const inZone = (url, postgres, mysql) =>
      provider === 'postgresql'
        ? new PrismaPg({ connectionString: url, options: `-c timezone=${postgres}` })
        : mariaDbWith(url, `SET time_zone = '${mysql}'`);
    const SHIFTED =
      provider === 'postgresql'
        ? /Event\.at.*shifted.*options: '-c timezone=UTC'/
        : /Event\.at.*shifted.*initSql/;

    test('gets a warning with the cure, also where it is UTC for half of the year', async () => {
      expect(await warningsWith(inZone(db.url, 'Europe/London', '+08:00'))).toMatch(SHIFTED);
    });

    test('gets none with the cure, and times are stored as sent', async () => {
      await db.clear();
      const use = (app) => app.post('/events', { at: '2020-07-01T00:00:00Z' });
      expect(await warningsWith(inZone(db.url, 'UTC', '+00:00'), { use })).toBe('');
      const sql =
        provider === 'mysql'
          ? 'SELECT UNIX_TIMESTAMP(at) AS s FROM Event'
          : 'SELECT extract(epoch FROM at) AS s FROM "Event"';
      expect(Number((await execute(db.url, sql))[0].s)).toBe(Date.UTC(2020, 6) / 1000);
    });

    test('is checked for a client from prismaFor when that is first used', async () => {
      const tenant = new PrismaClient({ adapter: inZone(db.url, 'Asia/Shanghai', '+08:00') });
      const use = async (app, log) => {
        for (let tries = 0; tries < 500 && !log.warnings.length; tries++) await app.get('/events');
      };
      const warnings = await warningsWith(inZone(db.url, 'UTC', '+00:00'), {
        use,
        options: { prismaFor: () => tenant },
      });
      await tenant.$disconnect();
      expect(warnings).toMatch(SHIFTED);
    });

    test("is checked after the app's own modules have made the database", async () => {
      const name = `${db.name}_late`;
      @Injectable()
      class Migrating {
        onModuleInit() {
          return db.run(`CREATE DATABASE ${name}`);
        }
      }
      const adapter = inZone(
        Object.assign(new URL(db.url), { pathname: name }).href,
        'Asia/Shanghai',
        '+08:00',
      );
      const warnings = warningsWith(adapter, { providers: [Migrating] });
      expect(await warnings.finally(() => db.run(`DROP DATABASE ${name}`))).toMatch(SHIFTED);
    });
  });

if (provider === 'postgresql')
  test.each([
    ['hangs up', (socket) => socket.destroy()],
    ['never answers', () => undefined],
  ])('an app starts while its database %s', async (_, greet) => {
    const sockets = [];
    const server = createServer((socket) => sockets.push(socket) && greet(socket)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const use = () => sockets.forEach((socket) => socket.destroy());
    const url = `postgresql://root@127.0.0.1:${server.address().port}/none`;
    expect([
      await warningsWith(adapterFor(url), { use }).finally(() => server.close()),
      sockets.length,
    ]).toEqual(['', 1]);
  });
