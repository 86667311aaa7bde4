import { nestUnder, pick } from '../common/properties.js';
import { selectOf } from '../database/client.js';
import { allOf, type Condition, nothing } from '../database/conditions.js';
import { dialectOf } from '../database/dialect.js';
import { keyConditions, keyOf, uniqueWhere } from '../database/keys.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { nullsAreLeast, orderBy, type OrderTerm, relationNames, type Sortable } from './ordering.js';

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
            { [relation.name]: { is: null } },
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

const nextMillisecond = (time: unknown): Date => new Date((time as Date).getTime() + 1);

/** The condition that a term has this value, as far as Prisma can read it. */
function whenEqual(term: Sortable, value: unknown): Condition {
  if (value === null) return { OR: whenNull(term) };
  return at(term, isFinerThanRead(term) ? { gte: value, lt: nextMillisecond(value) } : value);
}

/**
 * The ways in which a term can be greater than a value, or less. Prisma has no `gt` for enums and booleans, so for
 * those the values that come later are listed.
 */
function whenBeyond(term: Sortable, value: unknown, upwards: boolean): Condition[] {
  const { type, values = [], model } = term.column;
  if (type === 'Boolean') return value === upwards ? [] : [at(term, upwards)];
  if (upwards && isFinerThanRead(term)) return [at(term, { gte: nextMillisecond(value) })];
  if (type !== 'Enum') return [at(term, { [upwards ? 'gt' : 'lt']: value })];
  const sorted = dialectOf(model).ordersEnums ? values : values.toSorted(([, a], [, b]) => (a < b ? -1 : 1));
  const names = sorted.map(([name]) => name);
  const index = names.indexOf(value as string);
  return [at(term, { in: upwards ? names.slice(index + 1) : names.slice(0, index) })];
}

/** The rows after a position in an order, as alternatives. */
function afterPosition(
  terms: readonly OrderTerm[],
  position: readonly unknown[],
  reverse: boolean,
  inclusive: boolean,
): Condition[] {
  const alternatives: Condition[] = [];
  const equal: Condition[] = [];
  terms.forEach((term, index) => {
    const value = position[index];
    const upwards = term.descending === reverse;
    const nulls = whenNull(term);
    const nullsFollow = upwards !== nullsAreLeast(term);
    let beyond: Condition[];
    if (value !== null) beyond = [...whenBeyond(term, value, upwards), ...(nullsFollow ? nulls : [])];
    else beyond = nullsFollow || !nulls.length ? [] : [{ NOT: { OR: nulls } }];
    if (beyond.length) alternatives.push({ AND: [...equal, { OR: beyond }] });
    equal.push(whenEqual(term, value));
  });
  return inclusive ? [...alternatives, { AND: equal }] : alternatives;
}

/** Whether a term's column is nullable, or lies across an optional relation. */
export const canBeNull = (term: Sortable): boolean => whenNull(term).length > 0;

/** Where to go on from in an order: a value for each of its terms. */
interface Seek {
  readonly terms: readonly OrderTerm[];
  readonly values: readonly unknown[];
  readonly reverse: boolean;
  readonly inclusive: boolean;
}

/**
 * Orders the rows that share the position's millisecond. Prisma reads no finer than that, so only the database can
 * tell which of them come later, by comparing with the position's own row. Gives conditions for the next of them, or
 * nothing if that row is gone.
 */
async function tiedRows(
  session: Session,
  model: Model,
  seek: Seek,
  tied: Condition | undefined,
  take: number | undefined,
): Promise<Condition[] | undefined> {
  const { terms, values, reverse, inclusive } = seek;
  const own = terms.flatMap(({ steps, column }, index) =>
    steps.length ? [] : [[column.name, values[index]] as const],
  );
  const row = pick(Object.fromEntries(own), model.key);
  const rows = await session.database.findMany(model, {
    where: tied,
    select: selectOf(model.key),
    orderBy: orderBy(terms, reverse),
    cursor: uniqueWhere(model, row),
    take: take && take + 1,
  });
  if (keyOf(rows[0] ?? {}, model.key) !== keyOf(row, model.key)) return undefined;
  return keyConditions(model, model.key, inclusive ? rows : rows.slice(1));
}

/** The condition for the rows after a position, or at least for the first `take` of those that match `where`. */
export async function afterCondition(
  session: Session,
  model: Model,
  seek: Seek,
  where: Condition | undefined,
  take: number | undefined,
): Promise<Condition> {
  const { terms, values, reverse, inclusive } = seek;
  const end = 1 + terms.findIndex((term, index) => values[index] !== null && isFinerThanRead(term));
  const leading = terms.slice(0, end);
  const tied = allOf(where, ...leading.map((term, index) => whenEqual(term, values[index])));
  const next = end ? await tiedRows(session, model, seek, tied, take) : undefined;
  const alternatives = next
    ? [...next, ...afterPosition(leading, values, reverse, false)]
    : afterPosition(terms, values, reverse, inclusive);
  return alternatives.length ? { OR: alternatives } : nothing(model);
}
