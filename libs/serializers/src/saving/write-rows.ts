import { needsConsent, writesNested, type WrittenRelation } from '../changes/written-relation.js';
import { groupBy } from '../common/lists.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { blamedColumns, databaseErrorOf } from '../database/errors.js';
import { isBatchable } from '../database/update-many.js';
import type { Plan } from '../plan/plan.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { changedValues, needsLock } from './changed-values.js';
import { rethrowAtField, rethrowAtRelation } from './errors.js';
import { hasUploads, storeUploads } from './files.js';
import { checkRequired, checkUnenforcedRules } from './late-checks.js';
import { type Change, changeOf, saveHooksOf, type Write } from './write.js';

/** Fewer updates than this go through Prisma one by one. */
const MIN_BATCH = 50;

/** Whether saving is one INSERT or UPDATE and nothing else, which needs no transaction. */
export function isOneStatement(session: Session, plan: Plan, writes: readonly Write[]): boolean {
  const [write, another] = writes;
  if (!write || another || !plan.model || session.runtime.scopeOf(plan.model)) return false;
  const change = changeOf(session, plan, write);
  const onlySetsKey = (written: WrittenRelation): boolean =>
    written.relation.side === 'forward' && !writesNested(written) && !needsConsent(written);
  return (
    !saveHooksOf(plan, write).length &&
    [...change.relations.keys()].every(onlySetsKey) &&
    !hasUploads(change.values) &&
    !needsLock(plan, change)
  );
}

/** A row as a write has left it. */
export interface WrittenRow {
  readonly row: ColumnValues;
  /** False if the row had all its values already, so that nothing was sent. */
  readonly isChanged: boolean;
}

/** Updates or creates the rows themselves, with at most one call for each, and gives them back in the same order. */
export async function writeRows(
  session: Session,
  plan: Plan,
  changes: readonly Change[],
): Promise<WrittenRow[]> {
  const { database } = session;
  const model = must(plan.model);
  await checkUnenforcedRules(session, plan, changes);
  const written =
    changes.length < MIN_BATCH ? new Map<Change, WrittenRow>() : await updateTogether(session, plan, changes);
  const blame = (change: Change) => (error: unknown) => rethrowFor(session, plan, change, error);
  for (const change of changes) {
    if (written.has(change)) continue;
    if (session.shouldPause) await session.pause();
    if (hasUploads(change.values)) await storeUploads(session, model, change.values);
    if (change.instance)
      written.set(change, await updateRow(session, plan, change, change.instance).catch(blame(change)));
    else {
      checkRequired(session, plan, change);
      await change.watch.beforeChange();
    }
  }
  const creates = changes.filter(({ instance }) => !instance);
  // An INSERT of many rows cannot connect them. If the database refuses one, creating them in turn finds the row to blame.
  const isTogether = creates.length > 1 && creates.every(({ manyToMany }) => !manyToMany.length);
  const created = isTogether
    ? await database.batches.tryCreate(
        model,
        creates.map(({ values }) => values),
      )
    : undefined;
  for (const [index, change] of creates.entries()) {
    const { values, manyToMany } = change;
    const row: ColumnValues =
      created?.[index] ??
      (await database
        .create(model, values, manyToMany.length ? manyToMany : undefined)
        .then(undefined, blame(change)));
    written.set(change, { row, isChanged: true });
  }
  return changes.map((change) => must(written.get(change)));
}

/** Makes those of the updates that can share their statements, and gives their rows. */
async function updateTogether(
  session: Session,
  plan: Plan,
  changes: readonly Change[],
): Promise<Map<Change, WrittenRow>> {
  const model = must(plan.model);
  const isSimple = ({ instance, manyToMany, locked }: Change): boolean =>
    !!instance && !manyToMany.length && locked !== null;
  const updates = await session.map(changes.filter(isSimple), (change) => {
    const row = must(change.instance);
    const values = changedValues(plan, change, row);
    const columns = isBatchable(model, { row, values }) ? Object.keys(values).sort().join() : '';
    return { change, row, values, columns };
  });
  const written = new Map<Change, WrittenRow>();
  for (const [columns, group] of groupBy(updates, (update) => update.columns)) {
    if (!columns || group.length < MIN_BATCH) continue;
    for (const { change } of group) {
      if (session.shouldPause) await session.pause();
      await change.watch.beforeChange();
    }
    const rows = await session.database.batches.tryUpdate(model, group);
    rows?.forEach((row, index) => written.set(must(group[index]).change, { row, isChanged: true }));
  }
  return written;
}

async function updateRow(
  { database }: Session,
  plan: Plan,
  change: Change,
  instance: ColumnValues,
): Promise<WrittenRow> {
  const model = must(plan.model);
  const { manyToMany, locked } = change;
  const values = changedValues(plan, change, instance);
  // A row that the lock did not find is gone, or an extension hides it from reads. Only a write can tell which.
  if (!Object.keys(values).length && locked === null) Object.assign(values, pick(instance, model.key));
  if (!Object.keys(values).length && manyToMany.length) Object.assign(values, newStamps(model, change));
  if (!Object.keys(values).length && !manyToMany.length) return { row: locked ?? instance, isChanged: false };
  await change.watch.beforeChange();
  return { row: await database.update(model, instance, values, manyToMany), isChanged: true };
}

/** The `@updatedAt` for a row whose related rows have changed. Only the row that the caller named gets one. */
function newStamps(model: Model, { fresh }: Change): ColumnValues {
  const stamps = fresh ? [] : model.columns.filter(({ generated }) => generated === 'updatedAt');
  return Object.fromEntries(stamps.map(({ name }) => [name, new Date()]));
}

/** Gives a new `@updatedAt` to each parent of which only related rows have changed. That is its one UPDATE in this write. */
export async function stampParents(
  { database }: Session,
  model: Model,
  changes: readonly Change[],
  written: readonly WrittenRow[],
): Promise<ColumnValues[]> {
  const rows: ColumnValues[] = [];
  for (const [index, change] of changes.entries()) {
    const { row, isChanged } = must(written[index]);
    const stamps = change.watch.isChanged && !isChanged ? newStamps(model, change) : {};
    rows.push(Object.keys(stamps).length ? await database.update(model, row, stamps) : row);
  }
  return rows;
}

/** The row itself is new or locked, so where the database misses a row and names no column, it is one to connect. */
function rethrowFor(
  session: Session,
  plan: Plan,
  { path, manyToMany, locked }: Change,
  error: unknown,
): never {
  const refusal = databaseErrorOf(error);
  const connecting = manyToMany.find(({ connect }) => connect?.length);
  const missesRow =
    refusal?.kind === 'missing' ||
    (refusal?.kind === 'reference' && !blamedColumns(refusal, must(plan.model)));
  if (connecting && missesRow && locked !== null) rethrowAtRelation(session, connecting.path, error);
  rethrowAtField(session, plan, path, error);
}
