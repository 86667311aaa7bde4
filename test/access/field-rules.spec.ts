import { beforeEach, describe, expect, test } from 'vitest';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { currentUser, ModelSerializer, ModelViewSet, OnUpdate } from 'nest-serializers';
import { startupError, useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { as, controller, fillLibrary, outcome, signIn } from '../viewsets/library.js';

const dto = (model, fields, extra) => class Dto extends ModelSerializer(model, { fields, extra }) {};
const serve = (path, Dto, options) => controller(path, ModelViewSet(Dto, { name: path, ...options }));
const UPDATES = { actions: ['retrieve', 'update', 'partialUpdate'] };

const NameDto = dto(models.Author, ['id', 'name']);
const TagDto = dto(models.Tag, ['id', 'label']);
const FootnoteDto = dto(models.Footnote, ['id', 'mark']);
const ChapterDto = dto(models.Chapter, ['id', 'position', 'title', 'footnotes'], {
  footnotes: { serializer: () => FootnoteDto },
});
const SignedDto = dto(models.Book, ['id', 'title', 'author'], {
  author: { serializer: () => NameDto, setOnCreate: currentUser },
});

class OnceDto extends ModelSerializer(models.Book, {
  fields: ['id', 'title', 'price', 'isbn', 'author', 'publisher', 'tags', 'chapters'],
  extra: {
    title: { createOnly: true },
    price: { createOnly: true, default: '1' },
    isbn: { createOnly: true, writeOnly: true },
    author: { createOnly: true },
    publisher: { createOnly: true },
    tags: { createOnly: true },
    chapters: { createOnly: true, serializer: () => ChapterDto },
  },
}) {}

let asked;
/** The caller's own rows are those whose ids it lists. */
const IsMine = {
  hasPermission: (ctx) => !ctx.user?.banned,
  hasObjectPermission(ctx, row) {
    asked.push(row);
    return ctx.user.mine.includes(row.id);
  },
};
const permissions = [IsMine];

class StampedDto extends ModelSerializer(models.Chapter, { fields: ['id', 'position', 'title'] }) {
  @OnUpdate()
  stamp(data, ctx) {
    return ctx.db.chapter.update({ where: { id: ctx.instance.id }, data: { title: `${data.title}!` } });
  }
}

const db = useDatabase();
const app = useApp(() => ({
  db,
  providers: [signIn],
  options: { browsable: true },
  controllers: [
    serve('signed', SignedDto, { bulk: true }),
    serve(
      'by-key',
      dto(models.Book, ['title', 'author', 'status'], {
        author: { setOnCreate: async () => 2 },
        status: { setOnCreate: () => 'ARCHIVED' },
      }),
    ),
    serve(
      'publishers',
      dto(models.Publisher, ['id', 'name', 'books'], { books: { serializer: () => SignedDto } }),
    ),
    serve('once', OnceDto),
    serve(
      'owned',
      dto(models.Book, ['id', 'chapters'], { chapters: { serializer: () => ChapterDto, permissions } }),
      { ...UPDATES, bulk: true },
    ),
    serve(
      'hooked',
      dto(models.Book, ['id', 'chapters'], { chapters: { serializer: () => StampedDto, permissions } }),
      UPDATES,
    ),
    serve('moved', dto(models.Publisher, ['id', 'books'], { books: { permissions } }), UPDATES),
    serve(
      'shared',
      dto(models.Book, ['id', 'tags'], {
        tags: { serializer: () => TagDto, allowUpdate: true, permissions },
      }),
      UPDATES,
    ),
    serve(
      'connected',
      dto(models.Book, ['id', 'tags', 'publisher'], { tags: { permissions }, publisher: { permissions } }),
      UPDATES,
    ),
  ],
}));

beforeEach(async () => {
  await fillLibrary(db);
  asked = [];
});

describe('setOnCreate', () => {
  const [BOB, CY] = [as({ id: 2 }), as({ id: 3 })];

  test('fills a new row, shows it, and ignores input for it', async () => {
    const { status, body } = await app.post('/signed', { title: 'New', author: { id: 1, name: 'Eve' } }, BOB);
    expect([status, body.author]).toEqual([201, { id: 2, name: 'Bob' }]);
    expect((await app.post('/by-key', { title: 'Next', status: 'DRAFT' })).body).toEqual({
      title: 'Next',
      author: 2,
      status: 'ARCHIVED',
    });
    expect((await app.post('/signed', { title: 'Last' })).status).toBe(401);
  });

  test('leaves a stored row alone, under PUT too', async () => {
    expect((await app.put('/signed/1', { title: 'Pie', author: 3 }, CY)).body.author.id).toBe(1);
  });

  test('fills only the new ones among nested rows', async () => {
    const { body } = await app.get('/publishers/1');
    const answer = await app.put('/publishers/1', { ...body, books: [...body.books, { title: 'New' }] }, BOB);
    expect(answer.body.books.map(({ author }) => author.id)).toEqual([1, 3, 2]);
  });

  test('counts in a unique rule', async () => {
    expect(outcome(await app.post('/signed', { title: 'Soup' }, CY))).toEqual([
      400,
      { non_field_errors: ['unique'] },
    ]);
  });

  test('is read-only to OPTIONS and has no control in a form', async () => {
    expect((await app.send('OPTIONS', '/signed', undefined, BOB)).body.actions.POST.author).toMatchObject({
      read_only: true,
      required: false,
    });
    const { text } = await app.get('/signed', { accept: 'text/html' });
    expect([text.includes('name="title"'), text.includes('name="author"')]).toEqual([true, false]);
  });
});

describe('createOnly', () => {
  test('is taken on create', async () => {
    const input = {
      title: 'New',
      isbn: 'n1',
      author: 2,
      tags: [3],
      chapters: [{ position: 1, title: 'One' }],
    };
    expect((await app.post('/once', input)).body).toMatchObject({ title: 'New', price: '1.00', tags: [3] });
    expect((await app.post('/once', {})).codes).toEqual({ title: ['required'], author: ['required'] });
  });

  test.each([
    ['left out', () => ({})],
    ['sent back', (shown) => shown],
    ['spelt otherwise', () => ({ title: ' Pizza ', price: 10.5, author: '1', tags: [2, 1] })],
  ])('may be %s by a PUT, which changes nothing', async (_, bodyOf) => {
    const { body } = await app.get('/once/1');
    expect(outcome(await app.put('/once/1', bodyOf(body)))).toEqual([200, body]);
  });

  test.each([
    ['title', 'Pie'],
    ['price', 'x'],
    ['isbn', 'a1'],
    ['author', 2],
    ['publisher', null],
    ['tags', [1]],
    ['tags', [1, 2, 3]],
    ['chapters', []],
    ['chapters', [{ id: 1, title: 'Base' }, { id: 2 }]],
    ['chapters', [{ id: 1, footnotes: [{ mark: '*' }] }, { id: 2 }]],
  ])('refuses %s: %j on update', async (name, value) => {
    const { body } = await app.get('/once/1');
    expect(outcome(await app.patch('/once/1', { [name]: value }))).toEqual([
      400,
      { [name]: ['create_only'] },
    ]);
    expect((await app.get('/once/1')).body).toEqual(body);
  });

  test('is required only of a create, in OpenAPI and OPTIONS', async () => {
    const { paths, components } = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
    const required = ({ requestBody }) =>
      components.schemas[requestBody.content['application/json'].schema.$ref.split('/').at(-1)].required;
    expect([required(paths['/once'].post), required(paths['/once/{id}'].put)]).toEqual([
      ['title', 'author'],
      undefined,
    ]);
    expect((await app.send('OPTIONS', '/once/1')).body.actions.PUT.title.required).toBe(false);
  });
});

describe("a field's permissions", () => {
  const owning = (...mine) => as({ mine });

  test.each([
    ['removing a child', '/owned/1', { chapters: [{ id: 1 }] }, [2]],
    [
      'changing one',
      '/owned/1',
      {
        chapters: [
          { id: 1, title: 'Base' },
          { id: 2, title: 'More dough' },
        ],
      },
      [1],
    ],
    [
      'changing what is nested in one',
      '/owned/1',
      { chapters: [{ id: 1 }, { id: 2, footnotes: [{ mark: '*' }] }] },
      [2],
    ],
    ['a change in bulk', '/owned', [{ id: 2, chapters: [] }], [3]],
    [
      'a change that a hook saves',
      '/hooked/1',
      {
        chapters: [
          { id: 1, title: 'Dough' },
          { id: 2, title: 'Less' },
        ],
      },
      [2],
    ],
    ['moving a child in, and one out', '/moved/1', { books: [1, 2] }, [2, 4]],
    [
      'changing a shared row',
      '/shared/1',
      { tags: [{ id: 1, label: 'pink' }, { id: 2, label: 'blue' }, { id: 3 }] },
      [1],
    ],
    ['connecting and disconnecting', '/connected/1', { tags: [1, 3] }, [3, 2]],
    ['replacing a to-one', '/connected/1', { publisher: 2 }, [2, 1]],
  ])('are asked of just the rows concerned in %s', async (_, path, body, ids) => {
    const stored = () =>
      db.prisma.book.findMany({
        include: { tags: true, chapters: { include: { footnotes: true } } },
        orderBy: { id: 'asc' },
      });
    const before = await stored();
    expect(outcome(await app.patch(path, body, owning(...ids.slice(0, -1))))).toEqual([
      403,
      { detail: 'permission_denied' },
    ]);
    expect(await stored()).toEqual(before);
    asked = [];
    expect((await app.patch(path, body, owning(...ids))).status).toBe(200);
    expect(asked.map(({ id }) => id)).toEqual(ids);
    expect(asked.every((row) => Object.keys(row).length > 1)).toBe(true);
  });

  test.each(['owned', 'hooked', 'moved', 'shared', 'connected'])(
    'are not asked when /%s is sent back',
    async (path) => {
      const { body } = await app.get(`/${path}/1`);
      expect(outcome(await app.put(`/${path}/1`, body, as({ banned: true })))).toEqual([200, body]);
    },
  );

  test('have only their general say on a new child', async () => {
    const body = { chapters: [{ id: 3 }, { position: 2, title: 'New' }] };
    expect((await app.patch('/owned/2', body, as({ banned: true }))).status).toBe(403);
    expect([(await app.patch('/owned/2', body, owning())).status, asked]).toEqual([200, []]);
  });
});

test.each([
  [{ title: { permissions } }, "option 'permissions' does nothing"],
  [{ tags: { permissions, readOnly: true } }, 'are never asked'],
  [{ tags: { permissions: [{}] } }, 'a permission has a hasPermission'],
  [{ id: { createOnly: true } }, 'createOnly does nothing'],
  [{ title: { setOnCreate: () => 'a', default: 'b' } }, "'default' does nothing"],
  [{ title: { setOnCreate: 'a' } }, 'takes a function'],
])('%j is reported at start-up', async (extra, message) => {
  const Dto = dto(models.Book, ['id', 'title', 'tags'], extra);
  expect(await startupError({ db, controllers: [serve('books', Dto, UPDATES)] })).toContain(message);
});
