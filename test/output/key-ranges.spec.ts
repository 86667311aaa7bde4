import { beforeAll, expect, test } from 'vitest';
import { MethodField, ModelSerializer } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, provider, useDatabase } from '../support/database.js';

class AuthorDto extends ModelSerializer(models.Author, { fields: ['name', 'books'] }) {
  @MethodField({ select: { _count: { select: { books: true } } } }) written({ _count }) {
    return _count.books;
  }
}

const db = useDatabase();
let fetched;
const app = useApp(() => ({
  prisma: db.prisma.$extends({
    query: { book: { findMany: async ({ args, query }) => (fetched = await query(args)) } },
  }),
}));

const between = (first, last, step = 1) =>
  Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);

beforeAll(async () => {
  const ids = [...between(-20, -1), ...between(1, 2500)];
  await db.prisma.author.createMany({ data: ids.map((id) => ({ id, name: `Author ${id}` })) });
  await db.prisma.book.createMany({ data: ids.map((id) => ({ id, title: 'Only', authorId: id })) });
});

test.each([
  ['follow each other', between(101, 200), true],
  ['come in any order', between(101, 200).reverse(), true],
  ['have a few gaps', between(101, 200).filter((id) => id % 7), true],
  ['lie on both sides of zero', [...between(-20, -1), ...between(1, 20)], true],
  ['are more than one statement takes', between(1, 2500).filter((id) => id % 4), true],
  ['are few', between(101, 105), false],
  ['lie far apart', between(1, 2500, 50), false],
  ['have one stray', [...between(1, 50), 2500], false],
])('keys that %s find their own rows and no others', async (_, ids, isRange) => {
  let output;
  const queries = await db.queriesOf(async () => {
    output = await app.of(AuthorDto).serialize(ids.map((id) => ({ id })));
  });
  expect(output).toEqual(ids.map((id) => ({ name: `Author ${id}`, books: [id], written: 1 })));
  expect(fetched.filter(({ id }) => !ids.includes(id))).toEqual([]);
  expect(new Set(queries.map((sql) => sql.includes('>=')))).toEqual(new Set([isRange]));
});

test('beside another condition, a range is left to the planners that can weigh it', async () => {
  const where = () => ({ id: { not: 150 } });
  class Dto extends ModelSerializer(models.Author, { fields: ['books'], extra: { books: { where } } }) {}
  const ids = between(101, 200);
  let output;
  const queries = await db.queriesOf(async () => {
    output = await app.of(Dto).serialize(ids.map((id) => ({ id })));
  });
  expect(output).toEqual(ids.map((id) => ({ books: id === 150 ? [] : [id] })));
  expect(queries.map((sql) => sql.includes('>='))).toEqual([provider !== 'sqlite']);
});
