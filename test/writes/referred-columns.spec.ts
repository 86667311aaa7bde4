import { beforeEach, describe, expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';
import { column, dto, times, viewset } from './support.js';

// Unique columns other than the key, which other rows refer to and follow.

const TEXT = `
  model Code {
    id    Int     @id
    text  String? @unique
    alias String? @unique
    uses  Use[]
  }
  model Use {
    id   Int     @id
    text String?
    code Code?   @relation(fields: [text], references: [text], onUpdate: Cascade)
  }
  model Person {
    id   Int   @id
    desk Desk?
  }
  model Desk {
    id       Int       @id
    personId Int?      @unique
    person   Person?   @relation(fields: [personId], references: [id])
    bookings Booking[]
  }
  model Booking {
    id       Int   @id
    personId Int?
    desk     Desk? @relation(fields: [personId], references: [personId], onUpdate: Cascade)
  }`;

const SCHEMAS = [
  ['foreignKeys', await loadSchema(TEXT)],
  ['prisma', await loadSchema(TEXT, { datasource: 'relationMode = "prisma"' })],
];

describe.each(SCHEMAS)('under relationMode %s', (mode, { models, useDatabase }) => {
  const db = useDatabase();
  const app = useApp({
    db,
    controllers: [
      viewset('codes', dto(models.Code, ['id', 'text', 'alias']), { bulk: true }),
      viewset('desks', dto(models.Desk, ['id', 'person']), { bulk: true }),
    ],
  });
  beforeEach(() => db.clear());

  async function addCodes(count) {
    await db.prisma.code.createMany({
      data: times(count, (id) => ({ id, text: `c${id}`, alias: `c${id}` })),
    });
    await db.prisma.use.createMany({ data: times(count, (id) => ({ id, text: `c${id}` })) });
  }

  test.each([
    ['two are swapped', 2, (id) => `c${1 - id}`],
    ['many get new values', 40, (id) => `d${id}`],
    ['each of many takes the next', 420, (id) => `c${id + 1}`],
  ])(
    'rows follow the values that they refer to when %s',
    async (_, count, textOf) => {
      await addCodes(count);
      const { status } = await app.patch(
        '/codes',
        times(count, (id) => ({ id, text: textOf(id) })),
      );
      expect([status, await column(db.prisma.use, 'text')]).toEqual([200, times(count, textOf)]);
    },
    30_000,
  );

  test.runIf(provider === 'sqlite' && mode === 'prisma')(
    'so do those of a table that the schema lacks',
    async () => {
      await addCodes(420);
      await db.run('CREATE TABLE stranger (alias TEXT REFERENCES code (alias) ON UPDATE CASCADE)');
      await db.run('INSERT INTO stranger SELECT alias FROM Code');
      const { status } = await app.patch(
        '/codes',
        times(420, (id) => ({ id, alias: `c${id + 1}` })),
      );
      const lost = await db.prisma.$queryRawUnsafe('SELECT alias FROM stranger WHERE alias IS NULL');
      await db.run('DROP TABLE stranger');
      expect([status, lost]).toEqual([200, []]);
    },
  );

  test('a swap that only a null allows is made unless a row would lose its reference', async () => {
    await db.prisma.person.createMany({ data: [{ id: 1 }, { id: 2 }] });
    await db.prisma.desk.createMany({ data: [1, 2].map((id) => ({ id, personId: id })) });
    const seat = (...people) =>
      app.patch(
        '/desks',
        people.map((person, index) => ({ id: index + 1, person })),
      );
    expect((await seat(2, 1)).status).toBe(200);
    await db.prisma.booking.createMany({ data: [1, 2].map((id) => ({ id, personId: id })) });
    expect([(await seat(1, 2)).status, await column(db.prisma.booking, 'personId')]).toEqual([400, [1, 2]]);
  });
});
