import { cached } from '../common/cache.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import type { Load, RelationLoad } from '../plan/load.js';
import { keyOrder } from '../plan/source.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Session } from '../session/session.js';

/**
 * The relations that are read by a nested `select` in their parent's query, each with those that are nested in it.
 */
export type Nesting = ReadonlyMap<RelationLoad, Nesting>;

/** Every relation is read by a query of its own. */
export const NO_NESTING: Nesting = new Map();

const columnSelects = new WeakMap<Load, Row>();
const fixedSelects = new WeakMap<Nesting, Row>();
const leastNestings = new WeakMap<Load, Nesting>();
const fullNestings = new WeakMap<Load, Nesting>();

/** The columns of a load, and those by which its further queries find their rows. */
function columnSelect(load: Load, nesting: Nesting): Row {
  const further = [...load.relations.filter((branch) => !nesting.has(branch)), ...load.counts];
  const columns = [...load.columns, ...further.flatMap(({ relation }) => relation.from)];
  return selectOf(columns.length ? columns : load.model.key);
}

/**
 * Chooses the relations to nest. A many-to-many is always nested, since Prisma hides its table. With `nests`, so is
 * any other relation to which Prisma can apply its scope and `where`: every list, and a to-one that has neither.
 */
export function nestingOf(runtime: Runtime, load: Load, nests: boolean): Nesting {
  return cached(nests ? fullNestings : leastNestings, load, () => {
    const nesting = new Map<RelationLoad, Nesting>();
    for (const branch of load.relations) {
      const { slot, relation } = branch;
      if (slot !== relation.name) continue;
      if (relation.side === 'manyToMany' || (nests && relation.list)) nesting.set(branch, NO_NESTING);
      else if (nests && !branch.where && !runtime.scopeOf(relation.target))
        nesting.set(branch, nestingOf(runtime, branch.load, nests));
    }
    return nesting.size ? nesting : NO_NESTING;
  });
}

/** The `select` for a load, if it is known to be the same for every request. */
export function fixedSelect(load: Load, nesting: Nesting): Row | undefined {
  return nesting.size
    ? fixedSelects.get(nesting)
    : cached(columnSelects, load, () => columnSelect(load, nesting));
}

/** The `select` for a load, with this request's scopes on its nested lists. */
export async function nestedSelect(session: Session, load: Load, nesting: Nesting): Promise<Row> {
  const select = columnSelect(load, nesting);
  let isFixed = nesting.size > 0;
  for (const [{ relation, load: inner, where, orderBy }, deeper] of nesting) {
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
  if (isFixed) fixedSelects.set(nesting, select);
  return select;
}
