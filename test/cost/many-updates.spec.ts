import { expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { codes } from '../support/client.js';
import { models } from '../support/database.js';
import { column, dto, times, useLibrary } from '../writes/support.js';

const COUNT = 60;
const db = useLibrary();
const app = useApp({ db });
const NAMES = [
  'text',
  'short',
  'whole',
  'small',
  'big',
  'flag',
  'moment',
  'day',
  'status',
  'money',
  'real',
  'meta',
];
const Sample = dto(models.Sample, NAMES);
const TEXTS = ["'; --", '$1 ?', '2024-01-01T00:00:00.000Z', '007', '😀 \\', '{"a":1}'];
const updatesIn = (queries) => queries.filter((sql) => sql.startsWith('UPDATE')).length;

const sampleAt = (index) =>
  index === 7
    ? Object.fromEntries(NAMES.map((name) => [name, null]))
    : {
        text: TEXTS[index % TEXTS.length],
        short: `s${index}`,
        whole: -(2 ** 31) + index,
        small: index + 2,
        big: String(2n ** 63n - 1n - BigInt(index)),
        flag: true,
        moment: new Date(1.7e12 + index * 3_600_001).toISOString(),
        day: `2024-02-${10 + (index % 19)}`,
        status: 'DRAFT',
        money: `${index}.${index}`,
        real: [0.1, -3, 1e-7, 123456.789][index % 4],
        meta: index % 2 ? { text: TEXTS[index % TEXTS.length], $type: 1.5 } : [index, null],
      };

test('updates that share their statements store what Prisma stores row by row', async () => {
  const samples = app.of(Sample);
  const before = {
    text: 'x',
    short: 'x',
    whole: 1,
    small: 1,
    big: 1,
    flag: false,
    money: 9.99,
    real: 9,
    meta: 1,
  };
  const [moment, status] = [new Date(0), 'PUBLISHED'];
  await db.prisma.sample.createMany({
    data: times(2 * COUNT, () => ({ ...before, moment, day: moment, status })),
  });
  const rows = await db.prisma.sample.findMany();
  const [together, alone] = [rows.slice(0, COUNT), rows.slice(COUNT)];
  const { data } = await samples.validate(times(COUNT, sampleAt), { many: true });
  let saved;
  const queries = await db.queriesOf(async () => (saved = await samples.save(data, { instance: together })));
  expect(updatesIn(queries)).toBeLessThan(4);
  for (const [index, instance] of alone.entries())
    expect({ ...(await samples.save(data[index], { instance })), id: together[index].id }).toEqual(
      saved[index],
    );
  // SQLite would find only one of the two if their times were stored in different forms.
  expect(await db.prisma.sample.count({ where: { moment: data[1].moment, day: data[1].day } })).toBe(2);
});

async function addBooks() {
  const updatedAt = new Date(0);
  await db.prisma.book.createMany({
    data: times(COUNT, (index) => ({ title: `b${index}`, authorId: 1, updatedAt })),
  });
  return db.prisma.book.findMany({ orderBy: { id: 'asc' } });
}

test('they renew an @updatedAt', async () => {
  const instance = await addBooks();
  const Status = dto(models.Book, ['status']);
  const save = () =>
    app.of(Status).save(
      times(COUNT, () => ({ status: 'PUBLISHED' })),
      { instance },
    );
  expect(updatesIn(await db.queriesOf(save))).toBe(1);
  expect(await db.prisma.book.count({ where: { status: 'PUBLISHED', updatedAt: { gt: new Date(0) } } })).toBe(
    COUNT,
  );
});

test('the row that the database refuses is blamed, and none is changed', async () => {
  const instance = await addBooks();
  const publisher = await db.prisma.publisher.create({ data: { name: 'P' } });
  const data = times(COUNT, (index) => ({ publisherId: publisher.id + Number(index === 41) }));
  const error = await app
    .of(dto(models.Book, ['publisherId']))
    .save(data, { instance })
    .catch((thrown) => thrown);
  expect(Object.keys(codes(error.errors))).toEqual(['41']);
  expect(await column(db.prisma.book, 'publisherId')).toEqual(times(COUNT, () => null));
});
