import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { ClassSerializerInterceptor, ValidationPipe } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ModelSerializer, ModelViewSet, ReadOnlyModelViewSet } from 'nest-serializers';
import { startupError, useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { AuthorDto, BookDto, controller, fillLibrary, outcome } from './library.js';

class TitleDto extends ModelSerializer(models.Book, { fields: ['title'] }) {}
class PriceDto extends ModelSerializer(models.Book, { fields: ['id', 'price'] }) {}
class ShelvingDto extends ModelSerializer(models.Shelving, { fields: ['shelf', 'book', 'copies'] }) {}

const db = useDatabase();
const controllers = [
  controller('books', ModelViewSet(BookDto)),
  controller('priced', ModelViewSet(BookDto, { serializers: { list: TitleDto, update: PriceDto } })),
  controller('authors', ModelViewSet(AuthorDto, { lookup: 'name' })),
  controller('by-price', ReadOnlyModelViewSet(BookDto, { lookup: 'price' })),
  controller('inbox', ModelViewSet(BookDto, { actions: ['create'] })),
  controller('shelvings', ModelViewSet(ShelvingDto)),
];
const app = useApp(() => ({ db, controllers }));

const withGlobals = (nest) =>
  nest
    .useGlobalPipes(new ValidationPipe({ whitelist: true, transform: true }))
    .useGlobalInterceptors(new ClassSerializerInterceptor(nest.get(Reflector)));

describe.each([
  ['a plain app', undefined],
  ['an app with a global pipe and interceptor', withGlobals],
])('in %s', (_, configure) => {
  const app = useApp(() => ({ db, controllers, configure }));
  beforeAll(() => fillLibrary(db));

  test('a row is created, listed, retrieved, replaced, changed and deleted', async () => {
    const created = await app.post('/books', { id: 9, title: 'Stew', author: 2 });
    const link = created.headers.get('location');
    expect([link, ...outcome(created)]).toEqual([
      `${app.url}/books/5`,
      201,
      { id: 5, title: 'Stew', author: 2 },
    ]);
    expect((await app.get('/books')).body.results.at(-1)).toEqual(created.body);
    expect((await app.get(link)).body).toEqual(created.body);
    expect(outcome(await app.put(link, { title: 'Pie' }))).toEqual([400, { author: ['required'] }]);
    expect((await app.put(link, { title: 'Pie', author: 1 })).body).toEqual({
      id: 5,
      title: 'Pie',
      author: 1,
    });
    expect((await app.patch(link, { author: 3 })).body).toEqual({ id: 5, title: 'Pie', author: 3 });
    expect(await app.delete(link)).toMatchObject({ status: 204, text: '' });
    expect(outcome(await app.get(link))).toEqual([404, { detail: 'not_found' }]);
  });
});

describe('a viewset', () => {
  beforeEach(() => fillLibrary(db));

  test('has a DTO for each action, and that of update serves PATCH too', async () => {
    expect((await app.get('/priced')).body.results[0]).toEqual({ title: 'Pizza' });
    expect((await app.patch('/priced/1', { title: 'No', price: 1 })).body).toEqual({ id: 1, price: '1.00' });
    expect((await app.get('/priced/1')).body).toEqual({ id: 1, title: 'Pizza', author: 1 });
  });

  test('gives no Location where it has no detail route', async () => {
    const { status, headers } = await app.post('/inbox', { title: 'Stew', author: 1 });
    expect([status, headers.get('location')]).toEqual([201, null]);
  });

  test('has a segment for each column of a composite key', async () => {
    await db.prisma.shelf.create({ data: { name: 'Top' } });
    const { headers } = await app.post('/shelvings', { shelf: 1, book: 2 });
    expect(headers.get('location')).toBe(`${app.url}/shelvings/1/2`);
    expect((await app.patch('/shelvings/1/2', { copies: 3 })).body).toEqual({ shelf: 1, book: 2, copies: 3 });
    expect((await app.get('/shelvings/2/1')).status).toBe(404);
    expect((await app.delete('/shelvings/1/2')).status).toBe(204);
  });
});

describe('a route', () => {
  beforeAll(() => fillLibrary(db));

  test.each(['a b', 'a/b', '50%', 'é', 'a?b#c', 'a.b', 'a+b'])('leads to the row named %s', async (name) => {
    const { headers, body } = await app.post('/authors', { name });
    expect((await app.get(headers.get('location'))).body).toEqual(body);
  });

  test.each(['x', '1.5', '2147483648', '100000000000000000000', 'null', '%00'])(
    'has no row %s',
    async (key) => {
      expect(outcome(await app.get(`/books/${key}`))).toEqual([404, { detail: 'not_found' }]);
    },
  );

  test('refuses a lookup that several rows match', async () => {
    expect((await app.get('/by-price/20')).body.id).toBe(3);
    expect(outcome(await app.get('/by-price/5'))).toEqual([409, { detail: 'ambiguous' }]);
  });

  test('takes a trailing slash, and HEAD', async () => {
    expect((await app.get('/books/1/')).body.id).toBe(1);
    expect(await app.send('HEAD', '/books/1')).toMatchObject({ status: 200, text: '' });
  });

  test.each([
    ['PUT', '/books', 'GET, HEAD, OPTIONS, POST'],
    ['DELETE', '/books', 'GET, HEAD, OPTIONS, POST'],
    ['POST', '/books/1', 'DELETE, GET, HEAD, OPTIONS, PATCH, PUT'],
    ['POST', '/by-price', 'GET, HEAD, OPTIONS'],
    ['DELETE', '/by-price/20', 'GET, HEAD, OPTIONS'],
    ['GET', '/inbox', 'OPTIONS, POST'],
  ])('answers %s %s with 405', async (method, path, allowed) => {
    const answer = await app.send(method, path);
    expect(outcome(answer)).toEqual([405, { detail: 'method_not_allowed' }]);
    expect(answer.headers.get('allow').split(', ').sort().join(', ')).toBe(allowed);
  });

  test("that is not ours keeps Nest's 404", async () => {
    expect((await app.get('/inbox/1')).body).toMatchObject({ statusCode: 404 });
  });
});

test.each([
  [BookDto, { pagnation: false }, "Did you mean 'pagination'?"],
  [BookDto, { actions: ['delete'] }, "action 'delete'"],
  [BookDto, { lookup: 'titel' }, "Did you mean 'title'?"],
  [BookDto, { export: ['xml'] }, "export format 'xml'"],
  [BookDto, { pagination: 20 }, 'a paginator has a paginate method'],
  [BookDto, { filters: [{ title: ['exact'] }] }, 'a filter of your own has a where method'],
  [BookDto, { serializers: { list: AuthorDto } }, 'AuthorDto is not a DTO of Book'],
  [TitleDto, {}, 'author'],
  [class Plain {}, {}, 'a viewset takes a DTO that extends ModelSerializer'],
])('the app does not start with %p and %j', async (dto, options, message) => {
  const controllers = [controller('rows', ModelViewSet(dto, options))];
  expect(await startupError({ db, controllers })).toContain(message);
});
