import { beforeAll, describe, expect, test } from 'vitest';
import { currentUser, cursor, ModelSerializer, ModelViewSet, ReadOnlyModelViewSet } from 'nest-serializers';
import { startupError, useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import {
  as,
  AuthorDto,
  BookDto,
  controller,
  fillLibrary,
  idsOf,
  outcome,
  signIn,
} from '../viewsets/library.js';

const visible = (ctx) => ctx.user?.staff;

class RankedDto extends ModelSerializer(models.Author, {
  fields: ['name', 'rank'],
  extra: { rank: { visible } },
}) {}

class StaffBookDto extends ModelSerializer(models.Book, {
  fields: ['id', 'title', 'isbn', 'price', 'publisher', 'author'],
  extra: {
    isbn: { visible },
    price: { visible },
    publisher: { visible },
    author: { expand: () => RankedDto },
  },
}) {}

class MyBookDto extends ModelSerializer(models.Book, {
  fields: ['title', 'author'],
  extra: { author: { type: 'hidden', default: currentUser } },
}) {}

const lists = {
  filter: ['price', 'publisher', 'publisherId', 'publisher.name', 'author.rank'],
  search: ['title', 'isbn', 'publisher.name'],
  ordering: ['price', 'publisherId', 'author.rank'],
  export: ['csv'],
};

const db = useDatabase();
const app = useApp(() => ({
  db,
  providers: [signIn],
  controllers: [
    controller('books', ModelViewSet(StaffBookDto, lists)),
    controller('brief', ModelViewSet(StaffBookDto, { ...lists, serializers: { list: BookDto } })),
    controller(
      'feed',
      ModelViewSet(StaffBookDto, { defaultOrdering: '-price', pagination: cursor({ size: 1 }) }),
    ),
    controller('mine', ModelViewSet(MyBookDto)),
    controller('authors', ModelViewSet(AuthorDto, { export: ['csv'] })),
  ],
}));
const staff = app.with(as({ staff: true }));
beforeAll(() => fillLibrary(db));

describe('a field that is not visible', () => {
  test('is left out of output, at any depth, whoever asked before', async () => {
    const path = '/books/1?expand=author';
    const open = { id: 1, title: 'Pizza', author: { name: 'Ann' } };
    const all = { ...open, isbn: 'a1', price: '10.50', publisher: 1, author: { name: 'Ann', rank: 2 } };
    const answers = [await staff.get(path), await app.get(path), await staff.get(path)];
    expect(answers.map(({ body }) => body)).toEqual([all, open, all]);
  });

  test('is not selected, exported or described', async () => {
    expect((await db.queriesOf(() => app.get('/books'))).join()).not.toContain('price');
    expect((await app.get('/books?format=csv')).text).toMatch(/^\ufeffid,title,author\r\n/);
    expect(Object.keys((await app.send('OPTIONS', '/books')).body.actions.POST)).toEqual([
      'id',
      'title',
      'author',
    ]);
  });

  test.each(['fields=price', 'omit=price', 'fields=author.rank'])('is unknown to ?%s', async (query) => {
    expect((await staff.get(`/books?${query}`)).status).toBe(200);
    expect(outcome(await app.get(`/books?${query}`))).toEqual([
      400,
      { [query.split('=')[0]]: ['unknown_field'] },
    ]);
  });

  test.each([
    ['price=20', [3]],
    ['price=x', [400, { price: ['invalid'] }]],
    ['publisher=2', [2]],
    ['publisherId=2', [2]],
    ['publisher__name=Zenith', [2]],
    ['author__rank=1', [3, 4]],
    ['ordering=-price', [3, 1, 2, 4]],
    ['ordering=publisherId', [3, 1, 4, 2]],
    ['ordering=author__rank', [3, 4, 1, 2]],
  ])('does not answer ?%s, even where the list has another DTO', async (query, ids) => {
    for (const path of ['/books', '/brief']) {
      expect(idsOf(await staff.get(`${path}?${query}`))).toEqual(ids);
      expect(idsOf(await app.get(`${path}?${query}`))).toEqual([1, 2, 3, 4]);
    }
  });

  test.each(['c3', 'zenith'])('is not searched for %s', async (term) => {
    expect(idsOf(await staff.get(`/books?search=${term}`))).toHaveLength(1);
    expect(idsOf(await app.get(`/books?search=${term}`))).toEqual([]);
  });

  test('drops out of the default ordering, and so out of the cursor', async () => {
    expect([idsOf(await staff.get('/feed')), idsOf(await app.get('/feed'))]).toEqual([[3], [1]]);
  });

  test('is neither validated nor written', async () => {
    const { status } = await app.put('/books/1', {
      title: 'Pizza',
      author: 1,
      price: 'x',
      isbn: 'c3',
      publisher: 2,
    });
    expect([status, (await staff.get('/books/1')).body]).toEqual([
      200,
      { id: 1, title: 'Pizza', isbn: 'a1', price: '10.50', publisher: 1, author: 1 },
    ]);
  });
});

describe('a hidden field with the current user', () => {
  test('takes the caller, and neither reads nor shows the field', async () => {
    expect((await app.post('/mine', { title: 'Stew', author: 1 }, as({ id: 2 }))).body).toEqual({
      title: 'Stew',
    });
    expect((await db.prisma.book.findFirst({ where: { title: 'Stew' } })).authorId).toBe(2);
  });

  test('counts for uniqueness', async () => {
    const { codes } = await app.post('/mine', { title: 'Pizza' }, as({ id: 1 }));
    expect(Object.values(codes)).toEqual([['unique']]);
  });

  test('is a 401 without one', async () => {
    expect(outcome(await app.post('/mine', { title: 'Stew' }))).toEqual([
      401,
      { detail: 'not_authenticated' },
    ]);
  });
});

describe('a write-only field', () => {
  test('is in no response', async () => {
    expect((await app.get('/authors?format=csv')).text).not.toMatch(/password|hunter2/);
    expect((await app.get('/authors?fields=password')).codes).toEqual({ fields: ['unknown_field'] });
  });

  class QuietDto extends ModelSerializer(models.Book, {
    fields: ['id', 'isbn', 'publisher'],
    extra: { isbn: { writeOnly: true }, publisher: { writeOnly: true } },
  }) {}

  test.each([
    [AuthorDto, { filter: ['password'] }],
    [AuthorDto, { search: ['password'] }],
    [AuthorDto, { ordering: ['password'] }],
    [AuthorDto, { defaultOrdering: '-password' }],
    [AuthorDto, { lookup: 'password' }],
    [BookDto, { filter: { 'author.password': ['startswith'] } }],
    [QuietDto, { filter: ['isbn'] }],
    [QuietDto, { filter: ['publisher'] }],
    [QuietDto, { ordering: ['publisherId'] }],
    [QuietDto, { search: ['publisher.name'] }],
  ])('of %p stops the app in %j', async (dto, options) => {
    const controllers = [controller('rows', ReadOnlyModelViewSet(dto, options))];
    expect(await startupError({ db, controllers })).toContain('is write-only');
  });
});
