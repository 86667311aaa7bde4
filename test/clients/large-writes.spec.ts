import { describe, expect, test } from 'vitest';
import { Prisma } from '#generated/prisma/client.js';
import { startApp } from '../support/app.js';
import { models } from '../support/database.js';
import { column, dto, times, useLibrary } from '../writes/support.js';

// A large write is SQL of our own, unless the app has put code around the calls that it replaces. Apps do that in many ways.

const ROWS = 1100;
const CHANGED = 40;
const Book = dto(models.Book, ['id', 'title', 'author', 'tags']);
const WRITES = ['create', 'createMany', 'createManyAndReturn', 'update', 'updateMany'];

const forEachWrite = (make) => Object.fromEntries(WRITES.map((method) => [method, make(method)]));
const listening = (see) => ({
  query: {
    book: forEachWrite(
      () =>
        ({ args, query }) =>
          query(see(args)),
    ),
  },
});

/** A proxy that also wraps the clients of its transactions. `wrapBook` gives what stands for the model. */
function wrapped(client, wrapBook) {
  const $transaction = (work, options) => client.$transaction((tx) => work(wrapped(tx, wrapBook)), options);
  return new Proxy(client, {
    get: (target, name) =>
      name === '$transaction' ? $transaction : name === 'book' ? wrapBook(target.book) : target[name],
  });
}
const reporting = (see) => (book) =>
  new Proxy(book, {
    get: (target, name) => (WRITES.includes(name) ? (args) => target[name](see(args)) : target[name]),
  });

/** Set-ups that have to be shown every row. Each calls `see` with the arguments of a write. */
const WATCHERS = {
  'a query extension': (prisma, see) => prisma.$extends(listening(see)),
  'one that is followed by another': (prisma, see) =>
    prisma.$extends(listening(see)).$extends({ client: {} }),
  'one whose members are assigned to the client': (prisma, see) =>
    Object.assign(prisma, prisma.$extends(listening(see))),
  'a model extension that replaces the methods': (prisma, see) =>
    prisma.$extends({
      model: {
        book: forEachWrite(
          (method) =>
            function (args) {
              return Prisma.getExtensionContext(this).$parent.book[method](see(args));
            },
        ),
      },
    }),
  'a proxy': (prisma, see) => wrapped(prisma, reporting(see)),
  'a proxy around an extended client': (prisma, see) => wrapped(prisma.$extends({}), reporting(see)),
};

const passOn = ({ args, query }) => query(args);
/** Set-ups that have nothing to do with the writes of books. */
const BYSTANDERS = {
  'a result extension': (prisma) =>
    prisma.$extends({
      result: { book: { loud: { needs: { title: true }, compute: ({ title }) => title } } },
    }),
  'a new method of every model': (prisma) => prisma.$extends({ model: { $allModels: { exists() {} } } }),
  'an extension of reads': (prisma) => prisma.$extends({ query: { $allModels: { findMany: passOn } } }),
  'an extension of another model': (prisma) =>
    prisma.$extends({ query: { tag: { $allOperations: passOn } } }),
  'a proxy that changes nothing': (prisma) => wrapped(prisma, (book) => book),
};

/** Creates many books, and then gives some of them new titles and a tag. It gives the statements of the second write. */
async function writeBooks(db, prisma) {
  const app = await startApp({ prisma, options: { limits: { listItems: ROWS } } });
  try {
    const books = app.of(Book);
    const created = await books.save(times(ROWS, (index) => ({ title: `old ${index}`, author: 1 })));
    const instance = created.slice(0, CHANGED);
    const input = times(CHANGED, (index) => ({ title: `new ${index}`, tags: [1] }));
    const { data } = await books.validate(input, { many: true, instance, partial: true });
    const queries = await db.queriesOf(() => books.save(data, { instance }));
    expect(await column(db.prisma.book, 'title')).toEqual(
      times(ROWS, (index) => `${index < CHANGED ? 'new' : 'old'} ${index}`),
    );
    expect(await db.prisma.book.count({ where: { tags: { some: { id: 1 } } } })).toBe(CHANGED);
    return queries;
  } finally {
    await app.close();
  }
}

describe.each(Object.entries(WATCHERS))('%s', (_, setUp) => {
  const db = useLibrary();

  test('sees each row of a large write once, with its links', async () => {
    const seen = [];
    const see = (args) => {
      seen.push(...[args.data].flat());
      return args;
    };
    await writeBooks(db, setUp(db.prisma, see));
    const startingWith = (word) => seen.filter(({ title }) => title?.startsWith(word));
    expect(startingWith('old')).toHaveLength(ROWS);
    expect(startingWith('new').map(({ tags }) => tags)).toEqual(
      times(CHANGED, () => ({ connect: [{ id: 1 }] })),
    );
  }, 60_000);
});

describe.each(Object.entries(BYSTANDERS))('%s', (_, setUp) => {
  const db = useLibrary();

  test('lets the rows of a large write share their statements', async () => {
    expect((await writeBooks(db, setUp(db.prisma))).length).toBeLessThan(CHANGED / 2);
  }, 60_000);
});

describe('rows that share their statements', () => {
  const db = useLibrary();
  const Title = dto(models.Book, ['title']);
  const oldTitles = times(CHANGED, (index) => `old ${index}`);
  const titles = times(CHANGED, (index) => ({ title: `new ${index}` }));

  /** Has `work` retitle some books, and gives its result. */
  async function retitle(prisma, work) {
    await db.prisma.book.createMany({ data: oldTitles.map((title) => ({ title, authorId: 1 })) });
    const instance = await db.prisma.book.findMany({ orderBy: { id: 'asc' } });
    const app = await startApp({ prisma });
    let result;
    const save = (options) => app.of(Title).save(titles, { instance, ...options });
    const queries = await db.queriesOf(async () => (result = await work(save))).finally(() => app.close());
    expect(queries.length).toBeLessThan(CHANGED / 2);
    return result;
  }

  test('come back with what a result extension computes', async () => {
    const rows = await retitle(BYSTANDERS['a result extension'](db.prisma), (save) => save());
    expect(rows.map(({ loud }) => ({ title: loud }))).toEqual(titles);
  });

  test('do not come back as an extension of reads would show them', async () => {
    const findMany = async ({ args, query }) => (await query(args)).map((row) => ({ ...row, title: '***' }));
    const rows = await retitle(db.prisma.$extends({ query: { book: { findMany } } }), (save) => save());
    expect(rows.map(({ title }) => ({ title }))).toEqual(titles);
  });

  test('are undone with the transaction of the app that they were saved in', async () => {
    const saveAndFail = (save) => async (tx) => {
      await save({ db: tx });
      throw new Error(`Saw ${await tx.book.count({ where: { title: { startsWith: 'new' } } })}`);
    };
    const error = await retitle(db.prisma, (save) =>
      db.prisma.$transaction(saveAndFail(save)).catch((thrown) => thrown),
    );
    expect(error.message).toBe(`Saw ${CHANGED}`);
    expect(await column(db.prisma.book, 'title')).toEqual(oldTitles);
  });
});
