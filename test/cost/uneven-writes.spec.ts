import { beforeEach, describe, expect, test } from 'vitest';
import { diceFor, seedsIn } from '../schemas/random/dice.js';
import { useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';
import { dto, nested, times } from '../writes/support.js';

// Large writes in which few rows look alike. On SQLite every other write waits for them, so their statements are counted.

const itemModel = (name, key) => `
  model ${name} {
    id       ${key}
    listId   Int
    list     List      @relation(fields: [listId], references: [id], onDelete: Cascade)
    position Int
    text     String?
    word     String    @default("it's")
    whole    Int?      @map("whole number")
    count    Int?      @default(7)
    real     Float?
    money    Decimal? // postgresql, mysql: @db.Decimal(8, 2)
    flag     Boolean?
    moment   DateTime?
    meta     Json?
    blob     Bytes?
    touched  DateTime  @updatedAt
    @@unique([listId, position])
  }`;

const { models, useDatabase } = await loadSchema(`
  model List {
    id       Int        @id @default(autoincrement())
    numbered Numbered[]
    named    Named[]
  }
  ${itemModel('Numbered', 'Int @id @default(autoincrement())')}
  ${itemModel('Named', 'String @id @default(cuid())')}`);

const VALUES = {
  text: ["'; --", '?', '2024-01-01T00:00:00.000Z', '007', null],
  word: ['a', 'b'],
  whole: [0, -5, null],
  count: [1, 7, null],
  real: [0.1, 3, 1e300, -1.2345678901234567e20, null],
  money: ['1.50', '-3', null],
  flag: [true, false, null],
  moment: ['2024-02-29T01:02:03.004Z', null],
  meta: [1, 2.5, 1e300, '', '12', 'DbNull', true, false, { a: [1] }, [], null],
  blob: ['AAEC/w==', 'YQ==', null],
};
const FIELDS = ['id', 'position', ...Object.keys(VALUES)];
const ITEMS = {
  numbered: [dto(models.Numbered, FIELDS), dto(models.Numbered, [...FIELDS, 'list'])],
  named: [dto(models.Named, FIELDS), dto(models.Named, [...FIELDS, 'list'])],
};
const listDto = (relation) => dto(models.List, ['id', relation], { [relation]: nested(ITEMS[relation][0]) });

/** Where each item of a list goes. */
const MOVES = {
  stay: (position) => position,
  up: (position) => position + 1,
  down: (position) => position - 1,
  round: (position, length) => (position + 1) % length,
  reverse: (position, length) => length - 1 - position,
};

const someValues = (dice) =>
  Object.fromEntries(
    Object.entries(VALUES).flatMap(([name, values]) => (dice.chance(0.5) ? [[name, dice.pick(values)]] : [])),
  );

function useLists() {
  const db = useDatabase();
  const app = useApp({ db });
  beforeEach(() => db.clear());

  /** Validates and saves, and gives the rows and the statements of the save. */
  async function save(Dto, input, instance) {
    const serializer = app.of(Dto);
    const many = Array.isArray(input);
    const result = await serializer.validate(input, { many, instance, partial: !!instance });
    expect(result.errors).toBeUndefined();
    let rows;
    const queries = await db.queriesOf(async () => (rows = await serializer.save(result.data, { instance })));
    return { rows, queries };
  }
  const stored = (relation, lists) =>
    db.prisma[relation].findMany({
      where: { listId: { in: lists.map(({ id }) => id) } },
      orderBy: [{ listId: 'asc' }, { position: 'asc' }],
    });
  /** One list of 500 items, each of which then takes the position of the next. Every third gets a text too. */
  async function shift() {
    const Dto = listDto('numbered');
    const { rows: list } = await save(Dto, { numbered: times(500, (position) => ({ position })) });
    const numbered = (await stored('numbered', [list])).map(({ id, position }) => ({
      id,
      position: position + 1,
      ...(position % 3 ? {} : { text: 'x' }),
    }));
    const { queries } = await save(Dto, { numbered }, list);
    expect((await stored('numbered', [list])).map(({ id, position }) => [id, position])).toEqual(
      numbered.map(({ id, position }) => [id, position]),
    );
    return queries;
  }
  return { db, save, stored, shift };
}

describe('rows that set different columns, and take each other’s positions', () => {
  const { db, save, stored } = useLists();
  const valuesOf = (rows) => rows.map((row) => FIELDS.slice(1).map((name) => row[name]));

  test.each(seedsIn(process.env.TEST_SEEDS ?? '1-5'))(
    'are stored as they are one by one, seed %i',
    async (seed) => {
      const dice = diceFor(seed);
      const relation = seed % 2 ? 'numbered' : 'named';
      const move = Object.values(MOVES)[seed % 5];
      // Only SQLite shares statements among such rows, so a server gets fewer.
      const length = provider === 'sqlite' ? dice.between(350, 600) : 40;
      const created = times(3, () => times(length, (position) => ({ position, ...someValues(dice) })));
      const changes = created.map((items) =>
        items.map(({ position }) => ({ position: move(position, length), ...someValues(dice) })),
      );

      const Dto = listDto(relation);
      const creating = await save(
        Dto,
        created.map((items) => ({ [relation]: items })),
      );
      const before = await stored(relation, creating.rows);
      await db.prisma[relation].updateMany({ data: { touched: new Date(0) } });
      const updating = await save(
        Dto,
        changes.map((items, list) => ({
          [relation]: items.map((item, index) => ({ id: before[list * length + index].id, ...item })),
        })),
        creating.rows,
      );
      const after = await stored(relation, creating.rows.slice(0, 1));

      // Some of the same rows are now written one by one, which Prisma does.
      const sample = before.slice(0, 40);
      const twin = await db.prisma.list.create({ data: {} });
      const [, Alone] = ITEMS[relation];
      const alone = [];
      for (const item of created[0].slice(0, sample.length))
        alone.push((await save(Alone, { ...item, list: twin.id })).rows);
      expect(valuesOf(sample)).toEqual(valuesOf(alone));
      const other = await db.prisma.list.create({ data: {} });
      for (const [index, item] of changes[0].slice(0, sample.length).entries())
        await save(Alone, { ...item, list: other.id }, alone[index]);
      const sampled = after.filter(({ id }) => sample.some((row) => row.id === id));
      expect(valuesOf(sampled)).toEqual(valuesOf(await stored(relation, [other])));
      // The middle row of a reversed list may have been sent nothing new.
      if (move !== MOVES.stay)
        expect(after.filter(({ touched }) => !touched.getTime()).length).toBeLessThan(2);
      if (provider === 'sqlite')
        expect(Math.max(creating.queries.length, updating.queries.length)).toBeLessThan(200);
    },
    60_000,
  );
});

describe('a few long lists whose rows each take the position of the next', () => {
  const { save, stored } = useLists();

  test('share a statement for each position', async () => {
    const Dto = listDto('numbered');
    const input = times(8, () => ({ numbered: times(60, (position) => ({ position })) }));
    const { rows: lists } = await save(Dto, input);
    const moved = (await stored('numbered', lists)).map(({ id, position }) => ({
      id,
      position: position + 1,
    }));
    const changes = times(8, (list) => ({ numbered: moved.slice(list * 60, (list + 1) * 60) }));
    const { queries } = await save(Dto, changes, lists);
    expect((await stored('numbered', lists)).map(({ id, position }) => ({ id, position }))).toEqual(moved);
    expect(queries.filter((sql) => /\bUPDATE\b.*\bSET\b/s.test(sql)).length).toBeLessThanOrEqual(60);
  });
});

describe.runIf(provider === 'sqlite')('on SQLite', () => {
  describe('a trigger', () => {
    const { db, shift } = useLists();

    test('sees no stand-in, and no column that a row did not set', async () => {
      await db.run('CREATE TABLE seen (what TEXT)');
      await db.run(
        `CREATE TRIGGER texts AFTER UPDATE OF text ON numbered BEGIN INSERT INTO seen VALUES ('text'); END`,
      );
      await db.run(
        `CREATE TRIGGER far AFTER UPDATE ON numbered WHEN NEW.position > 500 BEGIN INSERT INTO seen VALUES ('far'); END`,
      );
      await shift();
      expect(await db.prisma.$queryRawUnsafe('SELECT what FROM seen')).toEqual(
        times(167, () => ({ what: 'text' })),
      );
    });
  });

  describe('a column that the schema knows less of', () => {
    const { db, save, stored, shift } = useLists();

    test('keeps its own default, and a CHECK that refuses stand-ins refuses nothing else', async () => {
      expect((await shift()).length).toBeLessThan(100);
      await db.clear();
      await db.run('ALTER TABLE Numbered DROP COLUMN flag');
      await db.run('ALTER TABLE Numbered ADD COLUMN flag BOOLEAN DEFAULT true CHECK (position < 2000)');
      expect((await shift()).length).toBeGreaterThan(500);

      const dice = diceFor(0);
      const input = times(2, () => ({
        numbered: times(600, (position) => ({ position, ...someValues(dice), flag: undefined })),
      }));
      const { rows } = await save(listDto('numbered'), input);
      expect((await stored('numbered', rows)).map(({ flag }) => flag)).toEqual(times(1200, () => true));
    });
  });
});
