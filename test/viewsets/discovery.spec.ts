import { beforeAll, describe, expect, test } from 'vitest';
import { Controller, Get } from '@nestjs/common';
import {
  IsAuthenticated,
  MethodField,
  ModelSerializer,
  ModelViewSet,
  ReadOnlyModelViewSet,
} from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { as, AuthorDto, BookDto, controller, fillLibrary, signIn } from './library.js';

class ChapterDto extends ModelSerializer(models.Chapter, { fields: ['title', 'position'] }) {}
class FullDto extends ModelSerializer(models.Book, {
  fields: ['title', 'author', 'price', 'chapters'],
  extra: { chapters: { serializer: () => ChapterDto } },
}) {}
class OpeningDto extends ModelSerializer(models.Book, { fields: ['title', 'author'] }) {
  @MethodField({ serializer: () => ChapterDto, many: true }) opening() {
    return [];
  }
}

const IsAuthor = { hasObjectPermission: (ctx, book) => book.authorId === ctx.user?.id };
const controllers = [
  controller('authors', ModelViewSet(AuthorDto)),
  controller(
    'books',
    ModelViewSet(FullDto, {
      export: ['csv'],
      permissions: { create: [IsAuthenticated], update: [IsAuthor] },
    }),
  ),
  controller('books/:book/chapters', ModelViewSet(ChapterDto)),
  controller('authors/:author/openings', ModelViewSet(OpeningDto, { name: 'opening' })),
  controller('private', ReadOnlyModelViewSet(BookDto, { permissions: [IsAuthenticated] })),
];

const db = useDatabase();
const app = useApp(() => ({
  db,
  controllers,
  providers: [signIn],
  options: { apiRoot: true },
  configure: (nest) => nest.setGlobalPrefix('api'),
}));
const options = async (path, user = null) =>
  (await app.send('OPTIONS', `/api${path}`, undefined, as(user))).body;
beforeAll(() => fillLibrary(db));

describe('the API root', () => {
  test('links to the lists that the caller may read and that need no parent', async () => {
    const open = { authors: `${app.url}/api/authors`, books: `${app.url}/api/books` };
    expect((await app.get('/api')).body).toEqual(open);
    expect((await app.get('/api/', as({ id: 1 }))).body).toEqual({
      ...open,
      private: `${app.url}/api/private`,
    });
  });

  @Controller()
  class HomeController {
    @Get()
    home() {
      return { home: true };
    }
  }

  describe.each([
    ['is off by default', {}, [], '/', 404],
    ['can have a path', { apiRoot: 'index' }, [], '/index', 200],
    ["has the module's permissions", { apiRoot: true, permissions: [IsAuthenticated] }, [], '/', 401],
    [
      "gives way to the app's own route",
      { apiRoot: true, permissions: [IsAuthenticated] },
      [HomeController],
      '/',
      200,
    ],
  ])('%s', (_, options, more, path, status) => {
    const app = useApp(() => ({ db, options, controllers: [...controllers, ...more] }));

    test(`${path} is a ${status}`, async () => {
      expect((await app.get(path)).status).toBe(status);
    });
  });
});

describe('OPTIONS', () => {
  test('describes the fields that POST takes', async () => {
    const optional = { required: false, read_only: false };
    expect(await options('/authors')).toMatchObject({
      name: 'Author list',
      description: 'Someone who writes books.',
      renders: ['application/json'],
      parses: ['application/json', 'application/x-www-form-urlencoded', 'multipart/form-data'],
      actions: {
        POST: {
          id: { type: 'integer', required: false, read_only: true, label: 'Id' },
          name: {
            type: 'string',
            required: true,
            help_text: 'As it is printed on the cover.',
            max_length: 40,
          },
          password: { ...optional, write_only: true },
          rank: {
            ...optional,
            choices: [
              { value: 1, display_name: 'New' },
              { value: 2, display_name: 'Known' },
            ],
          },
        },
      },
    });
  });

  test('describes a method field that gives many objects as a list', async () => {
    const { type, child } = (await options('/authors/1/openings')).actions.POST.opening;
    expect([type, Object.keys(child.children)]).toEqual(['list', ['title', 'position']]);
  });

  test('describes nested objects, and lists no related rows', async () => {
    const { renders, actions } = await options('/books', { id: 1 });
    expect(renders).toEqual(['application/json', 'text/csv']);
    expect(actions.POST.author).toEqual({
      type: 'field',
      required: true,
      read_only: false,
      label: 'Author',
      target: { model: 'Author', by: ['id'] },
    });
    expect(actions.POST.price).toMatchObject({ max_digits: 6, decimal_places: 2 });
    expect(Object.keys(actions.POST.chapters.child.children)).toEqual(['title', 'position']);
  });

  test.each([
    ['/books', null, []],
    ['/books', { id: 2 }, ['POST']],
    ['/books/1', { id: 1 }, ['PUT']],
    ['/books/1', { id: 2 }, []],
    ['/books/99', { id: 1 }, []],
    ['/books/1/chapters', null, ['POST']],
    ['/books/99/chapters', null, []],
    ['/private', { id: 1 }, []],
  ])('of %s offers %j only %j', async (path, user, methods) => {
    expect(Object.keys((await options(path, user)).actions ?? {})).toEqual(methods);
  });
});
