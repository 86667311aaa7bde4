import { beforeAll, describe, expect, test } from 'vitest';
import { cursor, ModelViewSet, OnCreate, ReadOnlyModelViewSet } from 'nest-serializers';
import { viewSetAt } from '../declaring/serving.js';
import { dtoOf } from '../output/library.js';
import { useApp } from '../support/app.js';
import { startupReport } from '../support/report.js';
import { loadSchema } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(
  `model Sale {
    id     Int    @id @default(autoincrement())
    town   String
    amount Int
    spots  Spot[]
    @@map("sale")
  }
  model Spot {
    id     Int  @id @default(autoincrement())
    size   Int
    place  Unsupported("text")
    saleId Int?
    sale   Sale? @relation(fields: [saleId], references: [id])
  }
  model Legacy {
    id  Int @id @default(autoincrement())
    old Int @ignore
  }
  view Keyed {
    id   Int    @unique
    town String
    @@map("keyed")
  }
  view Keyless {
    town   String
    amount Int
    @@map("keyless")
  }`,
  {
    previewFeatures: ['views'],
    sql: [
      'CREATE VIEW keyed AS SELECT id, town FROM sale',
      'CREATE VIEW keyless AS SELECT town, amount FROM sale',
    ],
  },
);

const all = (model) => dtoOf(model, { fields: 'all' });
const db = useDatabase();

class WritingDto extends all(models.Keyed) {
  @OnCreate() create({ id, town }, ctx) {
    return ctx.db.sale.create({ data: { id, town, amount: 0 } });
  }
}
class Deleting extends ModelViewSet(WritingDto, { name: 'written' }) {
  async performDestroy(row, ctx) {
    await ctx.db.sale.delete({ where: { id: row.id } });
  }
}

const app = useApp(() => ({
  db,
  controllers: [
    viewSetAt('keyed', all(models.Keyed), { bulk: true }),
    viewSetAt('keyless', all(models.Keyless), {
      filter: ['town'],
      search: ['town'],
      ordering: ['amount'],
      export: ['csv'],
    }),
    viewSetAt('scrolled', all(models.Keyless), { name: 'scrolled', pagination: cursor({ size: 2 }) }),
    viewSetAt('towns', all(models.Keyless), { name: 'town', lookup: 'town' }),
    viewSetAt('spots', all(models.Spot)),
    viewSetAt('written', WritingDto, {}, Deleting),
  ],
}));
const ROWS = [
  { town: 'a', amount: 2 },
  { town: 'a', amount: 3 },
  { town: 'b_', amount: 1 },
];
beforeAll(() => db.prisma.sale.createMany({ data: ROWS.toReversed() }));

describe('a view', () => {
  test.each([
    'post /keyed',
    'patch /keyed',
    'put /keyed/1',
    'patch /keyed/1',
    'delete /keyed/1',
    'post /keyless',
  ])('answers %s with 405', async (request) => {
    const [method, path] = request.split(' ');
    const { status, headers } = await app[method](path, {});
    expect([status, headers.get('allow')]).toEqual([405, 'GET, HEAD, OPTIONS']);
  });

  test('is read by its key', async () => {
    expect((await app.get('/keyed/1')).body).toEqual({ id: 1, town: 'b_' });
  });

  test('takes the writes that the app does itself', async () => {
    expect((await app.post('/written', { id: 9, town: 'z' })).body).toEqual({ id: 9, town: 'z' });
    expect((await app.put('/written/9', { id: 9, town: 'y' })).status).toBe(405);
    expect((await app.delete('/written/9')).status).toBe(204);
  });
});

describe('a view with no key', () => {
  test.each([
    ['', ROWS],
    ['?town=a&ordering=-amount', [ROWS[1], ROWS[0]]],
    ['?search=b', [ROWS[2]]],
    ['?search=_', [ROWS[2]]],
    ['?fields=amount', ROWS.map(({ amount }) => ({ amount }))],
  ])('is listed at %j', async (query, results) => {
    expect((await app.get(`/keyless${query}`)).body).toMatchObject({ count: results.length, results });
  });

  test('is paged by a cursor, and exported', async () => {
    const { body } = await app.get('/scrolled');
    expect([...body.results, ...(await app.get(body.next)).body.results]).toEqual(ROWS);
    expect((await app.get('/keyless?format=csv')).text.trim().split('\r\n').slice(1)).toEqual([
      'a,2',
      'a,3',
      'b_,1',
    ]);
  });

  test('is read by a lookup', async () => {
    expect((await app.get('/towns/b_')).body).toEqual(ROWS[2]);
  });
});

test('a model with a required Unsupported column takes every write but a create', async () => {
  expect((await app.post('/spots', { size: 1 })).status).toBe(405);
  expect((await app.patch('/spots/1', { size: 1 })).status).toBe(404);
});

describe('at start-up', () => {
  const textOf = async (controller) => (await startupReport({ db, controllers: [controller] })).text;
  const nesting = dtoOf(models.Sale, {
    fields: ['town', 'amount', 'spots'],
    extra: { spots: { serializer: () => all(models.Spot) } },
  });

  test.each([
    [
      all(models.Keyed),
      "Keyed is a view, so these actions cannot work and are not served: create, update, partialUpdate, destroy. Say actions: ['list', 'retrieve'].",
    ],
    [all(models.Keyless), 'ThingsController: Keyless has no key'],
    [all(models.Spot), 'ThingsController: Spot.place is required and of a type that Prisma does not support'],
    [all(models.Legacy), 'ThingsController: Legacy.old is required and marked @ignore'],
    [nesting, 'Dto.spots: Spot.place is required'],
  ])('warning %# names the cause', async (dto, text) => {
    expect(await textOf(viewSetAt('things', dto))).toContain(text);
  });

  test.each([
    ReadOnlyModelViewSet(all(models.Keyed)),
    ModelViewSet(all(models.Keyless), { actions: ['list'] }),
    ModelViewSet(all(models.Spot), { actions: ['list', 'update'] }),
    ModelViewSet(all(models.Legacy), { actions: ['list', 'update'] }),
  ])('viewset %# says what it serves, and gets none', async (base) => {
    expect(await textOf(viewSetAt('things', undefined, {}, base))).toBe('');
  });
});
