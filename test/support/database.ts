import { PrismaClient } from '#generated/prisma/client.js';
import * as enums from '#generated/prisma/enums.js';
import { models } from '#generated/serializers/index.js';
import { afterAll, beforeAll } from 'vitest';
import { adapterFor } from '../../src/database/adapter.js';
import { createTables } from './ddl.js';
import { emptyDatabase, provider } from './empty-database.js';

export { models, provider };

/** The test schema in a database of this file's own. `clientOptions` go to the Prisma client. */
export function useDatabase(clientOptions = () => ({})) {
  let database;
  let tables;
  let log = [];
  const db = {
    prisma: undefined,
    url: '',

    /** The SQL that the work sends. */
    async queriesOf(work) {
      log = [];
      await work();
      return [...log];
    },

    /** Empties every table, and has keys start from 1 again. */
    clear: () =>
      db.prisma.$transaction(
        async (tx) => {
          const steps = {
            sqlite: [
              'PRAGMA defer_foreign_keys = ON',
              ...[...tables.toReversed(), 'sqlite_sequence'].map((table) => `DELETE FROM ${table}`),
            ],
            postgresql: [`TRUNCATE ${tables.join()} RESTART IDENTITY`],
            mysql: [
              'SET FOREIGN_KEY_CHECKS = 0',
              ...tables.map((table) => `TRUNCATE ${table}`),
              'SET FOREIGN_KEY_CHECKS = 1',
            ],
          };
          for (const sql of steps[provider]) await tx.$executeRawUnsafe(sql);
        },
        { timeout: 60_000 },
      ),
  };

  beforeAll(async () => {
    database = await emptyDatabase();
    db.url = database.url;
    const options = clientOptions(db.url);
    db.prisma = new PrismaClient({
      adapter: adapterFor(db.url),
      log: [{ emit: 'event', level: 'query' }],
      ...options,
    });
    db.prisma.$on('query', ({ query }) => log.push(query));
    if (provider === 'sqlite') await db.prisma.$queryRaw`PRAGMA journal_mode = WAL`;
    const statements = createTables(models, enums, db.prisma._runtimeDataModel);
    tables = statements.flatMap((sql) => /^CREATE TABLE (\S+)/.exec(sql)?.[1] ?? []);
    for (const sql of statements) await db.prisma.$executeRawUnsafe(sql);
  });

  afterAll(async () => {
    await db.prisma.$disconnect();
    await database.drop();
  });

  return db;
}
