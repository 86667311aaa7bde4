import { beforeAll, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import {
  Action,
  cursor,
  limitOffset,
  MethodField,
  ModelSerializer,
  ReadOnlyModelViewSet,
} from 'nest-serializers';
import { useApp } from '../support/app.js';
import { walk } from '../support/pages.js';
import { loadSchema } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(
  `
  model Shop {
    id    Int    @id
    name  String
    lines Line[]
    @@map("shops")
  }
  model Sale {
    id     Int     @id
    secret Int
    item   String
    amount Int?
    shopid Int
    @@map("sales")
  }
  view Line {
    /// @serializer({ writeOnly: true })
    secret Int
    item   String
    amount Int?
    shopid Int
    shop   Shop    @relation(fields: [shopid], references: [id])
    @@map("sold")
  }`,
  { previewFeatures: ['views'], sql: 'CREATE VIEW sold AS SELECT secret, item, amount, shopid FROM sales' },
);

class LineDto extends ModelSerializer(models.Line, { fields: ['item', 'amount'] }) {}
class WithShopDto extends ModelSerializer(models.Line, { fields: ['shop'], depth: 1 }) {}
class ShopDto extends ModelSerializer(models.Shop, {
  fields: ['name', 'lines'],
  extra: {
    lines: { serializer: () => LineDto, readOnly: true, orderBy: 'item', where: () => ({ amount: 1 }) },
  },
}) {
  @MethodField({ select: { _count: { select: { lines: true } } } })
  sold(shop) {
    return shop._count.lines;
  }
}

const options = {
  actions: ['list'],
  filter: { amount: ['gte', 'isnull'] },
  search: ['item'],
  ordering: ['amount', 'shop.name'],
  export: ['ndjson'],
};

@Controller('numbered')
class NumberedController extends ReadOnlyModelViewSet(LineDto, { ...options, name: 'numbered' }) {}
@Controller('offset')
class OffsetController extends ReadOnlyModelViewSet(LineDto, {
  ...options,
  name: 'offset',
  pagination: limitOffset({ size: 2 }),
}) {}
@Controller('cursor')
class CursorController extends ReadOnlyModelViewSet(LineDto, {
  ...options,
  name: 'cursor',
  pagination: cursor(),
}) {}

@Controller('items')
class ItemsController extends ReadOnlyModelViewSet(LineDto, { name: 'items', lookup: 'item', etag: true }) {
  @Action({ detail: true })
  async doubled(ctx) {
    return { amount: 2 * (await this.getObject(ctx)).amount };
  }
}

const db = useDatabase();
const controllers = [NumberedController, OffsetController, CursorController, ItemsController];
const app = useApp(() => ({ db, controllers }));

const SALES = [
  ['tea', 2, 1],
  ['a_b', null, 1],
  ['tea', 1, 2],
  ['axb', 3, 2],
  ['tea', 1, 2],
  ['tea', 1, 2],
];

beforeAll(async () => {
  await db.prisma.shop.createMany({
    data: ['South', 'North'].map((name, index) => ({ id: index + 1, name })),
  });
  await db.prisma.sale.createMany({
    data: SALES.map(([item, amount, shopid], id) => ({ id, secret: id, item, amount, shopid })),
  });
});

const amounts = async (client, path) => (await walk(client, path)).map(({ amount }) => amount);

describe.each(['numbered', 'offset', 'cursor'])('%s pages of a view with no key', (path) => {
  test.each([
    ['amount__gte=1', [3, 1, 1, 1, 2]],
    ['ordering=amount', [null, 1, 1, 1, 2, 3]],
    ['ordering=-amount', [3, 2, 1, 1, 1, null]],
    ['ordering=shop__name', [3, 1, 1, 1, null, 2]],
    ['amount__isnull=true', [null]],
    ['search=tea', [1, 1, 1, 2]],
    ['search=a_', [null]],
  ])('?%s', async (query, expected) => {
    expect(await amounts(app, `/${path}?page_size=2&${query}`)).toEqual(expected);
  });
});

test('a count has every repeat of a row', async () => {
  expect((await app.get('/numbered?page_size=1')).body.count).toBe(6);
  expect((await app.get('/numbered?page_size=1&search=_')).body.count).toBe(1);
});

test.each([['x'], ['-1'], ['1', '2'], [null], ['99999999999']])('a cursor at %p is a 404', async (...p) => {
  const text = Buffer.from(JSON.stringify({ v: 1, o: '', p })).toString('base64url');
  expect((await app.get(`/cursor?cursor=${text}`)).status).toBe(404);
});

test('a lookup finds one row, and refuses to choose among several', async () => {
  expect((await app.get('/items/axb')).body).toEqual({ item: 'axb', amount: 3 });
  expect((await app.get('/items/axb/doubled')).body).toEqual({ amount: 6 });
  expect((await app.get('/items/tea')).status).toBe(409);
});

test('a serializer finds its rows, and their related rows', async () => {
  const shops = app.of(WithShopDto);
  expect(await shops.serialize(await shops.find({ amount: 3 }))).toEqual({ shop: { id: 2, name: 'North' } });
  expect(await shops.findMany({ skip: 1, take: 2 })).toHaveLength(2);
});

test('its rows can be nested and counted, whatever a handler loaded', async () => {
  const expected = [
    { name: 'South', lines: [], sold: 2 },
    { name: 'North', lines: Array(3).fill({ item: 'tea', amount: 1 }), sold: 4 },
  ];
  const shops = app.of(ShopDto);
  const orderBy = { id: 'asc' };
  for (const rows of [
    await shops.findMany({ take: 2 }),
    await db.prisma.shop.findMany({ orderBy, include: { lines: { where: { amount: 3 } } } }),
    await db.prisma.shop.findMany({ orderBy, select: shops.select() }),
  ])
    expect(await shops.serialize(rows)).toEqual(expected);
});

describe('under the scope of a related model', () => {
  const scoped = useApp(() => ({
    db,
    controllers,
    options: { scopes: { Shop: () => ({ name: 'North' }) } },
  }));

  test('an order that would tell of a hidden row is not used', async () => {
    expect(await amounts(scoped, '/numbered?amount__gte=1&ordering=-shop__name')).toEqual([3, 1, 1, 1, 2]);
  });
});

test('an export has every row, with more repeats than one batch holds', async () => {
  const data = Array.from({ length: 1200 }, (_, index) => ({
    id: 10 + index,
    secret: 0,
    item: 'jam',
    amount: 9,
    shopid: 1,
  }));
  await db.prisma.sale.createMany({ data });
  const { text } = await app.get('/numbered?format=ndjson&ordering=-amount');
  const exported = text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).amount);
  expect(exported).toEqual([...Array(1200).fill(9), 3, 2, 1, 1, 1, null]);
});
