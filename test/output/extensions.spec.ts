import { beforeAll, expect, test } from 'vitest';
import { ModelSerializer } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { usesSql } from '../support/ways.js';

class BookDto extends ModelSerializer(models.Book, {
  fields: ['title', 'publisher', 'chapters'],
  depth: 2,
}) {}

const db = useDatabase();
const hiding = (where) => ({
  findMany: ({ args, query }) => query({ ...args, where: { AND: [args.where ?? {}, where] } }),
});
const plain = useApp(() => ({ db }));
const extended = useApp(() => ({
  prisma: db.prisma.$extends({
    query: { publisher: hiding({ name: 'Shown' }), chapter: hiding({ position: 1 }) },
  }),
}));

beforeAll(async () => {
  const author = await db.prisma.author.create({ data: { name: 'Ash' } });
  await db.prisma.country.create({ data: { code: 'PT', name: 'Portugal' } });
  for (const name of ['Shown', 'Hidden']) {
    const { id } = await db.prisma.publisher.create({ data: { name, countryCode: 'PT' } });
    const chapters = { create: [2, 1].map((position) => ({ position, title: name })) };
    await db.prisma.book.create({ data: { title: name, authorId: author.id, publisherId: id, chapters } });
  }
});

const read = async (app, take) => app.of(BookDto).serialize(await app.of(BookDto).findMany({ take }));

test('a short list, which is one nested select, gives what a long one does, in as many statements', async () => {
  const outputs = [];
  const counts = [];
  for (const take of [2, 500])
    counts.push((await db.queriesOf(async () => outputs.push(await read(plain, take)))).length);
  expect(outputs[0]).toEqual(outputs[1]);
  expect(outputs[0][1].publisher.country).toEqual({ code: 'PT', name: 'Portugal' });
  expect(counts).toEqual(usesSql ? [1, 1] : [4, 4]);
});

test("a query leaves the length of the app's stack traces as it was", async () => {
  const { stackTraceLimit } = Error;
  await read(plain, 2);
  await expect(plain.of(BookDto).findMany({ where: { titel: 'x' } })).rejects.toThrow(
    /prisma\.book\.findMany[^]*titel/,
  );
  expect(Error.stackTraceLimit).toBe(stackTraceLimit);
});

test.each([2, 500])('a query extension hides related rows from a list of up to %d', async (take) => {
  const books = await read(extended, take);
  expect(books.map(({ publisher, chapters }) => [publisher?.name, chapters.length])).toEqual([
    ['Shown', 1],
    [undefined, 1],
  ]);
});
