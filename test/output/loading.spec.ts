import { beforeAll, describe, expect, test } from 'vitest';
import { Controller, Get } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import {
  HyperlinkField,
  MethodField,
  ModelSerializer,
  ReadOnlyModelViewSet,
  Serialize,
  SerializerField,
  Serializers,
} from 'nest-serializers';
import { appModule, useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { isOurs, usesSql } from '../support/ways.js';
import { dtoOf, stockLibrary, tablesOf } from './library.js';

class AuthorDto extends ModelSerializer(models.Author, { fields: ['name', 'profile'] }) {}
class BookDto extends ModelSerializer(models.Book, { fields: ['title', 'publisher'] }) {
  @SerializerField({ serializer: () => AuthorDto, readOnly: true }) author;
}
const ALPHA = { title: 'Alpha', publisher: 1, author: { name: 'Ann', profile: 1 } };

@Controller('reports')
class ReportsController {
  @Get('row') @Serialize(BookDto) row() {
    return db.prisma.book.findUnique({ where: { id: 1 } });
  }
  @Get('list') @Serialize(BookDto) list() {
    return db.prisma.book.findMany({ where: { id: 1 } });
  }
  @Get('page') @Serialize(BookDto) async page() {
    return { count: 3, next: null, results: await this.list() };
  }
  @Get('empty') @Serialize(BookDto) empty() {
    return [];
  }
  @Get('null') @Serialize(BookDto) missing() {
    return null;
  }
  @Get('output') @Serialize(BookDto) async output() {
    return app.of(BookDto).serialize(await this.row());
  }
}

@Controller('authors')
@Serialize(AuthorDto)
class AuthorsController {
  @Get('one') one() {
    return { id: 1 };
  }
  @Get('book') @Serialize(BookDto) book() {
    return { id: 1 };
  }
}

const db = useDatabase();
const app = useApp(() => ({ db, controllers: [ReportsController, AuthorsController] }));
beforeAll(() => stockLibrary(db.prisma));

function deepFreeze(value) {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

describe('@Serialize', () => {
  test.each([
    ['/reports/row', ALPHA],
    ['/reports/list', [ALPHA]],
    ['/reports/page', { count: 3, next: null, results: [ALPHA] }],
    ['/reports/empty', []],
    ['/reports/null', undefined],
    ['/reports/output', ALPHA],
    ['/authors/one', ALPHA.author],
    ['/authors/book', ALPHA],
  ])('answers %s', async (path, expected) => {
    const { status, body } = await app.get(path);
    expect([status, body ?? undefined]).toEqual([200, expected]);
  });
});

describe("a handler's rows", () => {
  test.each([
    [{}, ['Author', 'Profile']],
    [{ include: { author: true } }, ['Profile']],
    [{ include: { author: { include: { profile: true } } } }, []],
    [{ select: { id: true } }, ['Author', 'Profile', 'books']],
    [{ select: { title: true, authorId: true } }, ['Author', 'Profile', 'books']],
    [{ select: { title: true, publisher: true, author: { select: { id: true } } } }, ['Author', 'Profile']],
    [
      { select: { id: true, title: true, publisherId: true, author: { select: { name: true } } } },
      ['Author', 'Profile', 'books'],
    ],
  ])('fetched with %j are completed from %j, and stay as they were', async (args, tables) => {
    const rows = deepFreeze(await db.prisma.book.findMany({ where: { id: 1 }, ...args }));
    expect(await app.of(BookDto).serialize(rows)).toEqual([ALPHA]);
    const queries = await db.queriesOf(() => app.of(BookDto).serialize(rows));
    if (queries.some(isOurs)) expect(queries.length).toBeLessThan(tables.length);
    else expect(tablesOf(queries)).toEqual(tables);
  });

  test('keep the values, the choice of related rows and the order that the handler gave them', async () => {
    const dto = dtoOf(models.Book, { fields: ['title', 'isbn', 'chapters', 'publisher'] });
    const book = await db.prisma.book.findUnique({
      where: { id: 1 },
      include: { chapters: { orderBy: { position: 'desc' }, take: 2 } },
    });
    expect(await app.of(dto).serialize({ ...book, title: 'Changed' })).toEqual({
      title: 'Changed',
      isbn: null,
      chapters: [3, 1],
      publisher: 1,
    });
  });

  test('may each lack something else', async () => {
    const rows = [{ id: 1, title: 'Alpha' }, null, { id: 1, author: { id: 1, name: 'Ann' } }];
    expect(await app.of(BookDto).serialize(rows)).toEqual([ALPHA, null, ALPHA]);
  });

  test('may be frozen instances with getters and private fields', async () => {
    class Entity {
      #title = 'Alpha';
      id = 1;
      author = { id: 1 };
      get title() {
        return this.#title;
      }
    }
    class Dto extends BookDto {
      @MethodField({ select: { title: true, _count: true } }) line({ title, _count }) {
        return `${title} ${_count.tags}`;
      }
    }
    expect(await app.of(Dto).serialize(deepFreeze(new Entity()))).toEqual({ ...ALPHA, line: 'Alpha 2' });
  });

  test('carry values that the model lacks to members of that name', async () => {
    class Dto extends BookDto {
      @SerializerField({ type: 'float', readOnly: true }) score;
    }
    const scored = db.prisma.$extends({
      result: { book: { score: { needs: { id: true }, compute: ({ id }) => id / 2 } } },
    });
    expect(await app.of(Dto).serialize(await scored.book.findUnique({ where: { id: 1 } }))).toEqual({
      ...ALPHA,
      score: 0.5,
    });
    expect(await app.of(Dto).serialize({ id: 1 })).toEqual(ALPHA);
  });

  test('keep their _count', async () => {
    class Dto extends ModelSerializer(models.Book, { fields: [] }) {
      @MethodField({ select: { _count: { select: { tags: true } } } }) tags({ _count }) {
        return _count.tags;
      }
    }
    const book = await db.prisma.book.findUnique({ where: { id: 1 }, include: { _count: true } });
    expect(await app.of(Dto).serialize(book)).toEqual({ tags: 2 });
    expect(await db.queriesOf(() => app.of(Dto).serialize(book))).toEqual([]);
  });
});

describe('Serializers.of()', () => {
  test('finds rows with only the columns that the DTO needs, and no query for a key', async () => {
    const queries = await db.queriesOf(() => app.of(BookDto).findMany());
    if (usesSql) {
      const named = new Set(queries.join().match(/(?<=t\d\.")\w+/g));
      expect([...named].sort()).toEqual(['authorId', 'author_id', 'id', 'name', 'publisherId', 'title']);
      return;
    }
    const columns = queries.map((sql) =>
      [...sql.split(' FROM ')[0].matchAll(/\.["`](\w+)["`](?=,| AS |$)/g)].map(([, name]) => name).sort(),
    );
    expect(columns).toEqual([
      ['author_id', 'id', 'publisherId', 'title'],
      ['id', 'name'],
      ['authorId', 'id'],
    ]);
  });

  test('serializes what it found without another query', async () => {
    const books = app.of(BookDto);
    const rows = await books.findMany({
      where: { authorId: 1 },
      orderBy: { title: 'desc' },
      skip: 1,
      take: 1,
    });
    expect(await books.serialize(rows)).toEqual([ALPHA]);
    expect(await db.queriesOf(() => books.serialize(rows))).toEqual([]);
  });

  test('finds one row or null', async () => {
    const books = app.of(BookDto);
    expect(
      await books.serialize(await books.find({ authorId_title: { authorId: 1, title: 'Alpha' } })),
    ).toEqual(ALPHA);
    expect(await books.serialize(await books.find({ id: 9 }))).toBeNull();
    await expect(books.find({ id: undefined })).rejects.toThrow(/find\(where\).*undefined/);
  });

  test('gives the Prisma select', () => {
    expect(app.of(BookDto).select()).toEqual({
      title: true,
      publisherId: true,
      author: { select: { name: true, profile: { select: { id: true } } } },
    });
  });

  test('describes the fields', () => {
    class Dto extends ModelSerializer(models.Author, {
      fields: ['id', 'name', 'password', 'rank'],
      extra: { password: { maxLength: 64 } },
    }) {
      @SerializerField({ serializer: () => TitleDto, readOnly: true }) books;
      @SerializerField({ source: 'mentor.name' }) mentorName;
      @MethodField() initial() {}
    }
    class TitleDto extends ModelSerializer(models.Book, { fields: ['price', 'publisher'] }) {}
    const [fields] = app
      .of(Dto)
      .describe()
      .split(/\n(?:No )?SQL /);
    expect(fields.split('\n')).toEqual([
      'Dto (Author)',
      '  id: integer, read-only',
      '  name: string, required, unique, maxLength=40',
      '  password: string, write-only, maxLength=64',
      '  rank: choice, choices=1|2',
      '  books: list of object, read-only',
      '    price: decimal, maxDigits=6, decimalPlaces=2',
      '    publisher: key of Publisher, nullable',
      '  mentorName: string, read-only, nullable, source=mentor.name',
      '  initial: method, read-only',
    ]);
  });

  test('works without HTTP, where links are paths', async () => {
    class TagDto extends ModelSerializer(models.Tag, { fields: ['label'] }) {
      @HyperlinkField({ route: 'tag-detail' }) url;
    }
    @Controller('tags')
    class TagsController extends ReadOnlyModelViewSet(TagDto) {}
    const worker = await NestFactory.createApplicationContext(
      appModule({ db, controllers: [TagsController] }),
      { logger: false, abortOnError: false },
    );
    const output = await worker.get(Serializers).of(TagDto).serialize({ id: 1 });
    await worker.close();
    expect(output).toEqual({ label: 'sea', url: '/tags/1' });
  });
});
