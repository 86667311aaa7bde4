import { inspect } from 'node:util';
import { beforeEach, describe, expect, test } from 'vitest';
import fc from 'fast-check';
import { useApp } from '../support/app.js';
import { codes } from '../support/client.js';
import { loadSchema, provider } from '../support/schema.js';
import { dto, nested, times } from '../writes/support.js';

// Many rows share their statements, in SQL of our own. A client whose extension sees every call never gets that
// SQL, so what it stores for the same input is the reference.

const { models, useDatabase } = await loadSchema(`
  model Board {
    id        Int      @id @default(autoincrement()) @map("board id")
    name      String   @default("it's \\"new\\"")
    mood      Mood     @default(CALM)
    isOpen    Boolean  @default(true)
    weight    Float    @default(1.5)
    price     Decimal  @default(0) // postgresql, mysql: @db.Decimal(8, 2)
    big       BigInt?
    day       DateTime? // postgresql, mysql: @db.Date
    meta      Json?
    createdAt DateTime @default(now())
    updatedAt DateTime @updatedAt
    cards     Card[]
    seats     Seat[]
    labels    Label[]
    follows   Board[]  @relation("Following")
    fans      Board[]  @relation("Following")

    @@map("the boards")
  }

  enum Mood {
    CALM @map("calm one")
    BUSY
  }

  model Card {
    id       Int   @id @default(autoincrement())
    position Int // postgresql, mysql: @db.SmallInt
    boardId  Int
    board    Board @relation(fields: [boardId], references: [id], onDelete: Cascade)

    @@unique([boardId, position])
  }

  model Seat {
    boardId Int
    board   Board  @relation(fields: [boardId], references: [id], onDelete: Cascade)
    code    String
    note    String

    @@id([boardId, code])
  }

  model Label {
    code   String  @id
    boards Board[]
  }`);

const VALUES = ['name', 'mood', 'isOpen', 'weight', 'price', 'big', 'day', 'meta'];
const Board = dto(models.Board, ['id', ...VALUES, 'cards', 'seats', 'labels', 'follows'], {
  cards: nested(dto(models.Card, ['id', 'position'])),
  seats: nested(dto(models.Seat, ['code', 'note'])),
  day: { type: 'date' },
});
const LABELS = ['a', "b'; --", '007', '😀', 'e', 'f'];
const BOARDS = 60;
/** Up to a thousand new rows are left to Prisma. */
const MANY = 1001;

const [ours, prismas] = [useDatabase(), useDatabase()];
const extended = () =>
  prismas.prisma.$extends({ query: { $allOperations: ({ args, query }) => query(args) } });
const options = { limits: { listItems: MANY } };
const app = useApp({ db: ours, options });
const reference = useApp(() => ({ prisma: extended(), options }));

async function reset() {
  for (const db of [ours, prismas]) {
    await db.clear();
    await db.prisma.label.createMany({ data: LABELS.map((code) => ({ code })) });
  }
}
beforeEach(reset);

async function write(target, input, instance) {
  const boards = target.of(Board);
  const { data, errors } = await boards.validate(input, { many: true, partial: !!instance, instance });
  expect(errors).toBeUndefined();
  return boards.save(data, { instance });
}

const refusalOf = (serializer, data) =>
  app
    .of(serializer)
    .save(data)
    .catch((thrown) => thrown);

const byId = { orderBy: { id: 'asc' } };
const stateOf = ({ prisma }) =>
  prisma.board.findMany({
    ...byId,
    omit: { createdAt: true, updatedAt: true },
    include: {
      cards: byId,
      seats: { orderBy: { code: 'asc' } },
      labels: { orderBy: { code: 'asc' } },
      follows: { ...byId, select: { id: true } },
    },
  });

/** Makes the same write through both clients, and gives the queries that ours took. */
async function writeBoth(input, isUpdate) {
  const rowsIn = ({ prisma }) => (isUpdate ? prisma.board.findMany(byId) : undefined);
  const instance = await rowsIn(ours);
  const queries = await ours.queriesOf(() => write(app, input, instance));
  await write(reference, input, await rowsIn(prismas));
  expect(await stateOf(ours)).toEqual(await stateOf(prismas));
  return queries;
}

const values = fc.record({
  name: fc.constantFrom("'; --", '$1 ?', '2024-01-01T00:00:00.000Z', '007', '😀 \\'),
  mood: fc.constantFrom('CALM', 'BUSY'),
  isOpen: fc.boolean(),
  weight: fc.constantFrom(0.1, -3, 1e-7, 123456.789),
  price: fc.constantFrom('0.10', '12', '999999.99'),
  big: fc.constantFrom(null, '-1', '9223372036854775807'),
  day: fc.constantFrom(null, '2024-02-29'),
  meta: fc.constantFrom(null, [1, null], { a: { $type: '"' } }),
});
const boardsOf = (board) => fc.array(board, { minLength: BOARDS, maxLength: BOARDS });
const only = (names, object) => Object.fromEntries(names.map((name) => [name, object[name]]));

