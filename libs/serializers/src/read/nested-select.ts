import { cached } from '../common/cache.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { leastSelect } from '../database/keyless.js';
import type { Load, RelationLoad } from '../plan/load.js';
import { keyOrder } from '../plan/source.js';
import type { Runtime } from '../runtime/runtime.js';
import { columnOf, type Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { joinsByText } from './text-keys.js';

/**
 * The relations that are read by a nested `select` in their parent's query, each with those that are nested in it.
 */
export type NestedReads = ReadonlyMap<RelationLoad, NestedReads>;

/**
 * Up to this many rows, one nested `select` is quicker than a call to Prisma for each relation. Past it, Prisma loses
 * more time by mapping a shared row again for each parent. Either way there is one statement for each relation.
 */
export const NESTED_ROWS = 25;

/** Every relation is read by a query of its own. */
export const NO_NESTED_READS: NestedReads = new Map();

const columnSelects = new WeakMap<Load, Row>();
const fixedSelects = new WeakMap<NestedReads, Row>();
const fewestReads = new WeakMap<Load, NestedReads>();
const listsByReads = new WeakMap<NestedReads, readonly Relation[]>();
const mostReads = new WeakMap<Load, NestedReads>();

/** The columns of a load, and those by which its further queries find their rows. */
function columnSelect(load: Load, nested: NestedReads): Row {
  const further = [...load.relations.filter((branch) => !nested.has(branch)), ...load.counts];
  const columns = [...load.columns, ...further.flatMap(({ relation }) => relation.from)];
  return columns.length ? selectOf(columns) : leastSelect(load.model);
}

const joinsByTime = ({ model, target, from, to }: Relation): boolean =>
  from.some((name) => columnOf(model, name).type === 'DateTime') ||
  to.some((name) => columnOf(target, name).type === 'DateTime');

/**
 * Chooses the relations to nest. A many-to-many is nested, since Prisma hides its table. With `nests`, so is a to-one
 * that has no scope and no `where`. A one-to-many never is, since only a query of its own can be cut short. Nor is
 * one that joins by text, since Prisma pairs nested rows by their spelling, and not as the database does. Nor is
 * one that joins by a time, since Prisma may then pair none.
 */
export function nestedReadsOf(runtime: Runtime, load: Load, nests: boolean): NestedReads {
  return cached(nests ? mostReads : fewestReads, load, () => {
    const nested = new Map<RelationLoad, NestedReads>();
    for (const branch of load.relations) {
      const { slot, relation } = branch;
      if (slot !== relation.name || joinsByTime(relation)) continue;
      const mayNest = nests && !relation.list && !joinsByText(relation);
      if (relation.side === 'manyToMany') nested.set(branch, NO_NESTED_READS);
      else if (mayNest && !branch.where && !runtime.scopeOf(relation.target))
        nested.set(branch, nestedReadsOf(runtime, branch.load, nests));
    }
    return nested.size ? nested : NO_NESTED_READS;
  });
}

/** The to-many relations among some nested reads, at every level. */
export function nestedLists(nested: NestedReads): readonly Relation[] {
  return cached(listsByReads, nested, () =>
    [...nested].flatMap(([{ relation }, deeper]) => (relation.list ? [relation] : nestedLists(deeper))),
  );
}

/** The `select` for a load, if it is known to be the same for every request. */
export function fixedSelect(load: Load, nested: NestedReads): Row | undefined {
  return nested.size
    ? fixedSelects.get(nested)
    : cached(columnSelects, load, () => columnSelect(load, nested));
}

/** The `select` for a load, with this request's scopes on its nested lists. */
export async function nestedSelect(session: Session, load: Load, nested: NestedReads): Promise<Row> {
  const select = columnSelect(load, nested);
  let isFixed = nested.size > 0;
  for (const [{ relation, load: inner, where, orderBy }, deeper] of nested) {
    const { name, target, to, list } = relation;
    const columns = { ...(await nestedSelect(session, inner, deeper)), ...selectOf(to) };
    select[name] = list
      ? {
          select: columns,
          where: await session.scopeWhere(target, where),
          orderBy: orderBy ?? keyOrder(target),
        }
      : { select: columns };
    isFixed &&= !where && !session.runtime.scopeOf(target) && !!fixedSelect(inner, deeper);
  }
  if (isFixed) fixedSelects.set(nested, select);
  return select;
}
