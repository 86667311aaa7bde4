import { afterAll, beforeAll } from 'vitest';
import { adapterFor } from '../../src/database/adapter.js';
import { emptyDatabase, provider } from './empty-database.js';
import { buildSchema } from './schema-build.js';
import { clearTables, runScripts } from './schema-sql.js';

export { provider };

/** Scripts are given as one string, as a list, or as either of those under the name of each provider. */
function scriptsOf(sql = []) {
  return [typeof sql === 'string' || Array.isArray(sql) ? sql : (sql[provider] ?? [])].flat();
}

/**
 * Makes a Prisma schema of a test's own usable on the provider that the tests run on. `text` holds models, enums and
 * views, and may have the comments that `test/prisma` has: `// postgresql: @db.Uuid; mysql: @db.Char(36)`. Generating
 * takes a few seconds the first time and is then cached, so give a file one schema rather than many.
 *
 * - `previewFeatures` is the list for Prisma's client.
 * - `generator` and `datasource` are further lines for the block of our generator and for that of the datasource.
 * - `sql` runs after the tables are made, for triggers, views and the like. It is a script, a list of scripts, or
 *   `{ sqlite, postgresql, mysql }`.
 * - `before` has the same forms, and runs before the tables are made, for what they need, such as an extension.
 * - `tables` has them too, and makes the tables in place of the SQL that is derived from the schema. On MySQL
 *   the derived SQL lacks what Prisma hides from generators, which is `Unsupported` and `@ignore`.
 *
 * It gives `models`, `PrismaClient`, `Prisma`, `enums`, the `folder` of the generated files, the `output` that
 * `prisma generate` printed, and the two functions below. It rejects with Prisma's message if generating fails.
 *
 * @example
 * const { models, useDatabase } = await loadSchema(`
 *   model Note {
 *     id   Int    @id @default(autoincrement())
 *     text String // postgresql, mysql: @db.VarChar(20)
 *   }`);
 * class NoteDto extends ModelSerializer(models.Note, { fields: 'all' }) {}
 *
 * describe('notes', () => {
 *   const db = useDatabase();
 *   const app = useApp(() => ({ db, controllers: [NotesController] }));
 *   beforeEach(() => db.clear());
 * });
 */
export async function loadSchema(text, { before, tables, sql, ...blocks } = {}) {
  const built = await buildSchema(text, blocks);
  const { PrismaClient, Prisma, $Enums: enums } = await import(`${built.folder}/client.mjs`);
  const { models } = await import(`${built.folder}/models.mjs`);
  const scripts = [before, tables ?? built.tables, sql].flatMap((each) => scriptsOf(each));

  /** A new database with the schema's tables, for the caller to `close`. `clientOptions(url)` go to its client. */
  async function openDatabase(clientOptions = () => ({})) {
    const { url, name, drop } = await emptyDatabase();
    try {
      await runScripts(url, provider === 'sqlite' ? ['PRAGMA journal_mode = WAL', ...scripts] : scripts);
    } catch (error) {
      await drop();
      throw error;
    }
    const prisma = new PrismaClient({
      adapter: adapterFor(url),
      log: [{ emit: 'event', level: 'query' }],
      ...clientOptions(url),
    });
    let log;
    prisma.$on('query', ({ query }) => log?.push(query));
    return {
      prisma,
      url,
      name,

      /** The SQL that the work sends. */
      async queriesOf(work) {
        const queries = (log = []);
        await work();
        log = undefined;
        return queries;
      },

      /** Runs SQL, in any form that the option `sql` takes, on a connection of its own. */
      run: (more) => runScripts(url, scriptsOf(more)),

      /** Empties every table, and has keys start from 1 again. */
      clear: () => clearTables(url),

      async close() {
        await prisma.$disconnect();
        await drop();
      },
    };
  }

  /** One database for the surrounding `describe`. Its members are there once the first test starts. */
  function useDatabase(clientOptions) {
    const db = {};
    beforeAll(async () => Object.assign(db, await openDatabase(clientOptions)));
    afterAll(() => db.close?.());
    return db;
  }

  const { folder, output } = built;
  return { models, PrismaClient, Prisma, enums, folder, output, openDatabase, useDatabase };
}
