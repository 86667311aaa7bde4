import { beforeAll, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { Action, ModelSerializer, ModelViewSet, ReadOnlyModelViewSet } from 'nest-serializers';
import { startupError, useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { as, BookDto, controller, fillLibrary, idsOf, outcome, signIn } from '../viewsets/library.js';

const db = useDatabase();
beforeAll(() => fillLibrary(db));

describe("a viewset's scope", () => {
  @Controller('books')
  class BooksController extends ModelViewSet(BookDto, { bulk: true, export: ['ndjson'] }) {
    async scope(ctx) {
      return { authorId: ctx.user.id };
    }

    @Action({ detail: true })
    peek(ctx) {
      return this.getObject(ctx);
    }

    @Action({ detail: false })
    cheap(ctx) {
      return this.getList(ctx, { price: 5 });
    }
  }

  const app = useApp(() => ({ db, controllers: [BooksController], providers: [signIn] }));
  const ann = app.with(as({ id: 1 }));

  test('bounds lists, actions and exports', async () => {
    expect(idsOf(await ann.get('/books'))).toEqual([1, 2]);
    expect(idsOf(await ann.get('/books/cheap'))).toEqual([2]);
    expect((await ann.get('/books?format=ndjson&fields=id')).text).toBe('{"id":1}\n{"id":2}\n');
  });

  test.each([
    ['GET', '/books/3', undefined, 404, { detail: 'not_found' }],
    ['GET', '/books/3/peek', undefined, 404, { detail: 'not_found' }],
    ['PATCH', '/books/3', {}, 404, { detail: 'not_found' }],
    ['DELETE', '/books/3', undefined, 404, { detail: 'not_found' }],
    ['DELETE', '/books', [3], 400, { 0: { id: ['does_not_exist'] } }],
    ['POST', '/books', { title: 'Gift', author: 2 }, 403, { detail: 'out_of_scope' }],
    ['PATCH', '/books/1', { author: 2 }, 403, { detail: 'out_of_scope' }],
    ['PATCH', '/books', [{ id: 1, author: 2 }], 403, { detail: 'out_of_scope' }],
  ])('%s %s with %j is a %i', async (method, path, body, status, codes) => {
    expect(outcome(await ann.send(method, path, body))).toEqual([status, codes]);
    expect(await db.prisma.book.count({ where: { authorId: 2 } })).toBe(1);
  });

  test.each(['/books', '/books/3', '/books?format=ndjson'])(
    'fails %s where it comes out undefined',
    async (path) => {
      expect((await app.get(path, as({}))).status).toBe(500);
    },
  );
});

describe('a scope that is an empty OR', () => {
  const anyOf = (ids = []) => ({ OR: ids.map((id) => ({ id })) });

  class TaggedDto extends ModelSerializer(models.Book, { fields: ['id', 'tags', 'publisher'] }) {}

  @Controller('books')
  class BooksController extends ModelViewSet(TaggedDto, {
    filter: { price: ['gt'], 'tags.label': ['exact'] },
    actions: ['list', 'retrieve', 'partialUpdate'],
  }) {
    scope(ctx) {
      return ctx.user.deep ? { AND: [anyOf(), { authorId: 1 }] } : anyOf(ctx.user.books);
    }
  }

  const scopes = { Tag: () => anyOf(), Publisher: anyOf() };
  const app = useApp(() => ({
    db,
    controllers: [BooksController],
    providers: [signIn],
    options: { scopes },
  }));

  test.each([{}, { deep: true }])('holds no row for %j, beside any other condition', async (user) => {
    expect(idsOf(await app.get('/books', as(user)))).toEqual([]);
    expect(idsOf(await app.get('/books?price__gt=0', as(user)))).toEqual([]);
    expect((await app.get('/books/1', as(user))).status).toBe(404);
  });

  test('holds no related row', async () => {
    const reader = app.with(as({ books: [1] }));
    expect((await reader.get('/books/1')).body).toEqual({ id: 1, tags: [], publisher: null });
    expect(idsOf(await reader.get('/books?tags__label=red'))).toEqual([]);
    expect((await reader.patch('/books/1', { tags: [3] })).codes).toEqual({ tags: ['does_not_exist'] });
  });
});

describe("a relation's where", () => {
  class TagDto extends ModelSerializer(models.Tag, { fields: ['label'] }) {}
  class BoundDto extends ModelSerializer(models.Book, {
    fields: ['id', 'tags', 'publisher'],
    extra: {
      tags: { where: (ctx) => ({ label: { in: ctx.user.labels } }), expand: () => TagDto },
      publisher: { where: () => ({ countryCode: 'PT' }) },
    },
  }) {}

  const options = {
    actions: ['list', 'retrieve', 'partialUpdate'],
    search: ['tags.label', 'publisher.name'],
    filter: { tags: ['exact'], publisher: ['isnull'] },
  };
  const app = useApp(() => ({
    db,
    providers: [signIn],
    controllers: [controller('books', ModelViewSet(BoundDto, options))],
  }));
  const user = app.with(as({ labels: ['red', 'green'] }));

  test('bounds what it shows', async () => {
    expect((await user.get('/books/1?expand=tags')).body).toEqual({
      id: 1,
      tags: [{ label: 'red' }],
      publisher: 1,
    });
    expect((await user.get('/books/2')).body.publisher).toBeNull();
  });

  test.each([
    ['search=blue', []],
    ['search=zenith', []],
    ['tags=2', [400, { tags: ['invalid_choice'] }]],
    ['publisher__isnull=true', [2, 3]],
  ])('bounds ?%s', async (query, ids) => {
    expect(idsOf(await user.get(`/books?${query}`))).toEqual(ids);
  });

  test('bounds what it accepts, and what a new list replaces', async () => {
    const refused = await user.patch('/books/1', { tags: [2], publisher: 2 });
    expect(refused.codes).toEqual({ tags: ['does_not_exist'], publisher: ['does_not_exist'] });
    expect((await user.patch('/books/1', { tags: [3] })).body.tags).toEqual([3]);
    expect((await app.get('/books/1', as({ labels: ['red', 'blue', 'green'] }))).body.tags).toEqual([2, 3]);
  });

  test('is an error where it comes out undefined', async () => {
    expect((await app.get('/books/1', as({}))).status).toBe(500);
  });
});

test.each([
  [{ Bok: {} }, 'scopes.Bok names no model'],
  [{ Book: undefined }, 'scopes.Book: must give a Prisma where'],
  [{ Book: { authorId: undefined } }, "scopes.Book: 'authorId' is undefined"],
])('the app does not start with the scopes %p', async (scopes, message) => {
  const controllers = [controller('books', ReadOnlyModelViewSet(BookDto))];
  expect(await startupError({ db, controllers, options: { scopes } })).toContain(message);
});
