import { beforeAll, describe, expect, test } from 'vitest';
import { Controller, Get } from '@nestjs/common';
import {
  HyperlinkField,
  MethodField,
  ModelSerializer,
  pageNumber,
  ReadOnlyModelViewSet,
  Serialize,
  SerializerField,
} from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { usesSql } from '../support/ways.js';
import { dtoOf } from './library.js';

class BookDto extends ModelSerializer(models.Book, {
  fields: ['title', 'author', 'publisher', 'tags', 'chapters'],
  depth: 2,
}) {
  @HyperlinkField({ route: 'book-detail' }) url;
  @SerializerField({ source: 'author', link: true, readOnly: true }) authorUrl;
  @MethodField({ select: { tags: { select: { label: true } } } }) labels({ tags }) {
    return tags.map(({ label }) => label);
  }
  @MethodField({ select: { _count: { select: { chapters: true } } } }) async size({ _count }) {
    return _count.chapters;
  }
}

@Controller('books')
class BooksController extends ReadOnlyModelViewSet(BookDto, { pagination: pageNumber({ maxSize: 500 }) }) {}

@Controller('authors')
class AuthorsController extends ReadOnlyModelViewSet(dtoOf(models.Author, { fields: ['name'] })) {}

let take;

@Controller('report')
class ReportController {
  @Get() @Serialize(BookDto) list() {
    return db.prisma.book.findMany({ take, orderBy: { id: 'asc' } });
  }
}

const db = useDatabase();
const app = useApp(() => ({ db, controllers: [BooksController, AuthorsController, ReportController] }));

const SIZE = 3300;
const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

beforeAll(async () => {
  const { prisma } = db;
  const fill = (model, row) =>
    prisma[model].createMany({ data: upTo(SIZE).map((id) => ({ id, ...row(id) })) });
  await prisma.country.create({ data: { code: 'no', name: 'Norway' } });
  await prisma.publisher.create({ data: { id: 1, name: 'Fjord', countryCode: 'no' } });
  await prisma.shelf.create({ data: { id: 1, name: 'Long' } });
  await fill('author', (id) => ({ name: `Author ${id}`, mentorId: 1 }));
  await fill('book', (id) => ({ title: `Book ${id}`, authorId: id, publisherId: 1 }));
  await fill('chapter', (id) => ({ title: 'One', position: 1, bookId: id }));
  await prisma.shelving.createMany({ data: upTo(SIZE).map((bookId) => ({ shelfId: 1, bookId })) });
  await prisma.tag.create({ data: { id: 1, label: 'all' } });
  for (let start = 0; start < SIZE; start += 300) {
    await prisma.tag.update({
      where: { id: 1 },
      data: { books: { connect: upTo(300).map((id) => ({ id: start + id })) } },
    });
  }
});

const lastOf = (id) => ({
  title: `Book ${id}`,
  author: { id, name: `Author ${id}`, rank: 1, mentor: { id: 1, name: 'Author 1', rank: 1, mentor: 1 } },
  publisher: { id: 1, name: 'Fjord', country: { code: 'no', name: 'Norway' } },
  tags: [{ id: 1, label: 'all' }],
  chapters: [{ id, position: 1, title: 'One', code: null }],
  url: `${app.url}/books/${id}`,
  authorUrl: `${app.url}/authors/${id}`,
  labels: ['all'],
  size: 1,
});

describe('at depth 2, with method fields and links', () => {
  test.each([
    ['a viewset', async (size) => (await app.get(`/books?page_size=${size}`)).body.results, usesSql ? 1 : 10],
    [
      'a handler that includes nothing',
      async (size) => ((take = size), (await app.get('/report')).body),
      usesSql ? 2 : 9,
    ],
  ])('%s makes as many queries for 500 rows as for 5', async (_, list, count) => {
    for (const size of [5, 500]) {
      let rows;
      const queries = await db.queriesOf(async () => (rows = await list(size)));
      expect([rows.length, rows.at(-1), queries.length]).toEqual([size, lastOf(size), count]);
    }
  });
});

describe('thousands of related rows', () => {
  test.each([
    ['Publisher', 'books'],
    ['Tag', 'books'],
    ['Shelf', 'books.book'],
  ])('of one %s are all shown', async (model, source) => {
    class Dto extends ModelSerializer(models[model], { fields: [] }) {
      @SerializerField({ source, serializer: () => BookDto, readOnly: true }) items;
    }
    const { items } = await app.of(Dto).serialize({ id: 1 }, { context: {} });
    expect(items.map(({ title }) => title)).toEqual(upTo(SIZE).map((id) => `Book ${id}`));
    expect(items.at(-1)).toEqual({ ...lastOf(SIZE), url: `/books/${SIZE}`, authorUrl: `/authors/${SIZE}` });
  });

  test('are ordered, bounded and counted for thousands of parents', async () => {
    class Dto extends ModelSerializer(models.Book, {
      fields: ['tags', 'chapters', 'shelves'],
      extra: {
        tags: { where: () => ({ label: { not: 'x' } }), orderBy: '-label' },
        chapters: { where: () => ({ position: 1 }), orderBy: '-book.title' },
      },
    }) {
      @MethodField({ select: { _count: { select: { tags: true } } } }) count({ _count }) {
        return _count.tags;
      }
    }
    const expected = upTo(SIZE).map((id) => ({
      tags: [1],
      chapters: [id],
      shelves: [{ shelfId: 1, bookId: id }],
      count: 1,
    }));
    expect(await app.of(Dto).serialize(upTo(SIZE).map((id) => ({ id })))).toEqual(expected);
    expect(await app.of(Dto).serialize(await app.of(Dto).findMany())).toEqual(expected);
  });

  test('keep the order of a many-to-many', async () => {
    const dto = dtoOf(models.Tag, {
      fields: ['books'],
      extra: { books: { orderBy: '-author.id', where: () => ({ price: 0 }) } },
    });
    expect(await app.of(dto).serialize({ id: 1 })).toEqual({ books: upTo(SIZE).reverse() });
  });

  test('each have their many-to-many', async () => {
    const books = app.of(dtoOf(models.Book, { fields: ['tags'] }));
    for (const take of [undefined, 1000, 600]) {
      expect(await books.serialize(await books.findMany({ take }))).toEqual(
        upTo(take ?? SIZE).map(() => ({ tags: [1] })),
      );
    }
  });

  test('are completed by a composite key', async () => {
    const rows = upTo(SIZE).map((bookId) => ({ shelfId: 1, bookId }));
    expect(await app.of(dtoOf(models.Shelving, { fields: ['copies'] })).serialize(rows)).toEqual(
      rows.map(() => ({ copies: 1 })),
    );
  });
});
