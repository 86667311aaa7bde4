import { isDeepStrictEqual } from 'node:util';
import { chunks } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues, Row } from '../common/types.js';
import { toText } from '../fields/wire.js';
import { columnOf, type Model, type Relation } from '../schema/model.js';
import { type Client, delegateOf, selectOf } from './client.js';
import { nothing } from './conditions.js';
import { dialectOf } from './dialect.js';
import { rethrowAsApiError } from './errors.js';
import type { Destination } from './frame.js';
import { isIntercepted, modelsOf, originalOf, withExtensionsOf } from './internals.js';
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

/** The table of a many-to-many's links, and its columns for this end and the other, all quoted. */
export interface LinkTable {
  readonly table: string;
  readonly own: string;
  readonly other: string;
}

/** The same before it is qualified: the table's bare name, and the model in whose schema it lies. */
type Links = Omit<LinkTable, 'table'> & { readonly dbName: string; readonly beside: Model };

/** Gives nothing where the names are not known for sure. Prisma calls the end that sorts first `A`. */
export function linksOf(client: Client, { model, target, name, back }: Relation): Links | undefined {
  const relationName = modelsOf(client)?.[model.name]?.fields.find(
    (field) => field.name === name,
  )?.relationName;
  if (!relationName || relationName.length >= MAX_NAME) return undefined;
  const isFirst = model === target ? name < back.name : model.name < target.name;
  const [own, other] = [quoteName(model, isFirst ? 'A' : 'B'), quoteName(model, isFirst ? 'B' : 'A')];
  return { dbName: `_${relationName}`, beside: isFirst ? model : target, own, other };
}

/** The table of a relation's links for a client, if that is known for sure. */
export async function linkTableOf(client: Client, relation: Relation): Promise<LinkTable | undefined> {
  const links = linksOf(client, relation);
  const table = links && (await tableOf(client, { ...links.beside, dbName: links.dbName }));
  return links && table !== undefined ? { table, own: links.own, other: links.other } : undefined;
}

function keyName(model: Model): string {
  const column = columnOf(model, must(model.key[0]));
  return quoteName(model, column.dbName ?? column.name);
}

/** An extension may be what satisfies row-level security, and PostgreSQL ends a transaction at its first error. */
const mustNotFail = (transactions: Transactions, model: Model): boolean =>
  model.provider === 'postgresql' &&
  transactions.inTransaction &&
  isIntercepted(transactions.destination.client, model, 'findMany');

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
  if (mustNotFail(transactions, model)) return undefined;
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

/** The statement that gives a row if the table of a many-to-many has more than `count` links. It reads no further. */
async function lookPast(client: Client, relation: Relation, count: number): Promise<string | undefined> {
  const links = await linkTableOf(client, relation);
  return links && `SELECT 1 AS found FROM ${links.table} LIMIT 1 OFFSET ${count}`;
}

/** Whether the table of a many-to-many has more than `count` links, asked outside any request. */
export async function hasMoreLinks(client: Client, relation: Relation, count: number): Promise<boolean> {
  const original = originalOf(client);
  const sql = original && (await lookPast(original, relation, count));
  return !!sql && (await original.$queryRawUnsafe(sql)).length > 0;
}

/** The same as one caller sees the table. It is false where that cannot be asked. */
export async function seesMoreLinks(
  transactions: Transactions,
  relation: Relation,
  count: number,
): Promise<boolean> {
  const { destination } = transactions;
  if (!transactions.inTransaction && !transactions.needsRouting(destination))
    // A fault of the database shows in the read that follows.
    return hasMoreLinks(destination.client, relation, count).catch(() => false);
  const sql =
    !mustNotFail(transactions, relation.model) && (await lookPast(destination.client, relation, count));
  if (!sql) return false;
  const query = ({ client }: Destination): PromiseLike<unknown[]> =>
    withExtensionsOf(originalOf(client) ?? client, client).$queryRawUnsafe(sql);
  return (await transactions.run(query).then(undefined, rethrowAsApiError)).length > 0;
}

/** A client with one more extension, which runs after all those of the app's. */
type Extendable = Client & { readonly $extends?: (extension: object) => Client };

/**
 * Whether Prisma's `_count` of a relation would get through the extensions of this client as it was written. One
 * query for no rows finds that out, and has the count taken off it just before it is sent.
 */
export async function leavesCountAlone(client: Extendable, { model, name }: Relation): Promise<boolean> {
  const asked = (): Row => ({ select: { [name]: true } });
  let isAlone = false;
  const findMany = ({ args, query }: { args: Row; query: (args: Row) => unknown }): unknown => {
    isAlone = isDeepStrictEqual((args.select as Row | undefined)?._count, asked());
    return query({ where: nothing(model), select: selectOf(model.key) });
  };
  const watched = client.$extends?.({ query: { [model.delegate]: { findMany } } });
  const delegate = watched && delegateOf(watched, model);
  const args = { where: nothing(model), select: { ...selectOf(model.key), _count: asked() } };
  await delegate?.findMany(args).then(undefined, () => (isAlone = false));
  return isAlone;
}
