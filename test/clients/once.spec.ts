import { ModelSerializer, ModelViewSet } from 'nest-serializers';
import { Controller } from '@nestjs/common';
import { beforeEach, describe, expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';

const { models, useDatabase } = await loadSchema(
  `model Crate {
    id     Int     @id @default(autoincrement())
    code   String  @unique
    owner  String  @default("")
    size   Int     @default(1)
    labels Label[]
  }

  model Label {
    id     Int     @id
    crates Crate[]
  }`,
  {
    // Validation knows nothing of this index, so only the database can refuse a row for it.
    sql: {
      sqlite: 'CREATE UNIQUE INDEX sizes ON "Crate" (size)',
      postgresql: 'CREATE UNIQUE INDEX sizes ON "Crate" (size)',
      mysql: 'CREATE UNIQUE INDEX sizes ON Crate (size)',
    },
  },
);

class CrateDto extends ModelSerializer(models.Crate, { fields: ['id', 'code', 'size', 'labels'] }) {}

@Controller('crates')
class CratesController extends ModelViewSet(CrateDto, { bulk: true }) {}

const db = useDatabase();
const upTo = (count, from = 1) => Array.from({ length: count }, (_, index) => from + index);
const crates = (count) => upTo(count).map((size) => ({ code: `c${size}`, size }));
/** The data of each row that the extension has seen being written. */
let seen;
beforeEach(async () => {
  seen = [];
  await db.clear();
});

function stamp({ args, query, operation }) {
  if (!/^(?:create|update)/.test(operation)) return query(args);
  seen.push(...[args.data].flat());
  const stamped = (data) => ({ ...data, owner: 'ann' });
  return query({ ...args, data: Array.isArray(args.data) ? args.data.map(stamped) : stamped(args.data) });
}

describe.each([
  ['every operation', { $allOperations: stamp }],
  ['create and update alone', { create: stamp, update: stamp }],
])('an extension of %s', (_, crate) => {
  const app = useApp(() => ({
    prisma: db.prisma.$extends({ query: { crate } }),
    controllers: [CratesController],
    options: { limits: { listItems: 12_000 } },
  }));

  test('sees each row of a batch once, and its changes are stored', async () => {
    expect((await app.post('/crates', crates(30))).status).toBe(201);
    expect(seen).toEqual(crates(30));
    expect(await db.prisma.crate.count({ where: { owner: 'ann' } })).toBe(30);
  });

  test.each([1, 17, 29])('sees no row twice when the database refuses row %i', async (index) => {
    const { status, body } = await app.post('/crates', crates(30).with(index, { code: 'twin', size: 1 }));
    expect([status, Object.keys(body)]).toEqual([400, [String(index)]]);
    expect(new Set(seen.map(({ code }) => code)).size).toBe(seen.length);
    expect(await db.prisma.crate.count()).toBe(0);
  });

  test('sees one write with all the links, however many statements they take', async () => {
    const count = provider === 'sqlite' ? 900 : 5100;
    await db.prisma.label.createMany({ data: upTo(count * 2).map((id) => ({ id })) });
    const created = await app.post('/crates', { code: 'a', labels: upTo(count) });
    const changed = await app.patch(`/crates/${created.body.id}`, { labels: upTo(count, count + 1) });
    expect([created.body.labels, changed.body.labels]).toEqual([upTo(count), upTo(count, count + 1)]);
    expect(seen.map(({ labels }) => [labels.connect.length, labels.disconnect?.length])).toEqual([
      [count, undefined],
      [count, count],
    ]);
  });
});
