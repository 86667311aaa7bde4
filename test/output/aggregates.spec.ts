import { beforeEach, describe, expect, test } from 'vitest';
import fc from 'fast-check';
import { cursor, MethodField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { dtoWith, saidAtStart } from '../support/declare.js';
import { described } from '../support/fits.js';
import { loadSchema } from '../support/schema.js';
import { dto, times, viewset } from '../writes/support.js';

const { models, useDatabase } = await loadSchema(`
  model Stall {
    code     String @id
    ownerId  Int?
    owner    Buyer? @relation("Owns", fields: [ownerId], references: [id])
    sales    Sale[]
    regulars Buyer[] @relation("Visits")
  }

  model Sale {
    id        Int      @id @default(autoincrement())
    units     Int?
    /// @serializer({ maxDigits: 8, decimalPlaces: 2 })
    amount    Decimal // postgresql, mysql: @db.Decimal(8, 2)
    grains    BigInt   @default(0)
    at        DateTime
    isVoid    Boolean  @default(false)
    /// @serializer({ writeOnly: true })
    margin    Int      @default(0)
    stallCode String
    stall     Stall    @relation(fields: [stallCode], references: [code])
  }

  model Buyer {
    id     Int     @id
    age    Int
    owns   Stall[] @relation("Owns")
    visits Stall[] @relation("Visits")
  }`);

const of = (aggregate, source, more) => ({ aggregate, source, ...more });
const asked = (ctx) => ({ id: Number(ctx.query.get('me') ?? -1) });
const Figures = dtoWith(models.Stall, ['code'], {
  sold: of('count', 'sales'),
  large: of('count', 'sales', { where: () => ({ units: { gt: 5 } }) }),
  takings: of('sum', 'sales.amount'),
  grains: of('sum', 'sales.grains'),
  usual: of('avg', 'sales.units'),
  fewest: of('min', 'sales.units'),
  latest: of('max', 'sales.at'),
  known: of('count', 'regulars'),
  isMine: of('exists', 'regulars', { where: asked }),
  ages: of('sum', 'regulars.age'),
  ownerVisits: of('count', 'owner.visits'),
});
const Ranked = dtoWith(models.Stall, ['code'], {
  known: of('count', 'regulars'),
  isMine: of('exists', 'regulars', { where: asked }),
});

class Selecting extends dto(models.Stall, ['code', 'regulars']) {
  @MethodField({ select: async (ctx) => ({ regulars: { where: asked(ctx), select: { age: true } } }) })
  mine({ regulars }) {
    return regulars;
  }

  @MethodField({
    batch: true,
    select: (ctx) => ({ _count: { select: { regulars: { where: { NOT: asked(ctx) } } } } }),
  })
  others(stalls) {
    return stalls.map(({ _count }) => _count.regulars);
  }
}

const AsText = dto(models.Stall, ['owner', 'sales'], {
  owner: { format: ({ age }) => `Aged ${age}` },
  sales: { format: (sale) => `${sale.units} ${sale.margin}`, orderBy: '-id', take: 2 },
});

const db = useDatabase();
const scopes = { Sale: { isVoid: false }, Stall: {}, Buyer: {} };
const list = (path, Dto, options) => viewset(path, Dto, { actions: ['list'], ...options });
const app = useApp(() => ({
  db,
  options: { scopes },
  controllers: [
    list('figures', Figures),
    list('ranked', Ranked, { ordering: ['known'], filter: ['isMine'], export: ['csv'] }),
    list('selecting', Selecting),
    list('texts', AsText),
  ],
}));

async function store(stalls) {
  await db.clear();
  await db.prisma.buyer.createMany({ data: [1, 2, 3].map((id) => ({ id, age: id * 20 })) });
  for (const [index, { sales = [], regulars = [], ownerId = null }] of stalls.entries()) {
    const data = {
      code: `s${index + 10}`,
      ownerId,
      sales: { create: sales },
      regulars: { connect: regulars.map((id) => ({ id })) },
    };
    await db.prisma.stall.create({ data });
  }
}

test('each figure is that of the rows in scope, and fits the document', async () => {
  const send = described(app.nest, app);
  const sale = fc.record({
    units: fc.option(fc.integer({ min: 0, max: 9 })),
    amount: fc.integer({ min: -999, max: 99999 }).map((cents) => (cents / 100).toFixed(2)),
    grains: fc.bigInt(0n, 2n ** 59n),
    at: fc.integer({ min: 0, max: 999 }).map((day) => new Date(day * 86_400_001)),
    isVoid: fc.boolean(),
  });
  const stall = fc.record({
    sales: fc.array(sale, { maxLength: 7 }),
    regulars: fc.subarray([1, 2, 3]),
    ownerId: fc.option(fc.constantFrom(1, 2)),
  });
  const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
  const check = async (stalls) => {
    await store(stalls);
    const expected = stalls.map(({ sales: all, regulars, ownerId }, index) => {
      const sales = all.filter(({ isVoid }) => !isVoid);
      const units = sales.map((each) => each.units).filter((each) => each !== null);
      return {
        code: `s${index + 10}`,
        sold: sales.length,
        large: units.filter((each) => each > 5).length,
        takings: (sum(sales.map(({ amount }) => Math.round(amount * 100))) / 100).toFixed(2),
        grains: String(sales.reduce((total, { grains }) => total + grains, 0n)),
        usual: units.length ? expect.closeTo(sum(units) / units.length, 12) : null,
        fewest: units.length ? Math.min(...units) : null,
        latest: sales.length ? new Date(Math.max(...sales.map(({ at }) => at))).toISOString() : null,
        known: regulars.length,
        isMine: regulars.includes(2),
        ages: sum(regulars) * 20,
        ownerVisits: ownerId && stalls.filter((other) => other.regulars.includes(ownerId)).length,
      };
    });
    expect((await send('GET', '/figures?me=2')).body).toEqual(expected);
  };
  await fc.assert(fc.asyncProperty(fc.array(stall, { maxLength: 5 }), check), {
    numRuns: 12,
    endOnFailure: true,
  });
});

const sale = (units, more) => ({ units, amount: 1, at: new Date(0), ...more });

test.each(['/figures', '/selecting?me=1', '/texts'])(
  '%s takes as many queries for 40 rows as for 4',
  async (url) => {
    const queriesFor = async (count) => {
      await store(times(count, () => ({ sales: [sale(1)], regulars: [1], ownerId: 1 })));
      return (await db.queriesOf(() => app.get(url))).length;
    };
    expect(await queriesFor(40)).toBe(await queriesFor(4));
  },
);

describe('with three stalls', () => {
  const sales = [sale(1), sale(2), sale(3), sale(4, { isVoid: true })];
  beforeEach(() => store([{ regulars: [1], ownerId: 2, sales }, { regulars: [1, 2, 3] }, {}]));
  const codesAt = async (url) => (await app.get(url)).body.map(({ code }) => code);

  test('a count orders the list, and its export', async () => {
    expect(await codesAt('/ranked?ordering=-known')).toEqual(['s11', 's10', 's12']);
    expect((await app.get('/ranked?ordering=known&format=csv')).text.match(/s\d+/g)).toEqual([
      's12',
      's10',
      's11',
    ]);
  });

  test("exists filters it, within the field's where", async () => {
    expect(await codesAt('/ranked?me=2&isMine=true')).toEqual(['s11']);
    expect(await codesAt('/ranked?me=2&isMine=false')).toEqual(['s10', 's12']);
    expect((await app.get('/ranked?isMine=perhaps')).codes).toEqual({ isMine: ['invalid'] });
  });

  test("a method's select follows the request", async () => {
    const shown = async (me) => (await app.get(`/selecting?me=${me}`)).body[1];
    expect(await shown(2)).toEqual({ code: 's11', regulars: [1, 2, 3], mine: [{ age: 40 }], others: 2 });
    expect(await shown(9)).toMatchObject({ mine: [], others: 3 });
  });

  test('a relation is shown as text, which is made without write-only columns', async () => {
    const [first, second] = (await described(app.nest, app)('GET', '/texts')).body;
    expect([first, second]).toEqual([
      { owner: 'Aged 40', sales: ['3 undefined', '2 undefined'] },
      { owner: null, sales: [] },
    ]);
  });
});

test.each([
  [of('count', 'sales'), { ordering: ['it'] }, 'rows of Sale that are out of scope'],
  [of('count', 'regulars', { where: asked }), { defaultOrdering: 'it' }, "outside the field's where"],
  [of('sum', 'regulars.age'), { ordering: ['it'] }, 'no aggregate but a count'],
  [of('count', 'regulars'), { ordering: ['it'], pagination: cursor() }, 'a cursor cannot go on'],
  [of('count', 'regulars'), { filter: ['it'] }, "Use an 'exists' aggregate"],
  [of('sum', 'sales.margin'), {}, 'which is write-only'],
  [of('sum', 'sales.at'), {}, 'a column of numbers'],
  [of('count', 'sales.units'), {}, 'End the source at the relation'],
  [of('count', 'regulars.visits'), {}, 'just one to-many relation'],
  [of('median', 'sales.units'), {}, "option 'aggregate' takes one of"],
  [of('count', 'sales', { take: 1 }), {}, "'take' does nothing"],
])('%j under %j is refused at start-up', async (field, options, message) => {
  const controllers = [list('wrong', dtoWith(models.Stall, ['code'], { it: field }), options)];
  expect(await saidAtStart({ db, controllers, options: { scopes } })).toContain(message);
});
