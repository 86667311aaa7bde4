import { beforeAll, describe, expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { isOurs, usesSql } from '../support/ways.js';
import { controllers, fillShops, schema, scopes, shop, ShopDto, watched } from './shops.js';

describe.runIf(usesSql)('on PostgreSQL', () => {
  const db = schema.useDatabase();
  const app = useApp(() => ({ db, controllers: controllers(), options: { scopes } }));
  beforeAll(() => fillShops(db.prisma));
  const get = (path) => watched(db, () => app.get(path));

  test.each([
    ['/shops', 5, [1, 2, 3, 4, 5]],
    ['/shops?page_size=2&page=2', 5, [3, 4]],
    ['/shops?page_size=2&page=3', 5, [5]],
    ['/shops?ordering=-town.name,-name&page_size=2', 5, [5, 3]],
    ['/shops?name__in=Shop 2,Shop 4', 2, [2, 4]],
    ['/shops?town__name=Town 2&search=shop&page_size=1', 3, [1]],
    ['/shops?name=None', 0, []],
  ])('%s is one statement, with its count, lists, aggregates and scopes', async (path, count, ids) => {
    const { result, ours, prismas } = await get(path);
    expect(result.body).toMatchObject({ count, results: ids.map((id) => shop(id)) });
    expect([ours.length, prismas]).toEqual([1, 0]);
  });

  test.each([
    ['/shops/3', 200],
    ['/shops/9', 404],
  ])('so is the row %s', async (path, status) => {
    const { result, ours, prismas } = await get(path);
    expect([result.status, ours.length, prismas]).toEqual([status, 1, 0]);
  });

  test('so is each page by cursor', async () => {
    const seen = [];
    for (let path = '/cursor'; path;) {
      const { result, ours, prismas } = await get(path);
      expect([ours.length, prismas]).toEqual([1, 0]);
      seen.push(...result.body.results);
      path = result.body.next;
    }
    expect(seen.toSorted((a, b) => a.id - b.id)).toEqual([1, 2, 3, 4, 5].map((id) => shop(id)));
  });

  test('so is a batch of an export', async () => {
    const { result, ours, prismas } = await get('/shops?format=csv');
    expect(result.text.match(/Shop \d/g)).toHaveLength(5);
    expect([ours.length, prismas]).toEqual([1, 0]);
  });

  test('so are the related rows in the response to a write', async () => {
    const queries = await db.queriesOf(async () => {
      expect((await app.patch('/shops/2', { name: 'Shop 2' })).body).toEqual(shop(2));
    });
    expect(queries.filter((sql) => /"(Town|Country|Ware|Clerk)"/.test(sql)).map(isOurs)).toEqual([true]);
  });

  test('no rows are completed by no statement', async () => {
    expect(await db.queriesOf(() => app.of(ShopDto).serialize([]))).toEqual([]);
  });

  test('its text depends on no value, page or length of a list', async () => {
    const texts = new Set();
    for (const query of [
      'name__in=a,b&search=b&page_size=9',
      'name__in=Shop 1,Shop 2,Shop 3&search=Shop&page_size=1&page=2',
      `name__in=x,y&page_size=2&search=${encodeURIComponent(`');--$1`)}`,
    ]) {
      const { result, ours } = await get(`/shops?${query}`);
      expect([result.status, ours.length]).toEqual([200, 1]);
      texts.add(ours[0]);
    }
    expect(texts.size).toBe(1);
  });

  test('every table has its schema', async () => {
    const [sql] = (await get('/shops')).ours;
    const tables = sql.match(/(?<=(?:FROM|JOIN) )"\S+/g);
    expect(new Set(tables)).toEqual(
      new Set(
        ['Shop', 'Town', 'Country', 'Ware', 'Clerk', '_ClerkToShop'].map((name) => `"public"."${name}"`),
      ),
    );
  });

  test('describe() shows it, and names what a request narrows', () => {
    const text = app.of(ShopDto).describe();
    expect(text).toContain('WITH b0 AS');
    expect(text).toContain("A request's conditions narrow Shop.wares.");
  });
});
