import { missingKey } from '../changes/mismatch.js';
import { nullKey } from '../changes/null-key.js';
import type { WrittenRelation } from '../changes/written-relation.js';
import type { Path } from '../common/errors.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { keyOf, sameValue } from '../database/keys.js';
import type { Relation } from '../schema/model.js';
import { isSet, joinValues, sharersOf } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import { rethrowAtRelation, saveError } from './errors.js';
import { keepInScope } from './keep-in-scope.js';
import { removeRows, runDeleteHooks } from './remove-rows.js';
import type { SentRelation } from './sent-relations.js';
import type { Change } from './write.js';

/** How one parent's related rows change. */
export interface Difference {
  readonly sent: SentRelation;
  readonly added: readonly ColumnValues[];
  readonly removed: readonly ColumnValues[];
}

/** Refuses the write if it leaves out rows that can be neither deleted nor detached. */
export function checkOmitted(
  session: Session,
  written: WrittenRelation,
  { parent }: SentRelation,
  rows: readonly unknown[],
): void {
  if (written.onOmit !== 'refuse' || !rows.length) return;
  throw saveError(session, [...parent.path, written.wire], {
    key: 'cannot_detach',
    params: { model: written.relation.target.name },
  });
}

/** Refuses children for a parent that has null in a column which they would refer to. */
export function checkParentKey(
  session: Session,
  { relation, wire }: WrittenRelation,
  { parent, items, row }: SentRelation,
): void {
  const message = items.length ? missingKey(relation.back, joinValues(relation, must(row))) : undefined;
  if (message) throw saveError(session, [...parent.path, wire], message);
}

/** Deletes or detaches the rows that were left out of a relation, as its `onOmit` says. */
export async function removeOmitted(
  session: Session,
  { relation, onOmit, nested }: WrittenRelation,
  rows: readonly ColumnValues[],
): Promise<void> {
  const { database, runtime } = session;
  const { target, side } = relation;
  if (onOmit === 'detach' && side === 'reverse')
    await database.updateAll(target, rows, nullKey(relation.back));
  if (onOmit !== 'delete' || !rows.length) return;
  const plan = nested?.();
  const needsWhole = !!plan?.hooks.delete.length || !!runtime.softDelete.markerOf(target);
  // Those of a many-to-many were read by their keys alone.
  const whole =
    needsWhole && side === 'manyToMany' ? await database.findByKeys(target, target.key, rows) : rows;
  if (!plan?.hooks.delete.length) return removeRows(session, target, whole);
  for (const row of whole) await runDeleteHooks(session, plan, row, () => removeRows(session, target, [row]));
}

/** What has to be added and removed for each parent's related rows to go from `stored` to `wanted`. */
export function differencesOf(
  { relation, onOmit }: WrittenRelation,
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
  return sent.map((each, index) => {
    const [before, after] = [byKey(stored[index]), byKey(wanted[index])];
    return {
      sent: each,
      added: without(after, before),
      removed: onOmit === 'keep' ? [] : without(before, moved ?? after),
    };
  });
}

/** Gives each parent of a one-to-many or a one-to-one its rows, by changing their foreign keys. */
export async function moveChildren(
  session: Session,
  written: WrittenRelation,
  differences: readonly Difference[],
): Promise<void> {
  const { relation, wire } = written;
  const { target } = relation;
  for (const { sent, removed } of differences) checkOmitted(session, written, sent, removed);
  await removeOmitted(
    session,
    written,
    differences.flatMap(({ removed }) => removed),
  );
  for (const { sent, added } of differences) {
    const path = [...sent.parent.path, wire];
    const values = joinValues(relation, must(sent.row));
    checkTakenIn(session, relation, path, added, values);
    await session.database
      .updateAll(target, added, values)
      .catch((error: unknown) => rethrowAtRelation(session, path, error));
  }
  await keepInScope(
    session,
    target,
    differences.flatMap(({ added }) => added),
    await session.scopeWhere(target),
  );
}

/** Taking in a row sets its whole foreign key, which must not move it to another tenant or the like on the way. */
function checkTakenIn(
  session: Session,
  { back }: Relation,
  path: Path,
  rows: readonly ColumnValues[],
  values: ColumnValues,
): void {
  for (const name of back.from) {
    for (const sharer of sharersOf(back, name)) {
      if (back.from.every((column) => sharer.from.includes(column))) continue;
      if (rows.some((row) => isSet(sharer, row) && !sameValue(row[name], values[name])))
        throw saveError(session, path, { key: 'mismatch', params: { name: sharer.name } });
    }
  }
}

/** The caller was shown null for a row that it cannot see. Sending that null back changes nothing. */
export function keepForeignKey({ instance, values, relations }: Change, relation: Relation): void {
  const isClearedByOther = (name: string): boolean =>
    [...relations].some(
      ([other, value]) =>
        value === null && other.relation.from.join() === name && other.relation !== relation,
    );
  for (const name of instance ? relation.from : [])
    if (values[name] === null && !isClearedByOther(name)) Reflect.deleteProperty(values, name);
}
