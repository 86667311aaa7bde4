import { describe, expect, test } from 'vitest';
import { PrismaBetterSqlite3 } from '@prisma/adapter-better-sqlite3';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { OnCreate, Serializers, ValidationError } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, provider } from '../support/database.js';
import { BookDto, column, dto, outcome, statuses, times, useLibrary, viewset } from '../writes/support.js';

class Doomed extends dto(models.Shelf, ['name']) {
  @OnCreate()
  async fail(data, _, save) {
    await save(data);
    await sleep(5);
    throw new ValidationError('No.');
  }
}

// This adapter has one connection, and runs a plain query inside whichever transaction is open.
// On the other databases the same tests run through their own adapters.
describe(provider === 'sqlite' ? 'on better-sqlite3' : `on ${provider}`, () => {
  const db = useLibrary((url) =>
    provider === 'sqlite' ? { adapter: new PrismaBetterSqlite3({ url }) } : {},
  );
  const Tag = dto(models.Tag, ['id', 'label']);
  const Shelf = dto(models.Shelf, ['name']);
  const app = useApp({
    db,
    controllers: [
      viewset('tags', Tag, { bulk: true }),
      viewset('books', BookDto, { etag: true }),
      viewset('authors', dto(models.Author, ['name'])),
      viewset('doomed', Doomed),
    ],
  });
  const labels = () => column(db.prisma.tag, 'label');

  test.each([
    ['create', () => app.post('/tags', { label: 'new' }), ['red', 'blue', 'new']],
    ['update', () => app.patch('/tags/1', { label: 'new' }), ['new', 'blue']],
    ['delete', () => app.delete('/tags/1'), ['blue']],
    ['save', () => app.of(Tag).save({ label: 'new' }), ['red', 'blue', 'new']],
  ])("a %s outlasts the rollback of the app's own transaction", async (_, write, expected) => {
    let opened;
    const open = new Promise((resolve) => (opened = resolve));
    const failing = db.prisma.$transaction(async (tx) => {
      await tx.shelf.create({ data: { name: 'x' } });
      opened();
      await sleep(200);
      throw new Error('Rolled back');
    });
    await Promise.all([open.then(write), expect(failing).rejects.toThrow('Rolled back')]);
    expect(await labels()).toEqual(expected);
  });

  test('writes among others that fail all stay', async () => {
    const send = (at) =>
      at % 2 ? app.post('/doomed', { name: 'x' }) : app.post('/tags', { label: `L${at}` });
    expect(statuses(await Promise.all(times(100, send)))).toEqual([
      ...times(50, () => 201),
      ...times(50, () => 400),
    ]);
    expect([await db.prisma.tag.count(), await db.prisma.shelf.count()]).toEqual([52, 0]);
  });

  test('a plain write does not land between two saves of a transaction', async () => {
    const other = setImmediate().then(() => db.prisma.tag.create({ data: { label: 'other' } }));
    const saveTwice = async () => {
      await Promise.all(['a', 'b'].map((name) => app.of(Shelf).save({ name })));
      throw new Error('Rolled back');
    };
    await expect(app.nest.get(Serializers).transaction(saveTwice)).rejects.toThrow('Rolled back');
    await other;
    expect(await labels()).toEqual(['red', 'blue', 'other']);
  });

  test('nested writes, trades and If-Match work', async () => {
    const chapters = [1, 2].map((position) => ({ position, title: 'x' }));
    const { headers } = await app.post('/books', { title: 'Dune', author: 1, chapters });
    const trade = () =>
      app.patch(
        '/books/1',
        {
          chapters: [
            { id: 1, position: 2 },
            { id: 2, position: 1 },
          ],
        },
        { 'if-match': headers.get('etag') },
      );
    expect(statuses(await Promise.all(times(5, trade)))).toEqual([200, 412, 412, 412, 412]);
    expect(await column(db.prisma.chapter, 'position')).toEqual([2, 1]);
  });

  test("the database's refusals are understood", async () => {
    await expect(app.of(Tag).save([{ label: 'new' }, { label: 'red' }])).rejects.toMatchObject({
      errors: { 1: { label: [{ code: 'unique' }] } },
    });
    await expect(app.of(BookDto).save({ title: 'x', author: 9 })).rejects.toBeInstanceOf(ValidationError);
    await app.post('/books', { title: 'Dune', author: 1 });
    expect(outcome(await app.delete('/authors/1'))).toEqual([409, { detail: 'protected' }]);
    expect(await labels()).toEqual(['red', 'blue']);
  });
});
