import { beforeEach, describe, expect, test } from 'vitest';
import { Controller, ForbiddenException, Get, Inject } from '@nestjs/common';
import { Action, ModelSerializer, ModelViewSet, SerializerField, Serializers } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { BookDto, fillLibrary, idsOf, outcome } from './library.js';

class TitleDto extends ModelSerializer(models.Book, { fields: ['id', 'title'] }) {}
class ChapterDto extends ModelSerializer(models.Chapter, { fields: ['id', 'position', 'title', 'book'] }) {}
class NotedDto extends ModelSerializer(models.Book, { fields: ['id', 'title', 'tags'] }) {
  @SerializerField({ type: 'string', readOnly: true }) note;
}
class VoteDto {
  @SerializerField({ type: 'integer' }) stars;
}

@Controller('drafts')
class DraftsController extends ModelViewSet(BookDto) {
  async getObject(ctx) {
    const book = await super.getObject(ctx);
    if (book.status !== 'DRAFT') throw new ForbiddenException();
    return book;
  }

  getList(ctx) {
    return super.getList(ctx, { status: 'DRAFT' });
  }
}

const notBobs = { hasObjectPermission: (ctx, book) => book.authorId !== 2 };

@Controller('by-title')
class ByTitleController extends ModelViewSet(NotedDto, {
  actions: ['retrieve', 'partialUpdate', 'destroy'],
  permissions: [notBobs],
}) {
  scope() {
    return { authorId: { not: 3 } };
  }

  async getObject(ctx) {
    const book = await ctx.db.book.findFirst({
      where: { title: ctx.params.id },
      select: { id: true, tags: true },
    });
    return book && { ...book, note: 'found' };
  }
}

@Controller('books/:book/chapters')
class ChaptersController extends ModelViewSet(ChapterDto) {
  // It passes no options on.
  async getData(ctx) {
    const data = await super.getData(ctx);
    return { ...data, title: data.title?.toUpperCase() };
  }
}

@Controller('titles')
class TitlesController extends ModelViewSet(BookDto) {
  constructor(@Inject(Serializers) serializers) {
    super();
    this.serializers = serializers;
  }

  getSerializer(ctx) {
    return this.serializers.of(ctx.query.has('vote') ? VoteDto : TitleDto);
  }
}

@Controller('circular')
class CircularController extends ModelViewSet(BookDto) {
  async getList(ctx) {
    return { wrapped: await this.list({ ...ctx }) };
  }

  async getObject(ctx) {
    return { ...(await super.retrieve(ctx)), seen: true };
  }

  @Action({ detail: false })
  all(ctx) {
    return this.getList(ctx);
  }
}

@Controller('namesakes')
class NamesakesController extends ModelViewSet(BookDto) {
  @Get('names')
  getList() {
    return ['mine'];
  }

  @Action({ detail: true, path: 'object' })
  getObject() {
    return { mine: true };
  }
}

const db = useDatabase();
const app = useApp(() => ({
  db,
  options: { browsable: true },
  controllers: [
    DraftsController,
    ByTitleController,
    ChaptersController,
    TitlesController,
    CircularController,
    NamesakesController,
  ],
}));
beforeEach(() => fillLibrary(db));

const titleOf = async (id) => (await db.prisma.book.findUnique({ where: { id } }))?.title;

describe('an overridden getObject', () => {
  test.each([
    ['GET', 200],
    ['PUT', 200],
    ['PATCH', 200],
    ['DELETE', 204],
  ])('decides on %s', async (method, status) => {
    const body = method.startsWith('P') ? { title: 'New', author: 1 } : undefined;
    expect(outcome(await app.send(method, '/drafts/1', body))).toEqual([
      403,
      { detail: 'permission_denied' },
    ]);
    expect(await titleOf(1)).toBe('Pizza');
    expect((await app.send(method, '/drafts/2', body)).status).toBe(status);
  });

  test('decides what OPTIONS and the page offer', async () => {
    expect((await app.send('OPTIONS', '/drafts/1')).body).not.toHaveProperty('actions');
    expect((await app.send('OPTIONS', '/drafts/2')).body).toHaveProperty('actions.PUT');
    expect((await app.get('/drafts/2', { accept: 'text/html' })).text).toContain('Save');
  });

  test('costs no further query', async () => {
    expect(await db.queriesOf(() => app.get('/drafts/2'))).toHaveLength(1);
  });

  test('may find the row in its own way, select a part of it, and add to it', async () => {
    expect((await app.get('/by-title/Pizza')).body).toEqual({
      id: 1,
      title: 'Pizza',
      tags: [1, 2],
      note: 'found',
    });
    expect((await app.patch('/by-title/Pizza', { tags: [3] })).body).toMatchObject({ id: 1, tags: [3] });
  });

  test.each([
    ['no row', 'Nothing', 404],
    ['a row out of scope', 'Soup', 404],
    ['a row that an object permission refuses', 'Deep pizza', 401],
  ])('that gives %s is refused', async (_, title, status) => {
    for (const method of ['GET', 'DELETE'])
      expect((await app.send(method, `/by-title/${title}`)).status).toBe(status);
    expect(await db.prisma.book.count()).toBe(4);
  });
});

test('an overridden getList is what the list answers', async () => {
  expect(idsOf(await app.get('/drafts'))).toEqual([2]);
});

describe('an overridden getData', () => {
  test("gives a create its data, and the URL's parent need not be sent", async () => {
    const { body } = await app.post('/books/2/chapters', { position: 2, title: 'Eggs' });
    expect(body).toEqual({ id: 4, position: 2, title: 'EGGS', book: 2 });
  });

  test('validates an update against its row, without passing the options on', async () => {
    expect((await app.patch('/books/1/chapters/1', { title: 'Base' })).body.title).toBe('BASE');
    expect((await app.put('/books/1/chapters/1', { position: 1, title: 'Top' })).body.title).toBe('TOP');
    expect((await app.put('/books/1/chapters/1', { title: 'Top' })).codes).toEqual({
      position: ['required'],
    });
  });
});

describe('an overridden getSerializer', () => {
  test('picks the DTO that reads and writes', async () => {
    expect((await app.get('/titles')).body.results[0]).toEqual({ id: 1, title: 'Pizza' });
    expect((await app.put('/titles/1', { title: 'Pie', author: 2 })).body).toEqual({ id: 1, title: 'Pie' });
    expect((await db.prisma.book.findUnique({ where: { id: 1 } })).authorId).toBe(1);
  });

  test("leaves the built-in actions their own DTO where it gives none of the viewset's model", async () => {
    expect((await app.get('/titles/1?vote')).body).toEqual({ id: 1, title: 'Pizza', author: 1 });
  });
});

describe('an override that calls back into an action', () => {
  test.each(['/circular', '/circular/all'])('runs once for %s', async (path) => {
    expect((await app.get(path)).body).toEqual({ wrapped: expect.objectContaining({ count: 4 }) });
  });

  test('has its output taken for no row', async () => {
    expect((await app.get('/circular/1')).body).toEqual({ id: 1, title: 'Pizza', author: 1 });
    expect((await app.patch('/circular/1', { title: 'Pie' })).body).toEqual({
      id: 1,
      title: 'Pie',
      author: 1,
    });
  });
});

test("a route that has a getter's name overrides nothing", async () => {
  expect((await app.get('/namesakes/names')).body).toEqual(['mine']);
  expect((await app.get('/namesakes/1/object')).body).toEqual({ mine: true });
  expect(idsOf(await app.get('/namesakes'))).toEqual([1, 2, 3, 4]);
  expect((await app.get('/namesakes/1')).body.title).toBe('Pizza');
});
