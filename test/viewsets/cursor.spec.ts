import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { cursor, ModelSerializer, ReadOnlyModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { BookDto, controller, fillLibrary, idsOf } from './library.js';

class SampleDto extends ModelSerializer(models.Sample, { fields: ['id'] }) {}
class ShelvingDto extends ModelSerializer(models.Shelving, { fields: ['shelf', 'book'] }) {}

const VALUES = {
  text: ['', 'a', 'A', ' a', 'é', '中', 'null'],
  whole: [-1, 0, 7],
  big: [9007199254740992n, 9007199254740993n, -5n],
  real: [0.1, 0.1 + 0.2, -1e21, 1e-7],
  money: ['10.50', '9.99', '-0.01'],
  flag: [true, false],
  moment: ['2024-01-01T00:00:00.001Z', '2024-01-01T00:00:00Z', '1969-07-20T20:17:00Z'].map(
    (at) => new Date(at),
  ),
  day: [new Date('2024-03-30'), new Date('2024-03-31')],
  clock: [new Date('1970-01-01T09:30:00.5Z'), new Date('1970-01-01T23:00:00Z')],
  span: [1500n, 90_000n],
  status: ['DRAFT', 'PUBLISHED', 'ARCHIVED'],
};
const RELATED = ['author', 'author.name', 'publisher', 'publisher.name', 'publisher.country.name'];
const FURTHER = ['publisher.countryCode', 'author.mentor.name', 'author.profile.bio', 'author.profile'];

const pagination = cursor({ size: 2 });
const db = useDatabase();
const app = useApp(() => ({
  db,
  options: { pagination, timeZone: 'America/Los_Angeles' },
  controllers: [
    controller('samples', ReadOnlyModelViewSet(SampleDto, { ordering: Object.keys(VALUES) })),
    controller(
      'books',
      ReadOnlyModelViewSet(BookDto, { ordering: ['price', 'isbn', ...RELATED, ...FURTHER] }),
    ),
    controller('shelvings', ReadOnlyModelViewSet(ShelvingDto, { ordering: ['copies'] })),
  ],
}));

/** Follows the links to the end and back again, and expects the rows of one large page each way. */
async function expectEveryRowOnce(path, size, count) {
  const all = (await app.get(`${path}&page_size=100`)).body.results;
  let { body } = await app.get(`${path}&page_size=${size}`);
  const forwards = [...body.results];
  while (body.next && forwards.length <= count)
    forwards.push(...({ body } = await app.get(body.next)).body.results);
  const backwards = [...body.results];
  while (body.previous && backwards.length <= count)
    backwards.unshift(...({ body } = await app.get(body.previous)).body.results);
  expect(all).toHaveLength(count);
  expect({ forwards, backwards }).toEqual({ forwards: all, backwards: all });
}

describe('over ties and nulls', () => {
  beforeAll(async () => {
    await fillLibrary(db);
    const row = (index) =>
      Object.entries(VALUES).map(([name, values]) => [name, values[index % (values.length + 1)] ?? null]);
    await db.prisma.sample.createMany({
      data: Array.from({ length: 16 }, (_, index) => Object.fromEntries(row(index))),
    });
    await db.prisma.profile.create({ data: { authorId: 2, bio: 'Cooks.' } });
    await db.prisma.shelf.createMany({ data: [{ name: 'Top' }, { name: 'Bottom' }] });
    await db.prisma.shelving.createMany({
      data: [1, 2].flatMap((shelfId) => [1, 2, 3].map((bookId) => ({ shelfId, bookId, copies: bookId % 2 }))),
    });
  });

  test.each([
    ...Object.keys(VALUES).flatMap((name) => [name, `-${name}`]),
    'flag,-whole',
    '-status,flag,-money',
    '-day,text',
  ])('ordering=%s gives every row once, forwards and back', (ordering) =>
    expectEveryRowOnce(`/samples?ordering=${ordering}`, 3, 16),
  );

  test.each([
    ...[...RELATED, ...FURTHER].flatMap((name) => [name, `-${name}`]),
    'publisher.country.name,-price',
    '-publisher.name,publisher.country.name,isbn',
  ])('ordering=%s does so across relations', (ordering) =>
    expectEveryRowOnce(`/books?ordering=${ordering}`, 1, 4),
  );

  test('a composite key breaks the ties', () => expectEveryRowOnce('/shelvings?ordering=-copies', 2, 6));

  test('a page takes one query and no count', async () => {
    const { next } = (await app.get('/books?ordering=price')).body;
    expect(await db.queriesOf(() => app.get(next))).toHaveLength(1);
  });
});

describe('a cursor', () => {
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  beforeEach(() => fillLibrary(db));

  test('keeps the format that clients have stored', async () => {
    const stored = 'eyJ2IjoxLCJvIjoiLXByaWNlLGlzYm4saWQiLCJwIjpbIjEwLjUiLCJhMSIsIjEiXX0';
    const backwards = 'eyJ2IjoxLCJvIjoiLXByaWNlLGlzYm4saWQiLCJwIjpbIjUiLG51bGwsIjIiXSwiciI6dHJ1ZX0';
    const link = (text) => `${app.url}/books?cursor=${text}&ordering=-price%2Cisbn`;
    const second = await app.get(link(stored));
    expect((await app.get('/books?ordering=-price,isbn')).body.next).toBe(link(stored));
    expect([idsOf(second), second.body.previous]).toEqual([[2, 4], link(backwards)]);
    expect(idsOf(await app.get(link(backwards)))).toEqual([3, 1]);
  });

  test('outlives its row, and rows added before it', async () => {
    const { next } = (await app.get('/books?ordering=price&page_size=1')).body;
    await db.prisma.book.delete({ where: { id: 2 } });
    await db.prisma.book.create({ data: { title: 'Free', authorId: 1 } });
    const second = await app.get(next);
    expect([idsOf(second), idsOf(await app.get(second.body.previous))]).toEqual([[4], [5]]);
  });

  test('leads back from a page whose rows have all gone', async () => {
    const { next } = (await app.get('/books')).body;
    await db.prisma.book.deleteMany({ where: { id: { gt: 2 } } });
    const { body } = await app.get(next);
    expect([body.results, body.next, idsOf(await app.get(body.previous))]).toEqual([[], null, [1, 2]]);
  });

  test.each([
    ['is not base64', '!!!'],
    ['is not an object', encode(null)],
    ['is of a later format', encode({ v: 2, o: 'price,id', p: ['5', '2'] })],
    ['is for another ordering', encode({ v: 1, o: '-price,id', p: ['5', '2'] })],
    ['has too few values', encode({ v: 1, o: 'price,id', p: ['5'] })],
    ['has too many values', encode({ v: 1, o: 'price,id', p: ['5', '2', '3'] })],
    ['has text for a number', encode({ v: 1, o: 'price,id', p: ['x', '2'] })],
    ['has a key out of range', encode({ v: 1, o: 'price,id', p: ['5', '1e20'] })],
    ['has null where none can be', encode({ v: 1, o: 'price,id', p: [null, '2'] })],
    ['has a Prisma condition', encode({ v: 1, o: 'price,id', p: [{ gt: 0 }, '2'] })],
  ])('that %s is a 404', async (_, text) => {
    expect(idsOf(await app.get(`/books?ordering=price&cursor=${text}`))).toEqual([
      404,
      { detail: 'not_found' },
    ]);
  });
});
