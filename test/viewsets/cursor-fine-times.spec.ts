import { beforeEach, expect, test } from 'vitest';
import { cursor, ModelSerializer, ReadOnlyModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, provider, useDatabase } from '../support/database.js';
import { controller } from './library.js';

class ReadingDto extends ModelSerializer(models.Reading, { fields: ['id'] }) {}

const db = useDatabase();
const options = { pagination: cursor({ size: 2 }), ordering: ['takenAt'] };
const app = useApp(() => ({
  db,
  controllers: [controller('readings', ReadOnlyModelViewSet(ReadingDto, options))],
}));

// SQLite has no finer column, so there the same order is spread over milliseconds.
const FRACTIONS = ['001900', '001100', '002000', '001500', '001500', '000999', null, '001000'];
const ASCENDING = [7, 6, 8, 2, 4, 5, 1, 3];

beforeEach(async () => {
  await db.clear();
  const [table, column] = ['Reading', 'takenAt'].map((name) => (provider === 'mysql' ? name : `"${name}"`));
  for (const fraction of FRACTIONS) {
    if (provider === 'sqlite')
      await db.prisma.reading.create({ data: { takenAt: fraction && new Date(Number(fraction)) } });
    else
      await db.prisma.$executeRawUnsafe(
        `INSERT INTO ${table} (${column}) VALUES (${fraction && `'2024-01-01 00:00:00.${fraction}'`})`,
      );
  }
});

async function follow(link, direction) {
  const pages = [];
  for (let next = link; next && pages.length < 10; next = pages.at(-1)[direction])
    pages.push((await app.get(next)).body);
  return pages;
}

const idsIn = (pages) => pages.flatMap(({ results }) => results.map(({ id }) => id));

test.each([
  ['takenAt', ASCENDING],
  ['-takenAt', [3, 1, 4, 5, 2, 8, 6, 7]],
])('times that differ within a millisecond are each seen once by %s', async (ordering, expected) => {
  const forwards = await follow(`/readings?ordering=${ordering}`, 'next');
  const backwards = await follow(forwards.at(-1).previous, 'previous');
  expect(idsIn(forwards)).toEqual(expected);
  expect(idsIn(backwards.reverse())).toEqual(expected.slice(0, -2));
});

test("the list goes on when the cursor's row is gone", async () => {
  const { body } = await app.get('/readings?ordering=takenAt');
  await db.prisma.reading.delete({ where: { id: 6 } });
  expect(idsIn(await follow(body.next, 'next'))).toEqual(ASCENDING.slice(2));
});
