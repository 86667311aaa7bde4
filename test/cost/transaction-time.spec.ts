import { expect, test } from 'vitest';
import { OnCreate, Serializers } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, provider } from '../support/database.js';
import { BookDto, column, dto, outcome, useLibrary, viewset } from '../writes/support.js';

const TIME = 1000;
const db = useLibrary();
let afterSave;

class SlowTag extends dto(models.Tag, ['id', 'label']) {
  @OnCreate()
  async create(data, ctx, save) {
    const row = await save(data);
    await afterSave(ctx);
    return row;
  }
}

const app = useApp({
  db,
  controllers: [viewset('tags', SlowTag), viewset('books', BookDto)],
  options: { limits: { transactionTime: TIME } },
});
const UNAVAILABLE = [503, { detail: 'unavailable' }];
const never = () => new Promise(() => undefined);
const onServer = provider === 'sqlite' ? test.skip : test;

/** The same label can be written only once the first transaction has let go of it, and has stored nothing. */
async function expectEnded() {
  expect(outcome(await app.post('/tags', { label: 'new' }))).toEqual(UNAVAILABLE);
  await db.prisma.tag.create({ data: { label: 'new' } });
  expect(await column(db.prisma.tag, 'label')).toEqual(['red', 'blue', 'new']);
}

test('ends a hook that never returns', async () => {
  afterSave = never;
  await expectEnded();
});

test('ends a hook that never returns from a savepoint', async () => {
  afterSave = () => app.nest.get(Serializers).transaction(never);
  await expectEnded();
});

test('ends work that lets no timer fire', async () => {
  afterSave = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, TIME + 10);
  await expectEnded();
});

test('stores nothing that a hook writes when it wakes up later', async () => {
  let wake;
  let late;
  afterSave = (ctx) =>
    (late = new Promise((resolve) => (wake = resolve)).then(() =>
      ctx.db.tag.create({ data: { label: 'late' } }),
    ));
  await expectEnded();
  wake();
  await expect(late).rejects.toThrow();
  expect(await db.prisma.tag.count()).toBe(3);
});

onServer('ends a long statement', async () => {
  const sql = provider === 'mysql' ? 'SELECT SLEEP(600)' : 'SELECT pg_sleep(600)::text';
  afterSave = (ctx) => ctx.db.$queryRawUnsafe(sql);
  await expectEnded();
});

onServer('ends a wait for a lock while the lock is still held', async () => {
  await db.prisma.book.create({
    data: { title: 'A', authorId: 1, chapters: { create: { position: 1, title: 'x' } } },
  });
  const holdChapter = async (tx) => {
    await tx.$executeRawUnsafe(`UPDATE ${provider === 'mysql' ? 'Chapter' : '"Chapter"'} SET title = 'held'`);
    const input = { title: 'B', chapters: [{ id: 1, title: 'y' }] };
    expect(outcome(await app.patch('/books/1', input))).toEqual(UNAVAILABLE);
    // The request had written the book before it came to the chapter, so this waits until it has been undone.
    await db.prisma.book.update({ where: { id: 1 }, data: { isbn: '1' } });
  };
  await db.prisma.$transaction(holdChapter, { timeout: 40_000 });
  expect([await column(db.prisma.book, 'title'), await column(db.prisma.chapter, 'title')]).toEqual([
    ['A'],
    ['held'],
  ]);
});

onServer('ends the wait of a write that is a single statement', async () => {
  await db.prisma.book.create({ data: { title: 'A', authorId: 1 } });
  const holdBook = async (tx) => {
    await tx.book.update({ where: { id: 1 }, data: { isbn: '1' } });
    expect(outcome(await app.patch('/books/1', { title: 'B' }))).toEqual(UNAVAILABLE);
  };
  await db.prisma.$transaction(holdBook, { timeout: 40_000 });
  expect(await column(db.prisma.book, 'title')).toEqual(['A']);
});

(provider === 'postgresql' ? test : test.skip)('leaves the app free to set its isolation level', async () => {
  const settings = await app.nest.get(Serializers).transaction(async (tx) => {
    await tx.$executeRaw`SET TRANSACTION ISOLATION LEVEL SERIALIZABLE`;
    return tx.$queryRaw`SHOW statement_timeout`;
  });
  expect(settings).toEqual([{ statement_timeout: '1s' }]);
});
