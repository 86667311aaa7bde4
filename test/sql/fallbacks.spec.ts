import { PrismaPg } from '@prisma/adapter-pg';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { startApp } from '../support/app.js';
import { dtoWith } from '../support/declare.js';
import { isOurs, usesSql } from '../support/ways.js';
import { dto, nested } from '../writes/support.js';
import { controllers, fillShops, schema, scopes, shop, ShopDto, WareDto, watched } from './shops.js';

const { models, PrismaClient } = schema;
const db = schema.useDatabase();
beforeAll(() => fillShops(db.prisma));

async function start(prisma = db.prisma, options = {}) {
  const app = await startApp({ prisma, controllers: controllers(), options: { scopes, ...options } });
  onTestFinished(() => app.close());
  return app;
}

function connect(options) {
  const prisma = new PrismaClient({ adapter: new PrismaPg(db.url, options) });
  onTestFinished(() => prisma.$disconnect());
  return prisma;
}

/** A database of this test's own, in which the first shop shows 12,000 wares. */
async function withLongList() {
  const large = await schema.openDatabase();
  onTestFinished(() => large.close());
  await fillShops(large.prisma);
  await large.run(
    `INSERT INTO "Ware" (name, price, "shopId") SELECT 'More', n, 1 FROM generate_series(4, 12000) n`,
  );
  return large;
}

test.skipIf(usesSql)('without SQL of our own, Prisma reads', async () => {
  const app = await start();
  const { result, ours } = await watched(db, () => app.get('/shops/1'));
  expect([result.body, ours]).toEqual([shop(1), []]);
});

describe.runIf(usesSql)('Prisma reads', () => {
  test.each([
    ['the module has sql: false', () => [db.prisma, { sql: false }]],
    ['the client is extended or wrapped', () => [db.prisma.$extends({})]],
    ['the client is extended or wrapped', () => [new Proxy(db.prisma, {})]],
  ])('if %s', async (reason, parts) => {
    const app = await start(...parts());
    const { result, ours } = await watched(db, () => app.get('/shops/1'));
    expect([result.body, ours]).toEqual([shop(1), []]);
    expect(app.of(ShopDto).describe()).toContain(`No SQL of our own, because ${reason}.`);
  });

  test('with models of format 1, which do not say their schemas', async () => {
    const { Shop } = schema.models;
    Shop.knowsDbSchema = false;
    onTestFinished(() => void (Shop.knowsDbSchema = true));
    const app = await start();
    const { result, ours } = await watched(db, () => app.get('/shops/1'));
    expect([result.body, ours]).toEqual([shop(1), []]);
    expect(app.of(ShopDto).describe()).toContain('until prisma generate is run again');
  });

  test('a model whose method was replaced, so that the replacement counts', async () => {
    const prisma = connect();
    vi.spyOn(prisma.shop, 'findMany').mockResolvedValue([]);
    expect((await (await start(prisma)).get('/shops')).body.results).toEqual([]);
  });

  test("in a transaction of the app's", async () => {
    const serializer = (await start()).of(ShopDto);
    const { result, ours } = await watched(db, () =>
      db.prisma.$transaction((tx) => serializer.findMany({ take: 1 }, { db: tx })),
    );
    expect([result.length, ours]).toEqual([1, []]);
  });

  test('for a client of prismaFor that hides rows by an extension, and not for the others', async () => {
    const hiding = db.prisma.$extends({ query: { shop: { findMany: () => [] } } });
    const app = await start(db.prisma, {
      prismaFor: (ctx) => (ctx.request?.headers.hiding ? hiding : db.prisma),
    });
    for (let round = 0; round < 2; round++) {
      const plain = await watched(db, () => app.get('/shops/1'));
      expect([plain.result.body, plain.ours.length]).toEqual([shop(1), 1]);
      expect((await app.get('/shops/1', { hiding: 'yes' })).status).toBe(404);
    }
  });

  test.each([
    ['a test of Json', { where: { details: { path: ['floors'], equals: 2 } } }, [2]],
    ['an empty NOT', { where: { NOT: {} }, take: 1 }, [1]],
    ['a negative take', { take: -2, orderBy: { id: 'asc' } }, [4, 5]],
    ['a cursor', { cursor: { id: 4 }, orderBy: { id: 'asc' } }, [4, 5]],
    ['distinct', { distinct: ['townId'], orderBy: { id: 'asc' } }, [1, 2]],
  ])('with %s', async (_, args, ids) => {
    const serializer = (await start()).of(ShopDto);
    const { result, ours } = await watched(db, () => serializer.findMany(args));
    expect([await serializer.serialize(result), ours]).toEqual([ids.map((id) => shop(id)), []]);
  });

  test('only the part that is in doubt', async () => {
    const weighed = { weight: { source: 'wares.weight', aggregate: 'sum' } };
    const serializer = (await start()).of(dtoWith(models.Shop, ['id', 'clerks'], weighed));
    const { result, ours, prismas } = await watched(db, () => serializer.findMany({ take: 1 }));
    expect(await serializer.serialize(result)).toEqual([{ id: 1, clerks: [1, 2, 3], weight: 1.5 }]);
    expect([ours.length, prismas]).toEqual([1, 1]);
    expect(serializer.describe()).toContain('Prisma reads Shop.wares, because the sum of Ware.weight');
  });

  test('the first rows of a list that is too long for one statement, with no second try for some time', async () => {
    const large = await withLongList();
    const cut = dto(models.Shop, ['wares'], { wares: nested(WareDto, { readOnly: true, take: 2 }) });
    const serializer = (await start(large.prisma)).of(cut);
    for (const isTried of [true, false]) {
      const { result, ours } = await watched(large, () => serializer.findMany({ take: 1 }));
      expect(await serializer.serialize(result)).toEqual([{ wares: shop(1).wares }]);
      expect(ours.map((sql) => sql.includes('"Ware"'))).toEqual([isTried]);
    }
  });
});

describe.runIf(usesSql)("the adapter's options", () => {
  test("schema leads to that tenant's tables, and to no other's", async () => {
    const tables = ['Country', 'Town', 'Shop', 'Ware', 'Clerk', '_ClerkToShop'];
    await db.run([
      'CREATE SCHEMA "other tenant"',
      ...tables.map((name) => `CREATE TABLE "other tenant"."${name}" AS TABLE "${name}"`),
      `UPDATE "other tenant"."Shop" SET name = 'Store ' || id`,
      `DELETE FROM "other tenant"."_ClerkToShop" WHERE "A" > 1`,
    ]);
    const other = connect({ schema: 'other tenant' });
    const app = await start(db.prisma, {
      prismaFor: (ctx) => (ctx.request?.headers.other ? other : db.prisma),
    });
    expect((await app.get('/shops/1')).body).toEqual(shop(1));
    expect((await app.get('/shops/1', { other: 'yes' })).body).toEqual({ ...shop(1, 'Store'), clerks: [1] });
    expect((await start(other)).of(ShopDto).describe()).toContain('FROM "other tenant"."Shop"');
  });

  test('with named statements, a page stays right once PostgreSQL keeps its plan', async () => {
    const names = new Map();
    const statementNameGenerator = ({ sql }) => names.get(sql) ?? names.set(sql, `s${names.size}`).get(sql);
    const app = await start(connect({ statementNameGenerator }));
    for (let round = 0; round < 20; round++) {
      const page = 1 + (round % 5);
      expect((await app.get(`/shops?page_size=1&page=${page}`)).body.results).toEqual([shop(page)]);
    }
    expect([...names.keys()].filter((sql) => isOurs(sql))).toHaveLength(1);
  });
});
