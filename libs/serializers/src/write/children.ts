import type { Row } from '../common/types.js';
import { type Identity, identityOf } from '../plan/identity.js';
import { columnLoad } from '../plan/load.js';
import type { Plan } from '../plan/plan.js';
import { Fetcher } from '../read/fetcher.js';
import { rowColumns } from '../runtime/columns.js';
import type { Session } from '../session/session.js';
import type { Link } from './columns.js';

/** The rows that each parent holds now, of those that the caller can see. A new parent holds none. */
export async function storedChildren(
  session: Session,
  { relation, options }: Link,
  parents: readonly (Row | undefined)[],
): Promise<Row[][]> {
  const { target, name } = relation;
  const stored = parents.filter((parent) => parent !== undefined);
  const load = columnLoad(
    target,
    relation.side === 'manyToMany' ? target.key : rowColumns(session.runtime, target),
  );
  const groups = stored.length
    ? await new Fetcher(session).related({ slot: name, relation, load, where: options.where }, stored)
    : [];
  let next = 0;
  return parents.map((parent) => (parent && groups[next++]) ?? []);
}

export function childIdentity({ relation, write }: Link, plan: Plan): Identity {
  return identityOf(
    plan,
    relation.target,
    write === 'owned' && relation.side === 'reverse' ? relation.to : [],
  );
}
