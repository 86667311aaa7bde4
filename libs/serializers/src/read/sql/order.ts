import { toList } from '../../common/lists.js';
import { isPlainObject } from '../../common/type-checks.js';
import type { Column, Relation } from '../../schema/model.js';
import { doubt } from './doubt.js';
import { allEqual, From, type Table } from './tables.js';

/** One term of an ORDER BY. */
export interface SortKey {
  readonly sql: string;
  readonly direction: string;
  /** A count has none. */
  readonly column?: Column;
}

const unknownOrder = (): never => doubt('only Prisma knows this order');

function onlyEntry(term: unknown): [string, unknown] {
  const [entry, another] = isPlainObject(term) ? Object.entries(term) : [];
  return entry && !another ? entry : unknownOrder();
}

const directionOf = (sort: unknown): string =>
  sort === 'asc' ? 'ASC' : sort === 'desc' ? 'DESC' : unknownOrder();

function columnKey(table: Table, column: Column, given: unknown): SortKey {
  if (column.list || column.type === 'Json') unknownOrder();
  const sql = table.at(column.name);
  if (!isPlainObject(given)) return { sql, column, direction: directionOf(given) };
  const { sort, nulls, ...rest } = given;
  if (!column.nullable || Object.keys(rest).length) unknownOrder();
  const place = nulls === 'first' ? 'FIRST' : nulls === 'last' ? 'LAST' : unknownOrder();
  return { sql, column, direction: `${directionOf(sort)} NULLS ${place}` };
}

/** Counts all parents' rows in one pass, as Prisma does, since the foreign key may have no index. */
function countKey(outer: From, parent: Table, relation: Relation, given: unknown): SortKey {
  const [name, sort] = onlyEntry(given);
  if (name !== '_count') unknownOrder();
  const { from, parentKey } = From.across(outer.draft, relation);
  const alias = outer.draft.alias();
  const names = parentKey.map((_, index) => `k${index}`);
  const keys = parentKey.join(', ');
  const on = allEqual(
    names.map((each) => `${alias}.${each}`),
    relation.from.map((each) => parent.at(each)),
  );
  outer.sql += ` LEFT JOIN (SELECT ${keys}, count(*) FROM ${from.sql} GROUP BY ${keys}) ${alias} (${names.join(', ')}, n) ON ${on}`;
  return { sql: `coalesce(${alias}.n, 0)`, direction: directionOf(sort) };
}

function sortKey(from: From, table: Table, term: unknown): SortKey {
  const [name, given] = onlyEntry(term);
  const field = table.model.fields.get(name) ?? unknownOrder();
  if (field.kind === 'column') return columnKey(table, field, given);
  return field.list ? countKey(from, table, field, given) : sortKey(from, from.join(table, field), given);
}

/** A Prisma `orderBy` for the first table of a clause. The joins that it needs are added to the clause. */
export const sortKeys = (from: From, orderBy: unknown): SortKey[] =>
  toList(orderBy).map((term) => sortKey(from, from.table, term));
