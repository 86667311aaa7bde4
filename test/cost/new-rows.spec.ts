import { describe, expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';
import { dto, times } from '../writes/support.js';

// Past a thousand new rows the INSERT is ours, and so are its defaults. Those that Prisma makes are the reference.

const ID_DEFAULTS = [
  'uuid()',
  'uuid(4)',
  'uuid(7)',
  'cuid()',
  'cuid(1)',
  'cuid(2)',
  'ulid()',
  'nanoid()',
  'nanoid(9)',
];
const ASCENDING = ['uuid(7)', 'cuid()', 'cuid(1)'];
/** How many characters at its start tell the time to within some hours. */
const CLOCKS = { 'uuid(7)': 6, 'cuid()': 4, 'cuid(1)': 4, 'ulid()': 5 };
const LITERALS = [
  'Json @default("{}")',
  'Json @default("{\\"b\\":[1,null],\\"a\\":\\"it\'s\\"}")',
  'Json? @default("[]")',
  'BigInt @default(9007199254740993)',
  'DateTime @default("2020-02-29T01:02:03.004+02:00")',
  'String @default("2020-02-29T01:02:03.004Z")',
];
/** These are plain on SQLite at most. The rows have to come out right whoever inserts them. */
const ODD_LITERALS = [
  'Bytes @default("AAEC/w==")',
  'Json @default("7")',
  'Json @default("\\"text\\"")',
  'Json? @default("null")',
  'Json @default("{ \\"big\\": 12345678901234567890 }")',
  'Decimal @default(1.25)',
];
const ALL_LITERALS = [...LITERALS, ...ODD_LITERALS];

const modelOf = (name, id, more = '') => `
  model ${name} {
    id    ${id}
    place Int
    ${more}
  }`;
const SQLITE_TYPES = { Json: 'JSONB', String: 'TEXT', Bytes: 'BLOB' };
/** The tables that Prisma derives for SQLite leave a Json default without its quotes. */
const sqliteTables = [
  ...[...ID_DEFAULTS.keys()]
    .map((index) => `Id${index}`)
    .concat('Native')
    .map((name) => `CREATE TABLE ${name} (id TEXT PRIMARY KEY, place INTEGER)`),
  ...ALL_LITERALS.map((column) => /^\w+/.exec(column)[0]).map(
    (type, index) =>
      `CREATE TABLE Literal${index} (id INTEGER PRIMARY KEY, place INTEGER, value ${SQLITE_TYPES[type] ?? type})`,
  ),
];
const { models, useDatabase } = await loadSchema(
  [
    ...ID_DEFAULTS.map((call, index) => modelOf(`Id${index}`, `String @id @default(${call})`)),
    modelOf('Native', 'String @id @default(uuid(7)) // postgresql: @db.Uuid'),
    ...(provider === 'mysql' ? [] : ALL_LITERALS).map((column, index) =>
      modelOf(`Literal${index}`, 'Int @id @default(autoincrement())', `value ${column}`),
    ),
  ].join('\n'),
  { tables: provider === 'sqlite' ? sqliteTables : undefined },
);

const ROWS = 1500;
const input = times(ROWS, (place) => ({ place }));

// MySQL returns nothing from an INSERT, so there the rows are left to Prisma.
describe.skipIf(provider === 'mysql')('many new rows', () => {
  const db = useDatabase();
  const app = useApp({ db });

  /** Saves the input, and says whether the INSERT was ours. */
  async function save(model) {
    let rows;
    const queries = await db.queriesOf(async () => (rows = await app.of(dto(model, ['place'])).save(input)));
    expect(rows.map(({ place }) => ({ place }))).toEqual(input);
    return { rows, isOurs: queries.some((sql) => sql.includes('AS key0')) };
  }

  test.each(ID_DEFAULTS)('get ids that look like those of %s', async (call) => {
    const model = models[`Id${ID_DEFAULTS.indexOf(call)}`];
    const made = await db.prisma[model.delegate].createManyAndReturn({ data: input.slice(0, 300) });
    const { rows, isOurs } = await save(model);
    const [theirs, ours] = [made, rows].map((some) => some.map(({ id }) => id));
    const charactersOf = (ids) => [...new Set(ids.join(''))].sort().join('');
    expect(isOurs).toBe(true);
    expect(new Set([...theirs, ...ours]).size).toBe(theirs.length + ROWS);
    expect(new Set(ours.map(({ length }) => length))).toEqual(new Set([theirs[0].length]));
    expect(charactersOf(ours)).toBe(charactersOf(theirs));
    if (ASCENDING.includes(call)) expect(ours).toEqual(ours.toSorted());
    if (call === 'cuid(2)') expect(ours.filter((id) => !/^[a-z]/.test(id))).toEqual([]);
    if (call.startsWith('uuid')) {
      const pattern = new RegExp(`^.{8}-.{4}-${theirs[0][14]}.{3}-[89ab].{3}-.{12}$`);
      expect(ours.filter((id) => !pattern.test(id))).toEqual([]);
    }
    if (CLOCKS[call]) {
      const { id: later } = await db.prisma[model.delegate].create({ data: { place: 0 } });
      expect([theirs[0], later].map((id) => id.slice(0, CLOCKS[call]))).toContain(
        ours[0].slice(0, CLOCKS[call]),
      );
    }
  });

  test('get ids that a native column takes', async () => {
    expect((await save(models.Native)).isOurs).toBe(true);
  });

  test.each(ALL_LITERALS)('store the default of %s as Prisma does', async (column) => {
    const model = models[`Literal${ALL_LITERALS.indexOf(column)}`];
    const { value } = await db.prisma[model.delegate].create({ data: { place: 0 } });
    const { rows, isOurs } = await save(model);
    expect(rows.at(-1).value).toEqual(value);
    const forms = await db.prisma.$queryRawUnsafe(
      `SELECT DISTINCT ${provider === 'sqlite' ? 'quote(value)' : 'CAST(value AS TEXT)'} AS form FROM "${model.name}"`,
    );
    expect(forms).toHaveLength(1);
    if (LITERALS.includes(column)) expect(isOurs).toBe(true);
  });
});
