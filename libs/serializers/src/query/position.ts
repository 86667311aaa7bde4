import { nestUnder } from '../common/properties.js';
import type { ColumnValues, Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { allOf, type Condition, nothing } from '../database/conditions.js';
import { dialectOf } from '../database/dialect.js';
import { keyConditions, keyOf, uniqueWhere } from '../database/keys.js';
import { nextMillisecond, withinMillisecond } from '../database/row-identity.js';
import type { Session } from '../session/session.js';
import { hasRelatedRow } from './across.js';
import { SCAN_SIZE } from './criterion.js';
import { nullsAreLeast, orderBy, relationNames, type Sortable } from './ordering.js';
import { canUseCursor, laterBytes, type Seek } from './seek.js';

/** The condition that a term's column, across its relations, meets `condition`. */
function at(term: Sortable, condition: unknown): Condition {
  return nestUnder(
    relationNames(term).flatMap((name) => [name, 'is']),
    { [term.column.name]: condition },
  );
}

/** The ways in which a term can be null. */
function whenNull(term: Sortable): Condition[] {
  const names = relationNames(term);
  const absent = term.steps.flatMap(({ relation }, index) =>
    relation.nullable
      ? [
          nestUnder(
            names.slice(0, index).flatMap((name) => [name, 'is']),
            { NOT: hasRelatedRow(relation) },
          ),
        ]
      : [],
  );
  return term.column.nullable ? [...absent, at(term, null)] : absent;
}

/** Whether the column can hold more of a time than the milliseconds that Prisma reads of it. */
function isFinerThanRead({ column: { native, model } }: Sortable): boolean {
  const [name = '', digits = model.provider === 'mysql' ? '0' : '6'] = native ?? [];
  return /^(?:Time|DateTime)/.test(name) && Number(digits) > 3;
}

/** The condition that a term has this value, as far as Prisma can read it. */
function whenEqual(term: Sortable, value: unknown): Condition {
  if (value === null) return { OR: whenNull(term) };
  return at(term, isFinerThanRead(term) ? withinMillisecond(term.column, value as Date) : value);
}

/**
 * The ways in which a term can be greater than a value, or less. Prisma has no `gt` for enums and booleans, so for
 * those the values that come later are listed.
 */
function whenBeyond(term: Sortable, value: unknown, upwards: boolean): Condition[] {
  const { type, values = [], model } = term.column;
  if (type === 'Boolean') return value === upwards ? [] : [at(term, upwards)];
  if (upwards && isFinerThanRead(term)) {
    const next = nextMillisecond(term.column, value as Date);
    return next ? [at(term, { gte: next })] : [];
  }
  if (type !== 'Enum') return [at(term, { [upwards ? 'gt' : 'lt']: value })];
  const sorted = dialectOf(model).ordersEnums ? values : values.toSorted(([, a], [, b]) => (a < b ? -1 : 1));
  const names = sorted.map(([name]) => name);
  const index = names.indexOf(value as string);
  return [at(term, { in: upwards ? names.slice(index + 1) : names.slice(0, index) })];
}

/** The rows after a position in an order, as alternatives. */
async function afterPosition(session: Session, seek: Seek): Promise<Condition[]> {
  const { terms, values, reverse, inclusive } = seek;
  const alternatives: Condition[] = [];
  const equal: Condition[] = [];
  for (const [index, term] of terms.entries()) {
    const value = values[index];
    const upwards = term.descending === reverse;
    const nulls = whenNull(term);
    const nullsFollow = upwards !== nullsAreLeast(term);
    const filled = nulls.length ? [{ NOT: { OR: nulls } }] : [];
    let beyond: Condition[];
    if (value === null) beyond = nullsFollow ? [] : filled;
    else if (term.column.type !== 'Bytes') beyond = whenBeyond(term, value, upwards);
    else beyond = [at(term, { in: await laterBytes(session, seek, index, [...equal, ...filled]) })];
    if (value !== null && nullsFollow) beyond.push(...nulls);
    if (beyond.length) alternatives.push({ AND: [...equal, { OR: beyond }] });
    equal.push(whenEqual(term, value));
  }
  return inclusive ? [...alternatives, { AND: equal }] : alternatives;
}

/** Whether a term's column is nullable, or lies across an optional relation. */
export const canBeNull = (term: Sortable): boolean => whenNull(term).length > 0;

/**
 * Orders the rows that share the position's millisecond. Prisma reads no finer than that, so only the database can
 * tell which of them come later, by comparing with the position's own row. Gives conditions for the next of them, or
 * nothing if that row is gone.
 */
async function tiedRows(
  session: Session,
  seek: Seek,
  tied: readonly Condition[],
): Promise<Condition[] | undefined> {
  const { model, inclusive } = seek;
  const rows = await keysFromPosition(session, seek, allOf(seek.where, ...tied));
  return rows.length ? keyConditions(model, model.key, inclusive ? rows : rows.slice(1)) : undefined;
}

/** The keys of the position's own row and of the next rows that match `where`. There are none if that row is gone. */
async function keysFromPosition(
  session: Session,
  seek: Seek,
  where: Condition | undefined,
): Promise<ColumnValues[]> {
  const { model, take, terms, reverse, key } = seek;
  const read = (args: Row): PromiseLike<ColumnValues[]> =>
    session.database.findMany(model, {
      where,
      select: selectOf(model.key),
      orderBy: orderBy(terms, reverse),
      ...args,
    });
  const isOwn = (row: Row): boolean => keyOf(row, model.key) === keyOf(key, model.key);
  if (canUseCursor(seek)) {
    const rows = await read({ cursor: uniqueWhere(model, key), take: take && take + 1 });
    return rows[0] && isOwn(rows[0]) ? rows : [];
  }
  const wanted = (take ?? Infinity) + 1;
  const found: ColumnValues[] = [];
  for (let skip = 0; found.length < wanted; skip += SCAN_SIZE) {
    const rows = await read({ skip, take: SCAN_SIZE });
    for (const row of rows) if (found.length || isOwn(row)) found.push(row);
    if (rows.length < SCAN_SIZE) break;
  }
  return found.slice(0, wanted);
}

/** The condition for the rows after a position, or at least for the first `take` of those that match `where`. */
export async function afterCondition(session: Session, seek: Seek): Promise<Condition> {
  const { terms, values } = seek;
  const end = 1 + terms.findIndex((term, index) => values[index] !== null && isFinerThanRead(term));
  const leading = terms.slice(0, end);
  const tied = leading.map((term, index) => whenEqual(term, values[index]));
  const next = end ? await tiedRows(session, seek, tied) : undefined;
  const alternatives = next
    ? [...next, ...(await afterPosition(session, { ...seek, terms: leading, inclusive: false }))]
    : await afterPosition(session, seek);
  return alternatives.length ? { OR: alternatives } : nothing(seek.model);
}
