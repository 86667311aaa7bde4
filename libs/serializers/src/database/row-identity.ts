import { types } from 'node:util';
import { cached } from '../common/cache.js';
import { chunks } from '../common/lists.js';
import { pick } from '../common/properties.js';
import type { ColumnValues, Row } from '../common/types.js';
import { type Column, columnOf, type Model } from '../schema/model.js';
import type { Condition } from './conditions.js';
import { keyConditions, keyOf, uniqueWhere } from './keys.js';
// Prisma reads a time to the millisecond, so a key that holds microseconds no longer equals what was read of it, and
// may equal the key of a neighbour. Such a row is found again by another of its unique keys, if it has one.

/** Rows in one statement, each of which is a branch of an OR. */
const ROWS_PER_STATEMENT = 100;

/** Whether the column can hold more of a time than the milliseconds that Prisma reads of it. */
function isFinerThanRead({ type, native, model }: Column): boolean {
  // SQLite keeps whatever text it was given.
  if (model.provider === 'sqlite') return type === 'DateTime';
  const [name = '', digits = model.provider === 'mysql' ? '0' : '6'] = native ?? [];
  return /^(?:Time|DateTime)/.test(name) && Number(digits) > 3;
}

const isExact = (model: Model, columns: readonly string[]): boolean =>
  !columns.some((name) => isFinerThanRead(columnOf(model, name)));

const substitutes = new WeakMap<Model, readonly (readonly string[])[]>();

/** The unique keys that can stand in for a model's key, if that cannot be read exactly. Most models need none. */
export function substituteKeys(model: Model): readonly (readonly string[])[] {
  return cached(substitutes, model, () =>
    isExact(model, model.key)
      ? []
      : model.uniques.map(({ columns }) => columns).filter((columns) => isExact(model, columns)),
  );
}

/** For a row object that has since been updated, the row as it was stored: the update may have changed its substitute key. */
const updated = new WeakMap<ColumnValues, ColumnValues>();

/** Lets `row` go on naming its stored row after an update. Gives the function that takes this back. */
export function noteUpdate(row: ColumnValues, stored: ColumnValues): () => void {
  const before = updated.get(row);
  updated.set(row, stored);
  return () => {
    // Steps are undone in the order in which they were made, so only the first knows the state before them all.
    if (!before) updated.delete(row);
    else if (updated.has(row)) updated.set(row, before);
  };
}

/** The columns of the unique key by which this row has to be found, if that is not the model's key. */
export function substituteKeyOf(model: Model, row: ColumnValues): readonly string[] | undefined {
  return substituteKeys(model).find((columns) => keyOf(row, columns) !== undefined);
}

/** A map key that tells a stored row from every other of its model. */
export function rowId(model: Model, row: ColumnValues): unknown {
  return keyOf(row, [...model.key, ...(substituteKeyOf(model, row) ?? [])]);
}

/** The millisecond after a time. There is none after the last of the year 9999, or for a time of day of the day. */
export function nextMillisecond({ native }: Column, time: Date): Date | undefined {
  const next = new Date(time.getTime() + 1);
  const isTimeOfDay = native?.[0] === 'Time' || native?.[0] === 'Timetz';
  const isPastEnd = isTimeOfDay ? next.getUTCDate() !== time.getUTCDate() : next.getUTCFullYear() > 9999;
  return isPastEnd ? undefined : next;
}

/** Prisma's filter for all the times that it reads as this one. */
export function withinMillisecond(column: Column, time: Date): Row {
  const next = nextMillisecond(column, time);
  return { gte: time, ...(next && { lt: next }) };
}

/** The row's key, with each time that may be finer than it was read widened to its whole millisecond. */
export function looseKeyWhere(model: Model, row: ColumnValues): Row {
  const entries = model.key.map((name): [string, unknown] => {
    const value = row[name];
    if (!types.isDate(value) || !isFinerThanRead(columnOf(model, name))) return [name, value];
    return [name, withinMillisecond(columnOf(model, name), value)];
  });
  return Object.fromEntries(entries);
}

/** The `where` of `findMany` for just this stored row. */
export function rowWhere(model: Model, given: ColumnValues): Condition {
  const row = updated.get(given) ?? given;
  const columns = substituteKeyOf(model, row);
  return columns ? { ...looseKeyWhere(model, row), ...pick(row, columns) } : pick(row, model.key);
}

/** The same for `update`, `delete` and `connect`, which take a compound key under its name. */
export function uniqueRowWhere(model: Model, given: ColumnValues): Row {
  if (!substituteKeys(model).length) return uniqueWhere(model, given);
  const row = updated.get(given) ?? given;
  const columns = substituteKeyOf(model, row);
  return columns
    ? { AND: [looseKeyWhere(model, row)], ...uniqueWhere(model, row, columns) }
    : uniqueWhere(model, row);
}

/** Conditions that between them match just these stored rows, each small enough to run beside `args`. */
export function rowConditions(model: Model, rows: readonly ColumnValues[], args?: Row): Condition[] {
  if (!substituteKeys(model).length) return keyConditions(model, model.key, rows, args);
  const keyed = rows.filter((row) => keyOf(row, model.key) !== undefined);
  return chunks(keyed, ROWS_PER_STATEMENT).map((part) => ({ OR: part.map((row) => rowWhere(model, row)) }));
}

/** The row as it is stored now, as far as its keys go. */
export const latestOf = (row: ColumnValues): ColumnValues => updated.get(row) ?? row;

/** Whether an UPDATE has given back a row that refers to its own old key. The cascade changes that only afterwards. */
export function refersToOldSelf(model: Model, before: ColumnValues, after: ColumnValues): boolean {
  return model.relations.some(({ side, target, from, to }) => {
    if (side !== 'forward' || target !== model) return false;
    const old = keyOf(before, to);
    return old !== undefined && old === keyOf(after, from) && old !== keyOf(after, to);
  });
}
