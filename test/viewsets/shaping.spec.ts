import { beforeAll, describe, expect, test } from 'vitest';
import { Controller, Get } from '@nestjs/common';
import { Ctx, MethodField, ModelSerializer, ModelViewSet, Serialize } from 'nest-serializers';
import { NestRuntime as Runtime } from '../../libs/serializers/src/nest/runtime.js';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { isOurs, usesSql } from '../support/ways.js';
import { controller, fillLibrary, outcome } from './library.js';

class AuthorDto extends ModelSerializer(models.Author, {
  fields: ['name', 'password', 'mentor'],
  extra: { mentor: { expand: () => AuthorDto } },
}) {}
class ChapterDto extends ModelSerializer(models.Chapter, { fields: ['position', 'title'] }) {}
class BookDto extends ModelSerializer(models.Book, {
  fields: ['id', 'title', 'author', 'publisher', 'chapters'],
  extra: { author: { expand: () => AuthorDto }, chapters: { serializer: () => ChapterDto } },
}) {
  @MethodField({ select: { _count: { select: { tags: true } } } })
  tagCount(book) {
    return book._count.tags;
  }
}

@Controller('by-hand')
class ByHandController {
  @Get('2')
  @Serialize(BookDto)
  book(@Ctx() ctx) {
    return ctx.db.book.findUnique({ where: { id: 2 } });
  }
}

const db = useDatabase();
const app = useApp(() => ({
  db,
  options: { limits: { expandDepth: 3, cachedShapes: 4 } },
  controllers: [controller('books', ModelViewSet(BookDto)), ByHandController],
}));
beforeAll(() => fillLibrary(db));

describe.each(['/books/2', '/by-hand/2'])('%s', (path) => {
  test.each([
    ['fields=title,id', { id: 2, title: 'Pasta at home' }, 1],
    ['fields=id&fields=+author,', { id: 2, author: 1 }, 1],
    ['fields=chapters.title', { chapters: [{ title: 'Flour' }] }, 2],
    ['fields=tagCount', { tagCount: 1 }, 2],
    ['omit=title,chapters,tagCount', { id: 2, author: 1, publisher: 2 }, 1],
    ['fields=id,chapters&omit=id,chapters.title', { chapters: [{ position: 1 }] }, 2],
    ['fields=author&expand=author', { author: { name: 'Ann', mentor: null } }, 2],
    ['fields=author.name', { author: { name: 'Ann' } }, 2],
    ['fields=id&expand=author', { id: 2 }, 1],
  ])("?%s gives %j in %i of Prisma's queries, or one of ours", async (query, body, count) => {
    let answer;
    const queries = await db.queriesOf(async () => (answer = await app.get(`${path}?${query}`)));
    expect([answer.body, queries.length]).toEqual([body, queries.some(isOurs) ? 1 : count]);
  });

  test.each([
    ['fields=nope', { fields: ['unknown_field'] }],
    ['fields=title.length', { fields: ['unknown_field'] }],
    ['fields=__proto__,constructor', { fields: ['unknown_field', 'unknown_field'] }],
    ['fields=author.password', { fields: ['unknown_field'] }],
    ['fields=publisher.name', { fields: ['unknown_field'] }],
    ['omit=chapters.', { omit: ['unknown_field'] }],
    ['expand=publisher', { expand: ['not_expandable'] }],
    ['expand=tags', { expand: ['unknown_field'] }],
    ['expand=author.mentor.mentor.mentor', { expand: ['max_depth'] }],
    ['fields=author.mentor.mentor.mentor.name', { fields: ['max_depth'] }],
  ])('?%s is a 400', async (query, codes) => {
    expect(outcome(await app.get(`${path}?${query}`))).toEqual([400, codes]);
  });
});

test('a column that is not asked for is not selected', async () => {
  const [query] = await db.queriesOf(() => app.get('/books?fields=id'));
  expect(query).not.toMatch(/title|author/);
});

test('a list is expanded with at most one query for each level', async () => {
  const path = '/books?fields=author&expand=author.mentor.mentor';
  expect((await app.get(path)).body.results[3]).toEqual({
    author: { name: 'Cy', mentor: { name: 'Bob', mentor: { name: 'Ann', mentor: null } } },
  });
  expect(await db.queriesOf(() => app.get(path))).toHaveLength(usesSql ? 1 : 4);
});

test('a shape concerns the answer to a write, and not its input', async () => {
  expect((await app.post('/books?fields=nope', { title: 'Stew', author: 1 })).status).toBe(400);
  expect((await app.post('/books?fields=id', {})).codes).toEqual({
    title: ['required'],
    author: ['required'],
  });
  const { body } = await app.post('/books?fields=id,author.name', { title: 'Stew', author: 2 });
  expect(body).toEqual({ id: 5, author: { name: 'Bob' } });
});

test('only the latest shapes are kept', async () => {
  const { projections: views, planner } = app.nest.get(Runtime);
  const viewOf = (fields) =>
    views.get(planner.plan(BookDto), app.nest.get(Runtime).sessionFor({}), { fields });
  const first = viewOf('id,title');
  expect(viewOf('title,id,id')).toBe(first);
  for (const name of ['id', 'title', 'author', 'publisher']) await app.get(`/books?fields=${name}`);
  expect(viewOf('id,title')).not.toBe(first);
});
