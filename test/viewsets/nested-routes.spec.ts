import { beforeEach, expect, test } from 'vitest';
import { HyperlinkField, ModelSerializer, ModelViewSet, ReadOnlyModelViewSet } from 'nest-serializers';
import { startApp, startupError, useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { AuthorDto, BookDto, controller, fillLibrary, idsOf, outcome } from './library.js';

class ChapterDto extends ModelSerializer(models.Chapter, { fields: ['id', 'position', 'title'] }) {
  @HyperlinkField({ route: 'chapter-detail' }) url;
}
class TaggedDto extends ModelSerializer(models.Book, { fields: ['id', 'title', 'author', 'tags'] }) {}
class ShelvingDto extends ModelSerializer(models.Shelving, { fields: ['book', 'copies'] }) {}

const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers: [
    controller('authors', ModelViewSet(AuthorDto, { lookup: 'name' })),
    controller('authors/:author/books', ModelViewSet(BookDto, { bulk: true })),
    controller(
      'authors/:writer/books/:book/chapters',
      ModelViewSet(ChapterDto, { lookup: 'position', parents: { writer: 'book.author.name' } }),
    ),
    controller(
      'tags/:tag/books',
      ModelViewSet(TaggedDto, { name: 'tagged', parents: { tag: 'tags.label' } }),
    ),
    controller('shelves/:shelfId/books', ModelViewSet(ShelvingDto)),
    controller(
      'states/:state/books',
      ModelViewSet(TaggedDto, { name: 'staged', parents: { state: 'status' } }),
    ),
  ],
}));
beforeEach(() => fillLibrary(db));

const MISSING = [404, { detail: 'not_found' }];

test.each([
  ['/authors/Ann/books', [1, 2]],
  ['/authors/Nobody/books', MISSING],
  ['/authors/Bob/books/1', MISSING],
  ['/authors/Ann/books/1/chapters', [1, 2]],
  ['/authors/Bob/books/3/chapters', []],
  ['/authors/Bob/books/1/chapters', MISSING],
  ['/authors/Ann/books/x/chapters', MISSING],
  ['/tags/blue/books', [1, 4]],
  ['/tags/blue/books/2', MISSING],
])('%s has only the rows of its parents', async (path, ids) => {
  expect(idsOf(await app.get(path))).toEqual(ids);
});

test('a new row gets its parent, and links that hold every parent', async () => {
  const { body, headers } = await app.post('/authors/Ann/books/2/chapters', { position: 2, title: 'Eggs' });
  const url = `${app.url}/authors/Ann/books/2/chapters/2`;
  expect([body, headers.get('location')]).toEqual([{ id: 4, position: 2, title: 'Eggs', url }, url]);
  expect((await app.get(url)).body).toEqual(body);
});

test('the parent counts for uniqueness', async () => {
  const { codes } = await app.post('/authors/Ann/books/1/chapters', { position: 2, title: 'Again' });
  expect(Object.values(codes)).toEqual([['unique']]);
});

test('the path wins over the body, which need not name the parent', async () => {
  const created = await app.post('/authors/Bob/books', [{ title: 'A' }, { title: 'B', author: 1 }]);
  expect(created.body.map(({ author }) => author)).toEqual([2, 2]);
  expect((await app.put('/authors/Bob/books/3', { title: 'C', author: 1 })).body.author).toBe(2);
});

test("a bulk write does not reach another parent's rows", async () => {
  expect(outcome(await app.delete('/authors/Bob/books', [3, 1]))).toEqual([
    400,
    { 1: { id: ['does_not_exist'] } },
  ]);
});

test('under a many-to-many, a row gets the link and keeps its others', async () => {
  expect((await app.post('/tags/green/books', { title: 'Salad', author: 1 })).body.tags).toEqual([3]);
  expect((await app.patch('/tags/red/books/1', { title: 'Pie' })).body.tags).toEqual([1, 2]);
});

test('a parameter can stand for a column of the row itself', async () => {
  const { body } = await app.post('/states/ARCHIVED/books', { title: 'Old', author: 1 });
  expect((await db.prisma.book.findUnique({ where: { id: body.id } })).status).toBe('ARCHIVED');
  expect((await app.get(`/states/ARCHIVED/books/${body.id}`)).body).toEqual(body);
  expect(outcome(await app.get(`/states/DRAFT/books/${body.id}`))).toEqual(MISSING);
  expect(outcome(await app.get('/states/LOST/books'))).toEqual(MISSING);
});

test('a parent can be the first half of a composite key', async () => {
  await db.prisma.shelf.create({ data: { name: 'Top' } });
  const { headers } = await app.post('/shelves/1/books', { book: 3 });
  expect(headers.get('location')).toBe(`${app.url}/shelves/1/books/3`);
  expect((await app.patch('/shelves/1/books/3', { copies: 2 })).body).toEqual({ book: 3, copies: 2 });
});

test.each([
  ['authors/:id/books', {}, 'Name the parameter after the relation'],
  ['authors/:authorPk/books', {}, "parents: { authorPk: 'author.id' }"],
  ['tags/:tag/books', {}, "parents: { tag: 'tags.id' }"],
  ['authors/:who/books', { parents: { woh: 'author.name' } }, "Did you mean 'who'?"],
  ['authors/:who/books', { parents: { who: 'author' } }, 'must end at a column'],
  ['authors/:authorPk/books', { parents: false }, 'The app started.'],
  [':language/books', {}, 'The app started.'],
])('%s with %j: %s', async (path, options, message) => {
  const controllers = [controller(path, ModelViewSet(BookDto, options))];
  expect(await startupError({ db, controllers })).toContain(message);
});

test('a scope of its own may see to a parameter', async () => {
  class Scoped extends ReadOnlyModelViewSet(BookDto, { pagination: false }) {
    scope(ctx) {
      return { authorId: Number(ctx.params.authorPk) };
    }
  }
  const own = await startApp({ db, controllers: [controller('authors/:authorPk/books', Scoped)] });
  const { body } = await own.get('/authors/2/books').finally(own.close);
  const stored = await db.prisma.book.findMany({ where: { authorId: 2 }, orderBy: { id: 'asc' } });
  expect(stored).not.toHaveLength(0);
  expect(body.map(({ id }) => id)).toEqual(stored.map(({ id }) => id));
});
