import { DeclarationError } from '../common/declaration-error.js';
import { merged, nestUnder } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { allOf, type Condition } from '../database/conditions.js';
import { dialectOf } from '../database/dialect.js';
import { leastSelect } from '../database/keyless.js';
import type { Codec } from '../fields/codec.js';
import { positionCodec } from '../runtime/column-codecs.js';
import type { Runtime } from '../runtime/runtime.js';
import { type Column, columnOf, type Model, type Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { across, hasRelatedRow, isScoped, notAcross, withoutLastJoin } from './across.js';
import type { PathStep, QueryPath } from './paths.js';

/** A path that a list can be ordered by. */
export interface Sortable {
  readonly path: QueryPath;
  /** The relations to join and the column to sort by. A last join is left out where a foreign key does as well. */
  readonly steps: readonly PathStep[];
  readonly column: Column;
  /** Reads the column's value back from a cursor. */
  readonly codec: Codec;
  /** The to-many relation by whose number of rows it sorts, in place of the column. */
  readonly counted?: Relation;
}

/** One term of an order, such as `-price`. */
export interface OrderTerm extends Sortable {
  readonly descending: boolean;
}

/** Checks at start-up that a path gives each row one value that sorts. A relation sorts by its key. */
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
  const { steps, column } = withoutLastJoin(path.steps, end);
  return { path, steps, column, codec: positionCodec(runtime, column) };
}

/** An order as clients write it, such as `-price,id`. */
export const orderingText = (terms: readonly OrderTerm[]): string =>
  terms.map(({ path, descending }) => (descending ? '-' : '') + path.name).join();

/** The terms that end every order, so that no two rows tie. */
export function keyTerms(runtime: Runtime, model: Model): OrderTerm[] {
  return model.key.map((name) => {
    const path = { name, steps: [], column: columnOf(model, name), field: undefined, conditionalFields: [] };
    return merged(planSortable(runtime, path, model.name), { descending: false });
  });
}

/**
 * Whether any listed row would be sorted by a related row that is out of scope. Such a term must not be used: the
 * order would tell of the hidden value, and a cursor would carry it.
 */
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
  const last = optional.pop();
  const leading = optional.flatMap(({ relation }) => [relation.name, 'is']);
  const joined = allOf(where, last && nestUnder(leading, hasRelatedRow(last.relation)));
  if (steps[0]?.relation.back.list) {
    const hidden = allOf(joined, await notAcross(session, steps, {}));
    const args = { where: hidden, select: leastSelect(model), take: 1 };
    return (await database.findMany(model, args)).length > 0;
  }
  // Prisma has no subquery for a one-to-one, so the rows that have a related row are counted with and without the scope.
  const visible = allOf(where, await across(session, steps, {}));
  return (await database.count(model, joined)) > (await database.count(model, visible));
}

/** The names of the relations that lead to a term's column. */
export const relationNames = ({ steps }: Sortable): string[] => steps.map(({ relation }) => relation.name);

/**
 * Whether nulls sort before every value. We ask for that everywhere, but Prisma can only say it of a nullable column.
 * So PostgreSQL keeps them last for a required column of an optional relation.
 */
export const nullsAreLeast = ({ column }: Sortable): boolean =>
  !!column.nullable || !dialectOf(column.model).nullsLast;

/** The terms as Prisma's `orderBy`. */
export function orderBy(terms: readonly OrderTerm[], reverse: boolean): Row[] {
  return terms.map((term) => {
    const { column } = term;
    const sort = term.descending === reverse ? 'asc' : 'desc';
    if (term.counted) return { [term.counted.name]: { _count: sort } };
    const placesNulls = column.nullable && dialectOf(column.model).nullsLast;
    return nestUnder(relationNames(term), {
      [column.name]: placesNulls ? { sort, nulls: sort === 'asc' ? 'first' : 'last' } : sort,
    });
  });
}
