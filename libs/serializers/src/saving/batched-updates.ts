import { chunks, groupBy, sum } from '../common/lists.js';
import type { ColumnValues } from '../common/types.js';
import type { Returning } from '../database/batches.js';
import { isBatchable, type RowUpdate } from '../database/update-sql.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';

/** Fewer updates than this go through Prisma one by one. */
export const MIN_BATCH = 20;
/** A write that may take more calls than this is worth shortening. */
export const MANY_CALLS = 400;
/** A batch takes four calls, with its savepoint and the reading of its rows, and so saves one from this many rows on. */
const SMALLEST_BATCH = 5;
/** Rows in one batch. If the database refuses it, these are sent again one by one, to find the one to blame. */
export const MAX_BATCH = 1000;

/**
 * Makes updates that do not depend on each other, in few statements where it can, and gives the rows in the same order.
 * `updateOne` makes each update that could not share a statement. `total` counts those of the write's other rounds too.
 */
export async function updateEach<Update extends RowUpdate>(
  session: Session,
  model: Model,
  updates: readonly Update[],
  returning: Returning,
  updateOne: (update: Update) => Promise<ColumnValues>,
  total = updates.length,
): Promise<ColumnValues[]> {
  const fewest = total > MANY_CALLS ? SMALLEST_BATCH : MIN_BATCH;
  const together =
    updates.length < fewest ? undefined : await updateTogether(session, model, updates, returning, fewest);
  const rows: ColumnValues[] = [];
  for (const update of updates) rows.push(together?.get(update) ?? (await updateOne(update)));
  return rows;
}

/** Makes the updates that can share their statements, and gives the row of each. */
async function updateTogether(
  session: Session,
  model: Model,
  updates: readonly RowUpdate[],
  returning: Returning,
  fewest: number,
): Promise<Map<RowUpdate, ColumnValues | undefined>> {
  const { batches } = session.database;
  const batchable = (await session.map(updates, (each) => (isBatchable(model, each) ? [each] : []))).flat();
  const alike = [...groupBy(batchable, ({ values }) => Object.keys(values).sort().join()).values()];
  const calls = sum(alike.map(({ length }) => (length < MIN_BATCH ? length : 1)));
  const groups =
    calls >= MIN_BATCH && (await batches.mayRearrange(model))
      ? [batchable]
      : alike.filter(({ length }) => length >= fewest);
  const updated = new Map<RowUpdate, ColumnValues | undefined>();
  for (const batch of groups.flatMap((group) => chunks(group, MAX_BATCH))) {
    const rows = await batches.tryUpdate(model, batch, returning);
    if (rows) batch.forEach((update, index) => updated.set(update, rows[index]));
  }
  return updated;
}