test('a list of rows with children and links is stored as Prisma stores it, in few statements', async () => {
  const created = fc.record({ values, labels: fc.subarray(LABELS) });
  const changed = fc.record({
    values,
    labels: fc.subarray(LABELS),
    follows: fc.subarray([1, 2, 3]),
    positions: fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 4, maxLength: 4 }),
  });
  const seats = (note) => ['x', 'y'].map((code) => ({ code, note }));
  const check = async (names, first, second) => {
    await reset();
    const cards = times(4, (position) => ({ position }));
    const creates = first.map((each) => ({
      ...only(names, each.values),
      labels: each.labels,
      cards,
      seats: seats('-'),
    }));
    expect((await writeBoth(creates)).length).toBeLessThan(50);
    const stored = await stateOf(ours);
    const updates = second.map(({ values, labels, follows, positions }, index) => ({
      ...only(names, values),
      labels,
      follows,
      cards: stored[index].cards.map(({ id }, at) => ({ id, position: positions[at] })),
      seats: seats(values.name),
    }));
    const queries = await writeBoth(updates, true);
    const count = (pattern) => queries.filter((sql) => pattern.test(sql)).length;
    // The cards go in five steps at most, and only a step of under twenty rows takes a statement for each.
    expect(count(/^UPDATE \S*Card/)).toBeLessThan(100);
    expect(count(/^UPDATE \S*Seat/)).toBe(1);
    expect(count(/^(?:INSERT|DELETE)/)).toBeLessThan(5);
  };
  await fc.assert(fc.asyncProperty(fc.subarray(VALUES), boardsOf(created), boardsOf(changed), check), {
    numRuns: 2,
    endOnFailure: true,
  });
}, 600_000);

describe('many new rows', () => {
  const input = times(MANY, (index) => ({ name: `b${index}`, ...(index % 2 && { big: '1' }) }));

  // MySQL leaves them all to Prisma.
  (provider === 'mysql' ? test.skip : test)(
    'are stored as Prisma stores them, with their defaults',
    async () => {
      const seats = [{ code: '007', note: 'x' }];
      const sampled = fc
        .sample(values, MANY)
        .map((each, index) => (index < 500 ? each : only([VALUES[index % 8]], each)));
      await write(
        app,
        sampled.map((each) => ({ ...each, seats })),
      );
      await write(
        reference,
        sampled.map((each) => ({ ...each, seats })),
      );
      // Rows that set different columns are numbered group by group.
      const contents = async ({ prisma }) =>
        (await prisma.board.findMany()).map((row) => inspect(only(VALUES, row), { depth: 5 })).sort();
      expect(await ours.prisma.seat.count({ where: seats[0] })).toBe(MANY);
      expect(await contents(ours)).toEqual(await contents(prismas));
    },
  );

  test('come back in order, with times that Prisma finds', async () => {
    const rows = await write(app, input);
    expect(rows.map(({ name }) => name)).toEqual(input.map(({ name }) => name));
    const { createdAt, updatedAt } = rows[0];
    expect(await ours.prisma.board.count({ where: { id: rows[0].id, createdAt, updatedAt } })).toBe(1);
    expect(Math.abs(createdAt - Date.now())).toBeLessThan(600_000);
  });

  test('are undone if the database refuses one, which is blamed', async () => {
    const data = times(MANY, (index) => ({ code: index === 1000 ? 'a' : `l${index}` }));
    const error = await refusalOf(dto(models.Label, ['code']), data);
    expect(codes(error.errors)).toEqual({ 1000: { code: ['unique'] } });
    expect(await ours.prisma.label.count()).toBe(LABELS.length);
  });

  test('are undone if a row to link is gone, which is blamed', async () => {
    const data = times(BOARDS, (index) => ({ labels: [{ code: index === 41 ? 'gone' : 'a' }] }));
    expect(codes((await refusalOf(Board, data)).errors)).toEqual({ 41: { labels: ['does_not_exist'] } });
    expect(await ours.prisma.board.count()).toBe(0);
  });
});

test('rows of which only the links change get a new @updatedAt, in one statement', async () => {
  await ours.prisma.board.createMany({ data: times(BOARDS, () => ({ updatedAt: new Date(0) })) });
  const instance = await ours.prisma.board.findMany();
  const input = times(BOARDS, (index) => ({ labels: index ? ['a'] : [] }));
  const queries = await ours.queriesOf(() => write(app, input, instance));
  expect(queries.filter((sql) => sql.startsWith('UPDATE')).length).toBe(1);
  expect(await ours.prisma.board.count({ where: { updatedAt: new Date(0) } })).toBe(1);
});

test('a long list is reversed, though its column has little room for stand-ins', async () => {
  const [board] = await write(app, [{ cards: times(1000, (position) => ({ position })) }]);
  const cards = await ours.prisma.card.findMany(byId);
  const input = [{ cards: cards.map(({ id, position }) => ({ id, position: 999 - position })) }];
  expect((await ours.queriesOf(() => write(app, input, [board]))).length).toBeLessThan(50);
  expect((await ours.prisma.card.findMany(byId)).map(({ position }) => position)).toEqual(
    times(1000, (index) => 999 - index),
  );
});
