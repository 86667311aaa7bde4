import { types } from 'node:util';
import { chunks, groupBy } from '../common/lists.js';
import { pick } from '../common/properties.js';
import { isList, isPlainObject, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { toText } from '../fields/wire.js';
import { type Column, columnOf, type Model } from '../schema/model.js';
import { allOf, type Condition } from './conditions.js';
import { dialectOf } from './dialect.js';

/** What a `Map` can tell two values apart by. */
function comparable(value: unknown): unknown {
  if (typeof value === 'object' && value !== null)
    return types.isDate(value) ? value.getTime() : toText(value);
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** Whether two values of a column are equal, comparing dates, decimals and bytes by what they hold. */
export function sameValue(a: unknown, b: unknown): boolean {
  return comparable(a) === comparable(b);
}

/** Whether two values of a foreign key's column name the same row. Of the types that ignore case, a schema shows only citext. */
export function sameReference({ native }: Column, a: unknown, b: unknown): boolean {
  return native?.[0] === 'Citext' && typeof a === 'string' && typeof b === 'string'
    ? a.toLowerCase() === b.toLowerCase()
    : sameValue(a, b);
}

/** A map key for some columns of a row. Nothing, if one of them is null or missing: such rows match none. */
export function keyOf(row: Readonly<Row>, columns: readonly string[]): unknown {
  if (columns.length === 1) return comparable(row[columns[0] as string]) ?? undefined;
  const values = columns.map((name) => row[name]);
  return !values.length || values.some((value) => value === null || value === undefined)
    ? undefined
    : toText(values);
}

/** Prisma's `where` for exactly one row, by its key or by another of the model's unique keys. */
export function uniqueWhere(model: Model, row: Row, columns = model.key): Row {
  const key = pick(row, columns);
  if (columns.length === 1) return key;
  return { [must(model.uniqueIndexes.find((unique) => unique.columns === columns)?.name)]: key };
}

function bindCount(value: unknown): number {
  const items = isList(value) ? value : isPlainObject(value) ? Object.values(value) : undefined;
  return items ? items.reduce<number>((sum, item) => sum + bindCount(item), 0) : 1;
}

/** Below this many values, a list is as quick as a range. */
const MIN_RANGE = 16;

/** A range less its gaps that holds just these whole numbers, if they lie close together, as the keys of a page do. */
function rangeOf(values: readonly unknown[]): Row | undefined {
  let [gte, lte] = [Infinity, -Infinity];
  for (const value of values) {
    const number = Number(value);
    if (!Number.isSafeInteger(number)) return undefined;
    if (number < gte) gte = number;
    if (number > lte) lte = number;
  }
  const gaps = lte - gte + 1 - values.length;
  if (gaps > values.length / 2) return undefined;
  if (!gaps) return { gte, lte };
  const present = new Set(values.map(Number));
  const notIn: number[] = [];
  for (let number = gte; number < lte; number++) if (!present.has(number)) notIn.push(number);
  return { gte, lte, notIn };
}

/** Prisma is quicker over a lone value than over a list of one. */
const listOf = (values: readonly unknown[]): unknown => (values.length === 1 ? values[0] : { in: values });

/** SQLite's parser gives up at a thousand levels, and each OR is one. */
const MAX_BRANCHES = 400;

/** Conditions that between them match the rows with these values, each small enough to run beside `args`. */
export function keyConditions(
  model: Model,
  columns: readonly string[],
  tuples: readonly Row[],
  args?: Row,
  allowsRanges = false,
): Condition[] {
  const distinct = new Map<unknown, Row>();
  for (const tuple of tuples) distinct.set(keyOf(tuple, columns), tuple);
  distinct.delete(undefined);
  const last = must(columns.at(-1));
  const { type } = columnOf(model, last);
  const room = Math.max(50, dialectOf(model).maxBinds - (distinct.size > 50 ? bindCount(args) : 0));
  const takesRange = allowsRanges && (type === 'Int' || type === 'BigInt');
  const among = (rows: readonly Row[]): Row => {
    const values = rows.map((row) => row[last]);
    return {
      [last]: (takesRange && values.length >= MIN_RANGE ? rangeOf(values) : undefined) ?? listOf(values),
    };
  };
  // Prisma has no `in` for a boolean.
  const listable = type !== 'Boolean';
  if (columns.length === 1 && listable) return chunks([...distinct.values()], room).map(among);
  const leading = listable ? columns.slice(0, -1) : columns;
  const branches = [...groupBy(distinct.values(), (row) => keyOf(row, leading)).values()];
  const conditions: { OR: Row[] }[] = [];
  let used = Infinity;
  for (const rows of branches.flatMap((branch) => chunks(branch, room - leading.length))) {
    used += rows.length + leading.length;
    if (used > room || must(conditions.at(-1)).OR.length >= MAX_BRANCHES) {
      conditions.push({ OR: [] });
      used = rows.length + leading.length;
    }
    must(conditions.at(-1)).OR.push({ ...pick(must(rows[0]), leading), ...(listable && among(rows)) });
  }
  return conditions;
}

/**
 * The same for a read, with its own `where` added. Binding a value costs about as much as reading its row,
 * so a read takes a range where it can. A write does not: MySQL would lock the rows in its gaps.
 */
export function readConditions(
  model: Model,
  columns: readonly string[],
  tuples: readonly Row[],
  args: { readonly where?: Condition | undefined },
): (Condition | undefined)[] {
  const { where } = args;
  const conditions = keyConditions(model, columns, tuples, args, !where || dialectOf(model).weighsRanges);
  return conditions.map((condition) => allOf(condition, where));
}
