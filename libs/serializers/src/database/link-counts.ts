import { chunks } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { toText } from '../fields/wire.js';
import { columnOf, type Model, type Relation } from '../schema/model.js';
import type { Client } from './client.js';
import { dialectOf } from './dialect.js';
import { rethrowAsApiError } from './errors.js';
import { isIntercepted, modelsOf, originalOf } from './internals.js';
import type { Sender } from './sender.js';
import { quoteName, SqlValues, tableOf } from './sql.js';
import type { Transactions } from './transactions.js';

// Prisma's `_count` groups the whole table of an implicit many-to-many before it looks at the parents, and its client
// has no other way to that table. So the links of some parents are counted in SQL of our own.

/** How many links each of some parents has. */
export interface LinkCounts {
  readonly counts: readonly number[];
  /** False if an extension of the app's might have counted otherwise. The numbers are then only good for planning. */
  readonly isExact: boolean;
}

/** Prisma shortens a longer name, in a way that depends on the database. */
const MAX_NAME = 63;

/** The table of the links, and its columns for this end and the other. Prisma calls the end that sorts first `A`. */
async function linkTableOf(
  client: Client,
  { model, target, name, back }: Relation,
): Promise<{ table: string; own: string; other: string } | undefined> {
  const relationName = modelsOf(client)?.[model.name]?.fields.find(
    (field) => field.name === name,
  )?.relationName;
  if (!relationName || relationName.length >= MAX_NAME) return undefined;
  const isFirst = model === target ? name < back.name : model.name < target.name;
  const table = await tableOf(client, { ...(isFirst ? model : target), dbName: `_${relationName}` });
  const [own, other] = [quoteName(model, isFirst ? 'A' : 'B'), quoteName(model, isFirst ? 'B' : 'A')];
  return table === undefined ? undefined : { table, own, other };
}

function keyName(model: Model): string {
  const column = columnOf(model, must(model.key[0]));
  return quoteName(model, column.dbName ?? column.name);
}

/** Counts the links of the parents, whatever the scopes. It gives nothing where the SQL cannot be written for sure. */
export async function countLinks(
  transactions: Transactions,
  sender: Sender,
  relation: Relation,
  parents: readonly ColumnValues[],
): Promise<LinkCounts | undefined> {
  const { model, target } = relation;
  const { client } = transactions.destination;
  const key = columnOf(model, must(relation.from[0]));
  const links = ['Int', 'BigInt', 'String'].includes(key.type) && (await linkTableOf(client, relation));
  if (!links) return undefined;
  const isExact = !isIntercepted(client, model, 'findMany');
  // An extension may be what satisfies row-level security, and PostgreSQL ends a transaction at its first error.
  if (!isExact && model.provider === 'postgresql' && transactions.inTransaction) return undefined;
  // The joins give each key as its own table spells it, and leave out what row-level security hides.
  const joins = `JOIN ${await tableOf(client, model)} p ON p.${keyName(model)} = l.${links.own} JOIN ${await tableOf(client, target)} t ON t.${keyName(target)} = l.${links.other}`;
  const parent = isExact ? `p.${keyName(model)}` : `l.${links.own}`;
  const keys = new Set(parents.map((row) => row[key.name]).filter((value) => value !== undefined));
  const found = new Map([...keys].map((value) => [toText(value), 0]));
  for (const part of chunks([...keys], dialectOf(model).maxBinds)) {
    const values = new SqlValues();
    const marks = part
      .map((value) => values.add(key, value))
      .map((mark) => (model.provider === 'sqlite' ? '?' : mark));
    const sql = `SELECT ${parent} AS parent, COUNT(*) AS links FROM ${links.table} l ${isExact ? joins : ''} WHERE ${parent} IN (${marks.join(', ')}) GROUP BY ${parent}`;
    const rows = await sender
      .raw((each) => each.$queryRawUnsafe(sql, ...values.values))
      .then(undefined, (error: unknown) => (isExact ? rethrowAsApiError(error) : undefined));
    if (!rows) return undefined;
    for (const row of rows as ColumnValues[]) {
      if (!found.has(toText(row.parent))) return undefined;
      found.set(toText(row.parent), Number(row.links));
    }
  }
  return { counts: parents.map((row) => found.get(toText(row[key.name] ?? '')) ?? 0), isExact };
}

/** Whether the table of a many-to-many has more than `count` links. It reads no further than that. */
export async function hasMoreLinks(client: Client, relation: Relation, count: number): Promise<boolean> {
  const original = originalOf(client);
  const links = original && (await linkTableOf(original, relation));
  if (!links) return false;
  const sql = `SELECT 1 AS found FROM ${links.table} LIMIT 1 OFFSET ${count}`;
  return (await original.$queryRawUnsafe(sql)).length > 0;
}
