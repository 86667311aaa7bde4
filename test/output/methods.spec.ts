import { beforeAll, describe, expect, test } from 'vitest';
import { AfterSerialize, MethodField, ModelSerializer, SerializerField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { dtoOf, stockLibrary } from './library.js';

const db = useDatabase();
const app = useApp(() => ({ db }));
beforeAll(() => stockLibrary(db.prisma));

const books = () => db.prisma.book.findMany({ orderBy: { id: 'asc' } });
const ids = (rows) => rows.map(({ id }) => id);

function bookDto(options, method) {
  class Dto extends ModelSerializer(models.Book, { fields: [] }) {
    @MethodField(options) v(...args) {
      return method(...args);
    }
  }
  return app.of(Dto);
}

/** The method's value for each book. It must be the same however the books were fetched. */
async function valuesOf(options, method) {
  const serializer = bookDto(options, method);
  const output = await serializer.serialize(await serializer.findMany());
  expect(await serializer.serialize(await books())).toEqual(output);
  const selected = await db.prisma.book.findMany({ select: serializer.select(), orderBy: { id: 'asc' } });
  expect(await serializer.serialize(selected)).toEqual(output);
  return output.map(({ v }) => v);
}

describe('a method field', () => {
  test.each([
    [
      'has every column without a select',
      {},
      ({ title, status, authorId }) => `${title} ${status} ${authorId}`,
      ['Alpha DRAFT 1', 'Beta PUBLISHED 1', 'Gamma DRAFT 2'],
    ],
    [
      'may be async',
      {},
      async ({ id }, { db: client }) => client.chapter.count({ where: { bookId: id } }),
      [3, 0, 0],
    ],
    ['gives null for nothing', {}, () => undefined, [null, null, null]],
    [
      'is given a list under batch',
      { batch: true },
      async (rows) => rows.map(({ id }) => `${id}/${rows.length}`),
      ['1/3', '2/3', '3/3'],
    ],
    [
      'formats by its type',
      { type: 'decimal', decimalPlaces: 1 },
      ({ price }) => price.times(2),
      ['21.0', '6.0', '0.0'],
    ],
    [
      "writes a column's value as the column's field does",
      {},
      ({ price }) => ({ price }),
      [{ price: '10.50' }, { price: '3.00' }, { price: '0.00' }],
    ],
    [
      'selects a to-one',
      { select: { publisher: { select: { name: true } } } },
      ({ publisher }) => publisher,
      [{ name: 'Fjord' }, null, { name: 'Fjord' }],
    ],
    [
      'selects a whole row',
      { select: { tags: true } },
      ({ tags }) => tags.slice(1),
      [[{ id: 2, label: 'ice' }], [], []],
    ],
    [
      'includes',
      { select: { publisher: { include: { country: true } } } },
      ({ publisher }) => publisher?.country.name,
      ['Norway', null, 'Norway'],
    ],
    [
      'selects with where',
      { select: { chapters: { where: { position: { gt: 1 } } } } },
      ({ chapters }) => ids(chapters),
      [[1, 3], [], []],
    ],
    [
      'selects with orderBy, skip and take',
      { select: { chapters: { orderBy: { position: 'desc' }, skip: 1, take: 1, select: { title: true } } } },
      ({ chapters }) => chapters,
      [[{ title: 'Two' }], [], []],
    ],
    [
      'takes from the end of each list',
      { select: { tags: { take: -1 } } },
      ({ tags }) => ids(tags),
      [[2], [2], []],
    ],
    [
      'counts',
      { select: { _count: true } },
      ({ _count }) => _count,
      [
        { tags: 2, chapters: 3, shelves: 1 },
        { tags: 1, chapters: 0, shelves: 1 },
        { tags: 0, chapters: 0, shelves: 0 },
      ],
    ],
    [
      'counts with where',
      {
        select: {
          _count: { select: { tags: { where: { label: 'sea' } }, chapters: { where: { position: 1 } } } },
        },
      },
      ({ _count }) => _count.tags + _count.chapters,
      [2, 0, 0],
    ],
    [
      'counts in a relation',
      { select: { author: { select: { _count: { select: { books: true } } } } } },
      ({ author }) => author._count.books,
      [2, 2, 1],
    ],
  ])('%s', async (_, options, method, expected) => {
    expect(await valuesOf(options, method)).toEqual(expected);
  });

  test('has its rows completed together when it names a serializer', async () => {
    const AuthorDto = dtoOf(models.Author, { fields: ['name', 'pupils'] });
    const serializer = bookDto({ serializer: () => AuthorDto }, async ({ authorId }) => ({ id: authorId }));
    const rows = await books();
    expect((await serializer.serialize(rows)).map(({ v }) => v)).toEqual([
      { name: 'Ann', pupils: [2] },
      { name: 'Ann', pupils: [2] },
      { name: 'Bob', pupils: [3] },
    ]);
    expect(await db.queriesOf(() => serializer.serialize(rows))).toHaveLength(2);
  });

  test('under batch is called once for a response, with each nested row once', async () => {
    const calls = [];
    class TagDto extends ModelSerializer(models.Tag, { fields: [] }) {
      @MethodField({ batch: true, select: { label: true } }) loud(tags, ctx) {
        calls.push(tags.map(({ label }) => label));
        return tags.map(({ label }) => label + ctx.mark);
      }
    }
    const dto = dtoOf(models.Book, { fields: ['tags'], extra: { tags: { serializer: () => TagDto } } });
    expect(await app.of(dto).serialize(await books(), { context: { mark: '!' } })).toEqual([
      { tags: [{ loud: 'sea!' }, { loud: 'ice!' }] },
      { tags: [{ loud: 'ice!' }] },
      { tags: [] },
    ]);
    expect(calls).toEqual([['sea', 'ice']]);
  });

  test('under batch must give one value for each row', async () => {
    await expect(bookDto({ batch: true }, () => [1]).serialize(await books())).rejects.toThrow(
      'Dto.v: a batch method returns a list with one value for each of its 3 rows, in order.',
    );
  });

  test('that rejects fails the whole response', async () => {
    const serializer = bookDto({}, ({ id }) => Promise.reject(new Error(`No ${id}.`)));
    await expect(serializer.serialize(await books())).rejects.toThrow('No 1.');
  });

  test('keeps its place among the fields while it is awaited', async () => {
    class Dto {
      @MethodField() async first({ n }) {
        return n;
      }
      @SerializerField({ type: 'integer' }) n;
    }
    expect(JSON.stringify(await app.of(Dto).serialize({ n: 1 }))).toBe('{"first":1,"n":1}');
  });
});

describe('@AfterSerialize', () => {
  class TagDto extends ModelSerializer(models.Tag, { fields: ['label'] }) {
    @AfterSerialize() async flatten({ label }, tag) {
      return `${tag.id}:${label}`;
    }
    @AfterSerialize({ many: true }) sort(outputs) {
      outputs.sort().reverse();
    }
  }
  class BookDto extends ModelSerializer(models.Book, {
    fields: ['tags'],
    extra: { tags: { serializer: () => TagDto } },
  }) {
    @MethodField() async title({ title }) {
      return title;
    }
    @AfterSerialize({ select: { author: { select: { name: true } } } }) summarize(output, { author }, ctx) {
      output.summary = `${output.title} by ${author.name} on ${output.tags.join(ctx.and)}`;
      delete output.title;
    }
    @AfterSerialize({ many: true, select: { id: true } }) wrap(outputs, rows) {
      return { ids: ids(rows).map(BigInt), last: outputs.at(-1) };
    }
  }
  const context = { and: ' & ' };

  test('sees finished output, innermost first, and keeps it by returning nothing', async () => {
    expect(await app.of(BookDto).serialize({ id: 1 }, { context })).toEqual({
      tags: ['2:ice', '1:sea'],
      summary: 'Alpha by Ann on 2:ice & 1:sea',
    });
  });

  test('under many sees the whole list, and what it adds becomes JSON', async () => {
    expect(await app.of(BookDto).serialize([{ id: 1 }, { id: 2 }], { context })).toEqual({
      ids: ['1', '2'],
      last: { tags: ['2:ice'], summary: 'Beta by Ann on 2:ice' },
    });
  });

  test('runs once for each place in which a shared row is shown', async () => {
    class AuthorDto extends ModelSerializer(models.Author, { fields: ['name'] }) {
      @AfterSerialize() shout(output) {
        output.name += '!';
      }
    }
    const dto = dtoOf(models.Book, {
      fields: ['author'],
      extra: { author: { serializer: () => AuthorDto } },
    });
    expect((await app.of(dto).serialize(await books())).map(({ author }) => author.name)).toEqual([
      'Ann!',
      'Ann!',
      'Bob!',
    ]);
  });
});
