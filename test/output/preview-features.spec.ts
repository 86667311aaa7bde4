import { beforeAll, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import { cursor, MethodField, ModelSerializer, ModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { walk } from '../support/pages.js';
import { loadSchema, provider } from '../support/schema.js';

const isPostgres = provider === 'postgresql';
const { models, useDatabase, Prisma } = await loadSchema(
  `
  enum Mood {
    glad @map("so glad")
    sad
  }
  model Sample {
    id     Int      @id
    price  Decimal  // postgresql, mysql: @db.Decimal(30, 8)
    big    BigInt
    ratio  Float
    small  Float    // postgresql: @db.Real
    bytes  Bytes
    at     DateTime
    day    DateTime // postgresql, mysql: @db.Date
    time   DateTime // postgresql, mysql: @db.Time(3)
    json   Json
    mood   Mood
    ${isPostgres ? 'prices Decimal[] @db.Decimal(30, 8)\n bigs BigInt[]\n blobs Bytes[]\n moods Mood[]' : ''}
    ownerId Int
    owner  Owner    @relation("owned", fields: [ownerId], references: [id])
    boxes  Box[]    @relation("main")
    spares Box[]    @relation("spares")
  }
  model Owner {
    id      Int      @id
    samples Sample[] @relation("owned")
  }
  model Box {
    id       Int      @id
    sampleId Int?
    sample   Sample?  @relation("main", fields: [sampleId], references: [id])
    spares   Sample[] @relation("spares")
  }`,
  { previewFeatures: ['relationJoins', 'strictUndefinedChecks'] },
);

class SampleDto extends ModelSerializer(models.Sample, { exclude: ['owner', 'spares'] }) {}
const nested = { serializer: () => SampleDto, readOnly: true };
class BoxDto extends ModelSerializer(models.Box, {
  fields: ['id', 'sample', 'spares'],
  extra: { sample: nested, spares: nested },
}) {
  @MethodField({ select: { _count: { select: { spares: true } } } })
  spareCount(box) {
    return box._count.spares;
  }
}
class OwnerDto extends ModelSerializer(models.Owner, { fields: ['samples'], extra: { samples: nested } }) {}

@Controller('boxes')
class BoxesController extends ModelViewSet(BoxDto, {
  filter: { sample: ['isnull'] },
  ordering: ['sample.price', 'sample.big'],
  pagination: cursor(),
}) {}
@Controller('owners')
class OwnersController extends ModelViewSet(OwnerDto, { actions: ['retrieve'] }) {}

const db = useDatabase();
const controllers = [BoxesController, OwnersController];
const app = useApp(() => ({ db, controllers }));

// SQLite stores a decimal as a float. Elsewhere these three are one float, and differ in their last digit.
const priceOf = (id) => (provider === 'sqlite' ? `${4 - id}.5` : `1234567890.1234567${4 - id}`);
let samples;

beforeAll(async () => {
  await db.prisma.owner.create({ data: { id: 1 } });
  for (const id of [1, 2, 3]) {
    const [price, big, bytes] = [
      priceOf(id),
      2n ** 62n - BigInt(id),
      Uint8Array.from({ length: 90 }, (_, at) => at * 3),
    ];
    const at = new Date('2024-03-30T10:00:00.123Z');
    const json = { list: [1, null, '2024-03-30T10:00:00Z'], tiny: 1e-7 };
    const lists = isPostgres && { prices: [price], bigs: [big], blobs: [bytes], moods: ['sad', 'glad'] };
    await db.prisma.sample.create({
      data: {
        id,
        price,
        big,
        ratio: 0.1 + 0.2,
        small: 0.1,
        bytes,
        at,
        day: at,
        time: at,
        json,
        mood: 'glad',
        ownerId: 1,
        ...lists,
      },
    });
    await db.prisma.box.create({ data: { id, sampleId: id, spares: { connect: { id } } } });
  }
  await db.prisma.box.create({ data: { id: 4 } });
  samples = await app.of(SampleDto).serialize(await db.prisma.sample.findMany({ orderBy: { id: 'asc' } }));
});

const box = (id) => ({ id, sample: samples[id - 1], spares: [samples[id - 1]], spareCount: 1 });
const ids = (rows) => rows.map(({ id }) => id);

describe('under relationJoins', () => {
  test('a nested row is the same as one that is read alone', async () => {
    expect(samples[0]).toMatchObject({ price: priceOf(1), big: '4611686018427387903' });
    expect((await app.get('/boxes/1')).body).toEqual(box(1));
    expect((await app.patch('/boxes/1', {})).body).toEqual(box(1));
    expect((await app.get('/owners/1')).body).toEqual({ samples });
    for (const size of [2, 100])
      expect(await walk(app, `/boxes?sample__isnull=false&page_size=${size}`)).toEqual([1, 2, 3].map(box));
  });

  test.each(['price', 'big'])('a cursor holds every digit of a related %s', async (name) => {
    expect(ids(await walk(app, `/boxes?sample__isnull=false&page_size=1&ordering=sample__${name}`))).toEqual([
      3, 2, 1,
    ]);
  });

  test("so do rows that the app reads with the serializer's select", async () => {
    const boxes = app.of(BoxDto);
    const row = await db.prisma.box.findUnique({ where: { id: 1 }, select: boxes.select() });
    expect(await boxes.serialize(row)).toEqual(box(1));
  });

  test('a value that a handler has changed stays, and so do its own objects', async () => {
    const include = { sample: { omit: isPostgres ? { bigs: true } : {} } };
    const rows = await db.prisma.box.findMany({ where: { id: { lte: 2 } }, orderBy: { id: 'asc' }, include });
    rows[1].sample.price = new Prisma.Decimal('7.5');
    const { price } = rows[0].sample;
    const outputs = await app.of(BoxDto).serialize(rows);
    expect(outputs.map(({ sample }) => sample.price)).toEqual([
      priceOf(1),
      expect.stringMatching(/^7\.50*$/),
    ]);
    expect(rows[0].sample.price).toBe(price);
  });

  test('rows that a serializer has found are not read again', async () => {
    const owners = app.of(OwnerDto);
    const owner = await owners.find({ id: 1 });
    expect(await db.queriesOf(() => owners.serialize(owner))).toEqual([]);
  });
});

describe('under strictUndefinedChecks', () => {
  const { skip } = Prisma;
  const scopes = { Sample: (ctx) => ({ id: ctx.query.has('only') ? Number(ctx.query.get('only')) : skip }) };
  const scoped = useApp(() => ({ db, controllers, options: { scopes } }));

  test.each([
    ['sample__isnull=false', [1, 2, 3]],
    ['sample__isnull=true', [4]],
    ['sample__isnull=false&ordering=sample__big', [3, 2, 1]],
    ['sample__isnull=false&only=2', [2]],
    ['sample__isnull=true&only=2', [1, 3, 4]],
  ])('Prisma.skip in a scope is no condition: ?%s', async (query, expected) => {
    expect(ids(await walk(scoped, `/boxes?page_size=2&${query}`))).toEqual(expected);
  });

  test('such a scope leaves nested rows and counts whole', async () => {
    expect((await scoped.get('/boxes/1')).body).toEqual(box(1));
  });

  test("Prisma.skip in a caller's arguments is no condition", async () => {
    const boxes = scoped.of(BoxDto);
    expect(
      ids(await boxes.findMany({ where: { id: skip, sampleId: { not: null } }, take: skip, orderBy: skip })),
    ).toEqual([1, 2, 3]);
    expect(ids(await boxes.findMany({ where: skip, take: undefined }))).toEqual([1, 2, 3, 4]);
    expect((await boxes.find({ id: 2, sampleId: skip })).id).toBe(2);
    expect(ids(await boxes.list({}, {}, { id: skip }))).toEqual([1, 2, 3, 4]);
  });

  test("undefined in a caller's where is still refused, as the app has asked", async () => {
    await expect(app.of(BoxDto).findMany({ where: { id: undefined } })).rejects.toThrow(/undefined/);
  });
});
