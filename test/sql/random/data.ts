import { Client } from 'pg';

const TEXTS = ['a', 'A', 'ab', 'b ', '', '5%_\\', 'é😀', `'"{,}`, 'NULL', 'Ab'];
const MOMENTS = [
  '2021-03-04 05:06:07',
  '2021-03-04 05:06:07.123',
  '2021-03-04 05:06:07.123456',
  '1969-12-31 23:59:59.999999',
  '0001-01-01 00:00:00',
  '0099-12-31 12:00:00.5',
  '9999-12-31 23:59:58.9',
  '2024-02-29 00:00:00+05:30',
];
const TIMES = [
  '00:00:00',
  '05:06:07.1',
  '05:06:07.123456',
  '23:59:58.999999',
  '12:00:00+05:30',
  '01:00:00-08',
];
const uuid = (digit) => `${digit.repeat(8)}-aaaa-4bbb-8ccc-dddddddddddd`;

/** What a column may hold, as PostgreSQL reads it, by native type or else by Prisma's. */
const POOLS = {
  String: TEXTS,
  Uuid: [...'01a9Ff3'].map(uuid),
  Inet: ['10.0.0.1', '10.1.0.0/16', '::1', '10.0.0.2', '192.0.2.7/24'],
  Xml: ['<a/>', '<a>"é"</a>'],
  Bit: ['0000', '0101', '1111'],
  VarBit: ['', '0', '0101'],
  Int: ['0', '1', '2', '3', '7', '-1', '2147483647', '-2147483648'],
  SmallInt: ['0', '1', '2', '3', '7', '-32768'],
  Oid: ['0', '1', '2', '3', '4294967295'],
  BigInt: ['0', '1', '2', '-3', '9007199254740993', '9007199254740992', '-9223372036854775808'],
  Float: ['0', '-0', '0.1', '1.5', '0.1234567890123456789', '-1e30', '1e-30', '16777217'],
  Decimal: ['0', '1', '1.50', '-0.01', '999.99', '0.123456789012345678901234567891', '123456789012.12345678'],
  Money: ['0', '1.5', '-0.01', '1234567.89'],
  Boolean: ['true', 'false'],
  DateTime: MOMENTS,
  Time: TIMES,
  Timetz: TIMES,
  Json: [
    'null',
    '"text"',
    '"null"',
    '0',
    '[]',
    '{"b": 1.50, "a": 12345678901234567890}',
    '{"__proto__": [null]}',
  ],
  Bytes: ['\\x', '\\x00', '\\x00ff', '\\x5c78', '\\x01', `\\x${'c8'.repeat(70)}`],
};

/** Values that Prisma reads in a way of its own, or not at all. */
const RARE = {
  Float: ['NaN', 'Infinity', '-Infinity'],
  Decimal: ['NaN'],
  DateTime: ['infinity', '0044-03-15 00:00:00 BC', '12345-01-01 00:00:00'],
  Json: ['{"$type": "Decimal", "value": "1"}'],
};

function storedValue(dice, column, rarity) {
  const { type, native, values } = column;
  const item = () => {
    if (RARE[type] && dice.chance(rarity)) return dice.pick(RARE[type]);
    return dice.pick(values?.map(([, dbName]) => dbName) ?? POOLS[native?.[0]] ?? POOLS[type]);
  };
  if ((column.list || column.nullable) && dice.chance(0.25)) return null;
  if (!column.list) return item();
  return Array.from({ length: dice.between(0, 3) }, () => (dice.chance(rarity) ? null : item()));
}

const quote = (name) => `"${name.replaceAll('"', '""')}"`;
const tableOf = ({ dbSchema = 'public', dbName }) => `${quote(dbSchema)}.${quote(dbName)}`;
const nameOf = ({ name, dbName = name }) => quote(dbName);

/**
 * Fills the tables of some models as another program might. Values come from small pools, so conditions match and rows
 * are shared. Some foreign keys point at nothing, or are spelt otherwise than their keys.
 */
export async function fill(url, dice, models, clientModels) {
  const client = new Client(url);
  await client.connect();
  await client.query('SET session_replication_role = replica; SET synchronous_commit = off');
  // A row that a unique key or a column's size refuses is left out.
  const insert = (table, names, values) =>
    client
      .query(`INSERT INTO ${table} (${names}) VALUES (${values.map((_, at) => `$${at + 1}`)})`, values)
      .catch((error) => {
        if (!/^2[23]/.test(error.code)) throw error;
      });
  const stored = async (model, names) => {
    const columns = names.map((name) => `${nameOf(model.fields.get(name))}::text`);
    return (await client.query({ text: `SELECT ${columns} FROM ${tableOf(model)}`, rowMode: 'array' })).rows;
  };
  const rarity = dice.chance(0.2) ? 0.01 : 0;
  for (const model of [...models, ...models]) {
    const forward = model.relations.filter(({ side }) => side === 'forward');
    const targets = [];
    for (const { target, to } of forward) targets.push(await stored(target, to));
    for (let count = 0; count < 20; count++) {
      const row = new Map(model.columns.map((column) => [column.name, storedValue(dice, column, rarity)]));
      for (const [name] of row)
        if (model.fields.get(name).generated === 'autoincrement') row.set(name, dice.between(1, 40));
      forward.forEach(({ from }, index) => {
        const target = dice.chance(0.75) && dice.pick(targets[index]);
        if (target) from.forEach((name, at) => row.set(name, target[at]));
      });
      await insert(tableOf(model), model.columns.map(nameOf), [...row.values()]);
    }
  }
  for (const { side, model, target, name, back } of models.flatMap(({ relations }) => relations)) {
    if (side !== 'manyToMany' || (model === target ? name > back.name : model.name > target.name)) continue;
    const { relationName } = clientModels[model.name].fields.find((field) => field.name === name);
    const ends = [await stored(model, model.key), await stored(target, target.key)];
    for (let count = ends.every(({ length }) => length) ? 25 : 0; count > 0; count--)
      await insert(tableOf({ ...model, dbName: `_${relationName}` }), '"A", "B"', ends.flatMap(dice.pick));
  }
  await client.end();
}
