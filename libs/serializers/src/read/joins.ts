import { cached } from '../common/cache.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/database.js';
import type { Load, RelationLoad } from '../plan/load.js';
import { keyOrder } from '../plan/source.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Session } from '../session/session.js';

/** The relations that are selected in their parent's query, each with those that are selected in it. */
export type Joins = ReadonlyMap<RelationLoad, Joins>;

export const NO_JOINS: Joins = new Map();

const columnSelects = new WeakMap<Load, Row>();
const fixedSelects = new WeakMap<Joins, Row>();
const flatJoins = new WeakMap<Load, Joins>();
const nestedJoins = new WeakMap<Load, Joins>();

/** The columns of a load, and those by which its further queries find their rows. */
function columnSelect(load: Load, joins: Joins): Row {
  const further = [...load.relations.filter((branch) => !joins.has(branch)), ...load.counts];
  const columns = [...load.columns, ...further.flatMap(({ relation }) => relation.from)];
  return selectOf(columns.length ? columns : load.model.key);
}

/**
 * For parents that are few enough: Prisma binds the key of each in one statement. A many-to-many is always
 * joined, since Prisma hides its table. With `nests` so is any other relation that Prisma can bound.
 */
export function joinsOf(runtime: Runtime, load: Load, nests: boolean): Joins {
  return cached(nests ? nestedJoins : flatJoins, load, () => {
    const joins = new Map<RelationLoad, Joins>();
    for (const branch of load.relations) {
      const { slot, relation } = branch;
      if (slot !== relation.name) continue;
      if (relation.side === 'manyToMany' || (nests && relation.list)) joins.set(branch, NO_JOINS);
      else if (nests && !branch.where && !runtime.scopeOf(relation.target))
        joins.set(branch, joinsOf(runtime, branch.load, nests));
    }
    return joins.size ? joins : NO_JOINS;
  });
}

/** The `select` for a load and its joins, if it is the same for every request. */
export function fixedSelect(load: Load, joins: Joins): Row | undefined {
  return joins.size ? fixedSelects.get(joins) : cached(columnSelects, load, () => columnSelect(load, joins));
}

export async function joinedSelect(session: Session, load: Load, joins: Joins): Promise<Row> {
  const select = columnSelect(load, joins);
  let isFixed = joins.size > 0;
  for (const [{ relation, load: inner, where, orderBy }, deeper] of joins) {
    const { name, target, to, list } = relation;
    const columns = { ...(await joinedSelect(session, inner, deeper)), ...selectOf(to) };
    select[name] = list
      ? {
          select: columns,
          where: await session.scopeWhere(target, where),
          orderBy: orderBy ?? keyOrder(target),
        }
      : { select: columns };
    isFixed &&= !where && !session.runtime.scopeOf(target) && !!fixedSelect(inner, deeper);
  }
  if (isFixed) fixedSelects.set(joins, select);
  return select;
}
