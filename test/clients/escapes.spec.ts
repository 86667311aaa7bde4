import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { AllowAny } from 'nest-serializers';
import { startApp } from '../support/app.js';
import { provider } from '../support/schema.js';
import { BookDto, fail, logBook, shelf, titles, viewset } from './support.js';

const db = shelf.useDatabase();
const ADVICE = /outside the transaction.*onBegin.*softDelete/;
let app;
let log;

async function startWith(prisma, options) {
  log = logBook();
  const controllers = [viewset('books', BookDto, { etag: true })];
  app = await startApp({ prisma, options, controllers, configure: log.listen });
}
const start = (query, options) => startWith(db.prisma.$extends({ query }), options);
/** Start-up cannot try a client that only a request has. */
const startPerRequest = (query, options) =>
  startWith(db.prisma, { ...options, prismaFor: () => db.prisma.$extends({ query }) });
const warnings = () => log.warnings.filter((text) => ADVICE.test(text));
const ifMatch = async () => ({ 'if-match': (await app.get('/books/1')).headers.get('etag') });

beforeEach(async () => {
  await db.clear();
  await db.prisma.book.create({ data: { title: 'A' } });
});
afterEach(() => app?.close());

const STRICT = { strict: true, permissions: [AllowAny] };

describe('start-up tries the extensions', () => {
  const other = shelf.useDatabase();
  const each = ($allOperations) => ({ query: { $allModels: { $allOperations } } });
  const mark = ({ where }) => db.prisma.book.update({ where, data: { deletedAt: new Date() } });
  /** Gives the writes that reached the database. */
  const tryOut = async (extension, options) =>
    (await db.queriesOf(() => startWith(db.prisma.$extends(extension), options))).filter((sql) =>
      /^(?:INSERT|UPDATE|DELETE)/.test(sql),
    );

  test.each([
    [
      'a batch around each query',
      each(
        async ({ args, query }) =>
          (await db.prisma.$transaction([db.prisma.$executeRaw`SELECT 1`, query(args)]))[1],
      ),
    ],
    [
      'an interactive transaction around each query',
      each(({ model, operation, args }) =>
        db.prisma.$transaction(async (inner) => {
          await inner.$executeRaw`SELECT 1`;
          return inner[model.toLowerCase()][operation](args);
        }),
      ),
    ],
    ['a delete that updates', { query: { book: { delete: ({ args }) => mark(args) } } }],
    ['a method of the model that does', { model: { book: { delete: mark } } }],
    [
      'another client',
      each(({ model, operation, args }) => other.prisma[model.toLowerCase()][operation](args)),
    ],
  ])('and warns of %s before any write', async (_, extension) => {
    expect(await tryOut(extension)).toEqual([]);
    expect(warnings()).toEqual([expect.stringContaining('prisma.book: an extension sends writes')]);
  });

  test.each([
    ['passes queries on', each(({ args, query }) => query(args))],
    [
      'finds nothing to delete',
      {
        model: {
          book: {
            async deleteMany(args) {
              return { count: (await this.findMany(args)).length };
            },
          },
        },
      },
    ],
    ['needs a request', each(() => fail('No tenant'))],
    [
      'keeps a log',
      each(async ({ args, query }) => {
        await db.prisma.tag.create({ data: { label: `${await db.prisma.book.count()} books` } });
        const result = await query(args);
        await other.prisma.tag.create({ data: { label: 'Done' } });
        return result;
      }),
    ],
    [
      'marks rows through the client that it is called on',
      {
        model: {
          book: {
            delete({ where }) {
              return this.update({ where, data: { deletedAt: new Date() } });
            },
          },
        },
      },
    ],
  ])('and passes one that %s, with nothing stored', async (_, extension) => {
    expect(await tryOut(extension, STRICT)).toEqual([]);
    expect([warnings(), await other.prisma.tag.count()]).toEqual([[], 0]);
  });
});

describe('an extension that turns a delete into an update on the base client', () => {
  const mark =
    (method) =>
    ({ args }) =>
      db.prisma.book[method]({ where: args.where, data: { deletedAt: new Date() } });
  const soft = { book: { delete: mark('update'), deleteMany: mark('updateMany') } };
  const marked = () => db.prisma.book.count({ where: { deletedAt: { not: null } } });

  test('gets one warning, and does not wait for our own lock', async () => {
    await start(soft);
    expect((await app.delete('/books/1', undefined, await ifMatch())).status).toBe(204);
    await app.delete('/books/1');
    expect([await marked(), warnings().length]).toEqual([1, 1]);
  });

  test('is refused under strict, with nothing stored', async () => {
    await expect(start(soft, STRICT)).rejects.toThrow(ADVICE);
    await startPerRequest(soft, STRICT);
    await expect(app.delete('/books/1')).resolves.toMatchObject({ status: 500 });
    expect([await marked(), log.errors]).toEqual([0, [expect.stringMatching(ADVICE)]]);
  });
});

// On SQLite such an extension waits for our transaction until that runs out of time.
if (provider !== 'sqlite')
  describe.each([
    ['each query', () => true],
    ['each write', (operation) => !/^(?:find|count|group)/.test(operation)],
  ])('an extension that wraps %s in a transaction of the base client', (_, applies) => {
    const wrapping = {
      $allModels: {
        async $allOperations({ operation, args, query }) {
          if (!applies(operation)) return query(args);
          return (await db.prisma.$transaction([db.prisma.$queryRaw`SELECT 1`, query(args)]))[1];
        },
      },
    };

    test('gets a warning, and does not wait for our own lock', async () => {
      await start(wrapping);
      const { body } = await app.patch('/books/1', { title: 'B' }, await ifMatch());
      expect([body.title, warnings()]).toEqual([
        'B',
        expect.arrayContaining([expect.stringContaining('prisma.book: an extension sends writes')]),
      ]);
    });

    test('is refused under strict, with nothing stored', async () => {
      await expect(start(wrapping, STRICT)).rejects.toThrow(ADVICE);
      await startPerRequest(wrapping, STRICT);
      expect((await app.post('/books', { title: 'B', chapters: [{ title: 'x' }] })).status).toBe(500);
      expect([await titles(db.prisma.book), log.errors]).toEqual([['A'], [expect.stringMatching(ADVICE)]]);
    });
  });

if (provider !== 'sqlite')
  test('an extension may read, and keep a log, through the base client', async () => {
    const logging = async ({ args, query }) => {
      await db.prisma.tag.create({ data: { label: `${await db.prisma.book.count()} books` } });
      return query(args);
    };
    await start({ book: { update: logging } }, STRICT);
    expect((await app.patch('/books/1', { title: 'B' })).status).toBe(200);
    expect([await db.prisma.tag.count(), warnings()]).toEqual([1, []]);
  });
