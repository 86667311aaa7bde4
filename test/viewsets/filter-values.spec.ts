import { beforeAll, expect, test } from 'vitest';
import { ModelSerializer, ReadOnlyModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, provider, useDatabase } from '../support/database.js';
import { controller } from './library.js';

const ORDERED = ['exact', 'in', 'gt', 'lte', 'range', 'isnull'];
const COLUMNS = ['id', 'short', 'whole', 'small', 'big', 'real', 'money', 'moment', 'day', 'clock', 'span'];
const ID = '0b9cbb52-1d0c-4d5e-9a35-6f0a1b2c3d4e';

class SampleDto extends ModelSerializer(models.Sample, { fields: 'all' }) {}

const db = useDatabase();
const app = useApp(() => ({
  db,
  options: { timeZone: 'Asia/Shanghai', pagination: false },
  controllers: [
    controller(
      'samples',
      ReadOnlyModelViewSet(SampleDto, {
        defaultOrdering: 'text',
        search: ['id', 'whole', 'status', 'day'],
        filter: {
          ...Object.fromEntries(COLUMNS.map((name) => [name, ORDERED])),
          flag: ['exact', 'in', 'isnull'],
          blob: ['exact'],
          meta: ['isnull'],
          ...(provider === 'postgresql' && { labels: ['exact', 'contains', 'isnull'] }),
        },
      }),
    ),
  ],
}));

beforeAll(async () => {
  await db.prisma.sample.create({
    data: {
      id: ID,
      text: 'full',
      short: 'abc',
      whole: 7,
      small: 7,
      big: 9007199254740993n,
      real: 0.1,
      money: '1.10',
      flag: false,
      moment: new Date('2024-03-29T20:00:00Z'),
      day: new Date('2024-03-30'),
      clock: new Date('1970-01-01T09:30:00Z'),
      span: 90_000n,
      meta: { a: 1 },
      blob: Buffer.from('Hi'),
      status: 'PUBLISHED',
      ...(provider === 'postgresql' && { labels: ['a', 'b'] }),
    },
  });
  await db.prisma.sample.create({ data: { text: 'void' } });
});

test.each([
  [`id=${ID}`, ['full']],
  ['short=much too long', []],
  ['big=9007199254740993', ['full']],
  ['big=9007199254740992', []],
  ['real=0.1', ['full']],
  ['money=1.1', ['full']],
  ['money__lte=1e12', ['full']],
  ['flag=false', ['full']],
  ['flag=true', []],
  ['flag__in=true,false', ['full']],
  ['flag__isnull=1', ['void']],
  ['moment=2024-03-29T20:00:00Z', ['full']],
  ['moment=2024-03-30T04:00', ['full']],
  ['moment=2024-03-29T21:00:00+01:00', ['full']],
  ['moment__gt=2024-03-30', ['full']],
  ['moment__lte=2024-03-30', []],
  ['day=2024-03-30', ['full']],
  ['day__range=2024-03-30,2024-03-30', ['full']],
  ['day__gt=2024-03-30', []],
  ['clock=09:30', ['full']],
  ['clock__gt=09:29:59', ['full']],
  ['span=00:01:30', ['full']],
  ['blob=SGk%3D', ['full']],
  ['meta__isnull=true', ['void']],
  ['meta__isnull=false', ['full']],
  ['search=7 PUBLISHED 2024-03-30', ['full']],
  [`search=${ID}`, ['full']],
  ['search=nothing', []],
  ['search=99999999999999999999', []],
  ...(provider === 'postgresql'
    ? [
        ['labels=z&labels=b', ['full']],
        ['labels__contains=a', ['full']],
        ['labels__isnull=false', ['full']],
        ['labels__isnull=true', ['void']],
      ]
    : []),
])('?%s is read by its column', async (query, texts) => {
  const { status, body } = await app.get(`/samples?${query}`);
  expect(status === 200 ? body.map(({ text }) => text) : body).toEqual(texts);
});

const HOSTILE = [
  '2147483648',
  '32768',
  '9223372036854775808',
  '-1e400',
  '1e400',
  '1e-400',
  '1e90',
  'x-y',
  '😀',
];
const DATES = [
  '0000-00-00',
  '0001-01-01',
  '9999-12-31T23:59:59-12:00',
  '2024-02-30',
  '25:00',
  'P999999999999D',
];

test.each(COLUMNS)('a value that %s cannot hold is a 400 or matches as it should', async (column) => {
  const failures = [];
  for (const value of [...HOSTILE, ...DATES]) {
    for (const name of [column, `${column}__gt`]) {
      const { status, body } = await app.get(`/samples?${name}=${encodeURIComponent(value)}`);
      const isRight = status === 400 ? name in body : status === 200 && (name !== column || !body.length);
      if (!isRight) failures.push([name, value, status]);
    }
  }
  expect(failures).toEqual([]);
});

test('a malformed UUID is a 404 in the path', async () => {
  expect((await app.get('/samples/not-a-uuid')).status).toBe(404);
  expect((await app.get(`/samples/${ID}`)).body.text).toBe('full');
});

if (provider === 'postgresql') {
  test.each([
    ['id=not-a-uuid', { id: ['invalid'] }],
    ['whole=2147483648', { whole: ['max_value'] }],
    ['small=32768', { small: ['max_value'] }],
  ])('?%s is a 400', async (query, codes) => {
    expect((await app.get(`/samples?${query}`)).codes).toEqual(codes);
  });
}
