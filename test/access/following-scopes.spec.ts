import { beforeEach, expect, test } from 'vitest';
import { ModelSerializer, ModelViewSet } from 'nest-serializers';
import { startupError, useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { controller, fillLibrary, idsOf, outcome } from '../viewsets/library.js';

const serve = (path, model) =>
  controller(path, ModelViewSet(class Dto extends ModelSerializer(model, { fields: 'all' }) {}));
const Author = (ctx) => ({ id: Number(ctx.request.headers.author) });

const db = useDatabase();
const app = useApp(() => ({
  db,
  options: {
    scopes: {
      Author,
      Book: 'author',
      Chapter: 'book',
      Footnote: 'chapter.book',
      Tag: 'books',
      Publisher: 'country',
      Country: {},
    },
  },
  controllers: [
    serve('books', models.Book),
    serve('chapters', models.Chapter),
    serve('footnotes', models.Footnote),
    serve('tags', models.Tag),
    serve('publishers', models.Publisher),
  ],
}));
beforeEach(async () => {
  await fillLibrary(db);
  await db.prisma.footnote.create({ data: { mark: '*', chapterId: 1 } });
});

test.each([
  ['/books', [1, 2], [4]],
  ['/chapters', [1, 2, 3], []],
  ['/footnotes', [1], []],
  ['/tags', [1, 2], [2]],
  ['/publishers', [1], [1]],
])('%s has the rows whose parent is in scope', async (path, anns, cys) => {
  expect([idsOf(await app.get(path, { author: '1' })), idsOf(await app.get(path, { author: '3' }))]).toEqual([
    anns,
    cys,
  ]);
});

test('a row cannot be put under a parent that is out of scope', async () => {
  expect(outcome(await app.patch('/chapters/1', { book: 4 }, { author: '1' }))).toEqual([
    400,
    { book: ['does_not_exist'] },
  ]);
  expect((await app.delete('/chapters/1', undefined, { author: '3' })).status).toBe(404);
});

test.each([
  [{ Chapter: 'bok' }, "Did you mean 'book'?"],
  [{ Chapter: 'title' }, "'title' is no relation"],
  [{ Chapter: 'book' }, 'Book has no scope'],
  [{ Chapter: 'book', Book: 'chapters' }, 'leads back to'],
  [{ Category: 'parent' }, 'leads back to Category'],
])('%j stops the app', async (scopes, message) => {
  expect(await startupError({ db, options: { scopes }, controllers: [serve('tags', models.Tag)] })).toContain(
    message,
  );
});
