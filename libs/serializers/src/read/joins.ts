import { cached, type Row } from '../common/objects.js';
import { selectOf } from '../database/database.js';
import type { Load, RelationLoad } from '../plan/load.js';
import type { Model } from '../schema/model.js';
import type { Environment } from '../session/environment.js';
import type { Session } from '../session/session.js';

/** The relations that are selected in their parent's query, each with those that are selected in it. */
export type Joins = ReadonlyMap<RelationLoad, Joins>;

export const NO_JOINS: Joins = new Map();

export const keyOrder = (model: Model): Row[] => model.key.map((name) => ({ [name]: 'asc' }));

const selects = new WeakMap<Load, Row>();

/** The columns of a load, and those that its relations join on. */
export function columnSelect(load: Load): Row {
  return cached(selects, load, () => {
    const joins = [...load.relations, ...load.counts].flatMap(({ relation }) => relation.from);
    const columns = [...load.columns, ...joins];
    return selectOf(columns.length ? columns : load.model.key);
  });
}

/**
 * For parents that are few enough: Prisma binds the key of each in one statement. A many-to-many is always
 * joined, since Prisma hides its table. With `nests` so is any other relation that Prisma can bound.
 */
export function joinsOf(environment: Environment, load: Load, nests: boolean): Joins {
  const joins = new Map<RelationLoad, Joins>();
  for (const branch of load.relations) {
    const { slot, relation } = branch;
    if (slot !== relation.name) continue;
    if (relation.side === 'manyToMany' || (nests && relation.list)) joins.set(branch, NO_JOINS);
    else if (nests && !branch.where && !environment.scopeOf(relation.target))
      joins.set(branch, joinsOf(environment, branch.load, nests));
  }
  return joins;
}

export async function joinedSelect(session: Session, load: Load, joins: Joins): Promise<Row> {
  const select = { ...columnSelect(load) };
  for (const [{ relation, load: inner, where, orderBy }, deeper] of joins) {
    const { name, target, to, list } = relation;
    const columns = deeper.size ? await joinedSelect(session, inner, deeper) : { ...columnSelect(inner) };
    for (const column of to) columns[column] = true;
    select[name] = list
      ? { select: columns, where: await session.bound(target, where), orderBy: orderBy ?? keyOrder(target) }
      : { select: columns };
  }
  return select;
}
