import { DeclarationError } from '../common/declaration-error.js';
import { nestUnder } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { allOf, type Condition } from '../database/conditions.js';
import { selectOf } from '../database/database.js';
import { dialectOf } from '../database/dialect.js';
import type { Codec } from '../fields/codec.js';
import { comparisonCodec } from '../fields/column.js';
import { codecSettings, type Runtime } from '../runtime/runtime.js';
import { type Column, columnOf, type Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { across, isScoped, notAcross, type QueryPath, shortcut, type Step } from './paths.js';

export interface Sortable {
  readonly path: QueryPath;
  readonly steps: readonly Step[];
  readonly column: Column;
  readonly codec: Codec;
}

export interface OrderTerm extends Sortable {
  readonly descending: boolean;
}

/** A relation sorts by its key. */
export function planSortable(runtime: Runtime, path: QueryPath, place: string): Sortable {
  const key = path.steps.at(-1)?.relation.target.key;
  const end =
    path.column ??
    (key?.length === 1 ? columnOf(must(path.steps.at(-1)).relation.target, must(key[0])) : undefined);
  if (!end || end.list || end.type === 'Json' || path.steps.some(({ relation }) => relation.list)) {
    throw new DeclarationError(
      place,
      `cannot order by '${path.name}': it does not give each row one value that sorts.`,
    );
  }
  const { steps, column } = shortcut(path.steps, end);
  // A position has to hold the column's whole value, however a field may show it.
  const exact = { ...column, options: {}, ...(column.type === 'DateTime' && { native: undefined }) };
  const codec = comparisonCodec(exact, { ...codecSettings(runtime, place), timeZone: 'UTC' });
  return { path, steps, column, codec };
}

export function keyTerms(runtime: Runtime, model: Model): OrderTerm[] {
  return model.key.map((name) => {
    const path = { name, steps: [], column: columnOf(model, name), field: undefined, gates: [] };
    return { ...planSortable(runtime, path, model.name), descending: false };
  });
}

/** An order is no filter, so a related row out of scope would still place its holder, and a cursor would carry its value. */
export async function reachesHiddenRows(
  session: Session,
  model: Model,
  { path }: Sortable,
  where: Condition | undefined,
): Promise<boolean> {
  const { database } = session;
  const { steps } = path;
  if (!(await isScoped(session, steps))) return false;
  // Past the last relation that is optional, every row on the way exists.
  const optional = steps.slice(0, steps.findLastIndex(({ relation }) => relation.nullable) + 1);
  const keys = optional.flatMap(({ relation }) => ['is', relation.name]).slice(1);
  const joined = allOf(where, keys.length ? nestUnder(keys, { isNot: null }) : undefined);
  if (steps[0]?.relation.back.list) {
    const hidden = allOf(joined, await notAcross(session, steps, {}));
    return (
      (await database.findMany(model, { where: hidden, select: selectOf(model.key), take: 1 })).length > 0
    );
  }
  // A one-to-one has no subquery to ask through.
  const visible = allOf(where, await across(session, steps, {}));
  return (await database.count(model, joined)) > (await database.count(model, visible));
}

export const relationNames = ({ steps }: Sortable): string[] => steps.map(({ relation }) => relation.name);

/** Nulls sort as the least of values. Prisma can ask for that only of a nullable column, so PostgreSQL has its way otherwise. */
export const nullsAreLeast = ({ column }: Sortable): boolean =>
  !!column.nullable || !dialectOf(column.model).nullsLast;

export function orderBy(terms: readonly OrderTerm[], reverse: boolean): Row[] {
  return terms.map((term) => {
    const { column } = term;
    const sort = term.descending === reverse ? 'asc' : 'desc';
    const placesNulls = column.nullable && dialectOf(column.model).nullsLast;
    return nestUnder(relationNames(term), {
      [column.name]: placesNulls ? { sort, nulls: sort === 'asc' ? 'first' : 'last' } : sort,
    });
  });
}
