import {
  needsConsent,
  slugColumnOf,
  writesNested,
  type WrittenRelation,
} from '../changes/written-relation.js';
import { NON_FIELD_ERRORS } from '../common/errors.js';
import { chunks, groupBy } from '../common/lists.js';
import { merged, pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import type { Returning } from '../database/batches.js';
import { blamedColumns, databaseErrorOf } from '../database/errors.js';
import { BatchRefused } from '../database/refused-row.js';
import type { RowUpdate } from '../database/update-sql.js';
import type { Plan } from '../plan/plan.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { MAX_BATCH, updateEach } from './batched-updates.js';
import { changedValues, needsLock } from './changed-values.js';
import { hasDottedValues } from './dotted-writes.js';
import { rethrowAtField, rethrowAtRelation } from './errors.js';
import { hasUploads, storeUploads } from './files.js';
import { checkRequired, checkUnenforcedRules } from './late-checks.js';
import { linksGoApart, writeLinks } from './write-links.js';
import { type Change, changeOf, saveHooksOf, type Write } from './write.js';

/** Whether saving is one INSERT or UPDATE and nothing else, which needs no transaction. */
export function isOneStatement(session: Session, plan: Plan, writes: readonly Write[]): boolean {
  const [write, another] = writes;
  if (!write || another || !plan.model || session.runtime.scopeOf(plan.model)) return false;
  // A server's lock can hold a statement up for any length of time, and only a transaction has a limit on that.
  if (session.runtime.setsLimit('transactionTime') && plan.model.provider !== 'sqlite') return false;
  const change = changeOf(session, plan, write);
  const onlySetsKey = (written: WrittenRelation): boolean =>
    written.relation.side === 'forward' &&
    !writesNested(written) &&
    !needsConsent(written) &&
    !slugColumnOf(written);
  return (
    !saveHooksOf(plan, write).length &&
    [...change.relations.keys()].every(onlySetsKey) &&
    !hasUploads(change.values) &&
    !hasDottedValues(plan, write) &&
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
  returning: Returning,
): Promise<WrittenRow[]> {
  const model = must(plan.model);
  await checkUnenforcedRules(session, plan, changes);
  const linksApart = await linksGoApart(session, model, changes);
  const own = linksApart ? changes.map((change) => merged(change, { manyToMany: [] })) : changes;
  for (const change of own) {
    if (session.shouldPause) await session.pause();
    if (hasUploads(change.values)) await storeUploads(session, model, change.values);
    if (!change.instance) checkRequired(session, plan, change);
  }
  const written = new Map<Change, WrittenRow>();
  const updates = own.filter(({ instance }) => instance);
  const rounds = [...groupBy(updates, ({ round = 0 }) => round)].sort(([a], [b]) => a - b);
  for (const [, round] of rounds) await updateRows(session, plan, round, returning, written, updates.length);
  const creates = own.filter(({ instance }) => !instance);
  for (const { watch } of creates) await watch.beforeChange();
  await createRows(session, plan, creates, returning, written);
  const results = own.map((change) => must(written.get(change)));
  if (linksApart)
    await writeLinks(
      session,
      model,
      changes,
      results.map(({ row }) => row),
    );
  return results;
}

/** Creates the rows, and notes each in `written`. */
async function createRows(
  session: Session,
  plan: Plan,
  changes: readonly Change[],
  returning: Returning,
  written: Map<Change, WrittenRow>,
): Promise<void> {
  const { database } = session;
  const model = must(plan.model);
  // An INSERT of many rows cannot connect them.
  const isTogether = changes.length > 1 && changes.every(({ manyToMany }) => !manyToMany.length);
  const rows = changes.map(({ values }) => values);
  const blame = (error: unknown): never => {
    if (!(error instanceof BatchRefused)) throw error;
    if (error.index === undefined) rethrowAtRelation(session, [NON_FIELD_ERRORS], error.cause);
    return rethrowFor(session, plan, must(changes[error.index]), error.cause);
  };
  const created = isTogether
    ? await database.batches.tryCreate(model, rows, returning).catch(blame)
    : undefined;
  // If the database has refused one, creating them in smaller batches and then in turn finds the row to blame.
  if (isTogether && !created && changes.length > MAX_BATCH) {
    for (const batch of chunks(changes, MAX_BATCH))
      await createRows(session, plan, batch, returning, written);
    return;
  }
  for (const [index, change] of changes.entries()) {
    const { values, manyToMany } = change;
    const row: ColumnValues =
      created?.[index] ??
      (await database
        .create(model, values, manyToMany.length ? manyToMany : undefined)
        .then(undefined, (error: unknown) => rethrowFor(session, plan, change, error)));
    written.set(change, { row, isChanged: true });
  }
}

/** Updates those of the rows that have changed, and notes each in `written`. None may depend on another's update. */
async function updateRows(
  session: Session,
  plan: Plan,
  changes: readonly Change[],
  returning: Returning,
  written: Map<Change, WrittenRow>,
  total: number,
): Promise<void> {
  const model = must(plan.model);
  const updates: (RowUpdate & { readonly change: Change })[] = [];
  for (const change of changes) {
    if (session.shouldPause) await session.pause();
    const row = must(change.instance);
    const values = valuesToUpdate(plan, change, row);
    if (Object.keys(values).length || change.manyToMany.length) {
      await change.watch.beforeChange();
      updates.push({
        change,
        row,
        values,
        goesAlone: change.manyToMany.length > 0 || change.locked === null,
      });
    } else written.set(change, { row: change.locked ?? row, isChanged: false });
  }
  const updateOne = ({ change, row, values }: (typeof updates)[number]): Promise<ColumnValues> =>
    session.database
      .update(model, row, values, change.manyToMany)
      .catch((error: unknown) => rethrowFor(session, plan, change, error));
  const rows = await updateEach(session, model, updates, returning, updateOne, total);
  updates.forEach(({ change }, index) => written.set(change, { row: must(rows[index]), isChanged: true }));
}

function valuesToUpdate(plan: Plan, change: Change, instance: ColumnValues): ColumnValues {
  const model = must(plan.model);
  const values = changedValues(plan, change, instance);
  if (Object.keys(values).length) return values;
  // A row that the lock did not find is gone, or an extension hides it from reads. Only a write can tell which.
  if (change.locked === null) return pick(instance, model.key);
  return change.manyToMany.length ? newStamps(model, change) : values;
}

/** The `@updatedAt` for a row whose related rows have changed. Only the row that the caller named gets one. */
function newStamps(model: Model, { fresh }: Change): ColumnValues {
  const stamps = fresh ? [] : model.columns.filter(({ generated }) => generated === 'updatedAt');
  return Object.fromEntries(stamps.map(({ name }) => [name, new Date()]));
}

/** Gives a new `@updatedAt` to each parent of which only related rows have changed. That is its one UPDATE in this write. */
export async function stampParents(
  session: Session,
  model: Model,
  changes: readonly Change[],
  written: readonly WrittenRow[],
): Promise<ColumnValues[]> {
  const rows = written.map(({ row }) => row);
  const updates = changes.flatMap((change, index) => {
    const values = change.watch.isChanged && !written[index]?.isChanged ? newStamps(model, change) : {};
    return Object.keys(values).length ? [{ index, row: must(rows[index]), values }] : [];
  });
  const stamped = await updateEach(session, model, updates, 'row', ({ row, values }) =>
    session.database.update(model, row, values),
  );
  updates.forEach(({ index }, at) => (rows[index] = must(stamped[at])));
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
