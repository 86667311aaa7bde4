import type { WrittenRelation } from '../changes/written-relation.js';
import type { Path } from '../common/errors.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { keyOf } from '../database/keys.js';
import { foreignKey, joinValues } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import { rethrowAsProtected, rethrowAtRelation, saveError } from './errors.js';
import { keepInScope } from './keep-in-scope.js';
import type { SentRelation } from './nested-writes.js';

/** How one parent's related rows change. */
interface Difference {
  readonly row: ColumnValues;
  readonly path: Path;
  readonly added: readonly ColumnValues[];
  readonly removed: readonly ColumnValues[];
}

/** Deletes or detaches the rows that were left out of a relation, as its `onOmit` says. */
export async function removeOmitted(
  { database }: Session,
  { relation, onOmit }: WrittenRelation,
  rows: readonly ColumnValues[],
): Promise<void> {
  if (onOmit === 'delete') await database.deleteAll(relation.target, rows).catch(rethrowAsProtected);
  else if (onOmit === 'detach' && relation.side === 'reverse')
    await database.updateAll(relation.target, rows, foreignKey(relation.back, null));
}

/** Makes each parent's related rows go from `stored` to `wanted`, where the parent does not hold the foreign key. */
export async function reconnect(
  session: Session,
  written: WrittenRelation,
  sent: readonly SentRelation[],
  stored: readonly (readonly ColumnValues[])[],
  wanted: readonly (readonly ColumnValues[])[],
): Promise<void> {
  const { database } = session;
  const { relation, onOmit } = written;
  const { target, side } = relation;
  const differences = differencesOf(written, sent, stored, wanted);
  const stuck = onOmit === 'refuse' && differences.find(({ removed }) => removed.length);
  if (stuck) throw saveError(session, stuck.path, { key: 'cannot_detach', params: { model: target.name } });
  await removeOmitted(
    session,
    written,
    differences.flatMap(({ removed }) => removed),
  );
  for (const { row, path, added, removed } of differences) {
    try {
      if (side === 'reverse') await database.updateAll(target, added, joinValues(relation, row));
      else {
        if (onOmit === 'detach') await database.changeManyToMany(relation, row, 'disconnect', removed);
        await database.changeManyToMany(relation, row, 'connect', added);
      }
    } catch (error) {
      rethrowAtRelation(session, path, error);
    }
  }
  if (side === 'reverse')
    await keepInScope(
      session,
      target,
      differences.flatMap(({ added }) => added),
      await session.scopeWhere(target),
    );
}

function differencesOf(
  { relation, onOmit, wire }: WrittenRelation,
  sent: readonly SentRelation[],
  stored: readonly (readonly ColumnValues[])[],
  wanted: readonly (readonly ColumnValues[])[],
): Difference[] {
  const byKey = (rows: readonly ColumnValues[] = []) =>
    new Map(rows.map((row) => [keyOf(row, relation.target.key), row]));
  const without = (rows: Map<unknown, ColumnValues>, others: Map<unknown, unknown>): ColumnValues[] =>
    [...rows].flatMap(([key, row]) => (others.has(key) ? [] : [row]));
  // A child that another parent of the same write takes in is moved, and so is not removed first.
  const moved = relation.side === 'reverse' ? byKey(wanted.flat()) : undefined;
  return sent.map(({ parent, row }, index) => {
    const [before, after] = [byKey(stored[index]), byKey(wanted[index])];
    const removed = onOmit === 'keep' ? [] : without(before, moved ?? after);
    return { row: must(row), path: [...parent.path, wire], added: without(after, before), removed };
  });
}
