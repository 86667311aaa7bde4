import { BuiltInError, errorTree, NON_FIELD_ERRORS, ValidationError } from '../common/errors.js';
import type { ColumnValues } from '../common/types.js';
import type { Condition } from '../database/conditions.js';
import { rethrowAsProtected, rethrowAt } from '../saving/errors.js';
import { prepareHold } from '../saving/hold.js';
import { removeRows } from '../saving/remove-rows.js';
import type { Session } from '../session/session.js';
import type { ActionCall } from './action-call.js';
import { checkIfMatch } from './etag.js';
import { overrides } from './overrides.js';
import { deleteThroughHooks, deletingPlan, performDestroy } from './perform.js';

/** Whether the app's own code takes part in a delete. */
const callsApp = (call: ActionCall): boolean =>
  overrides(call.viewset, 'performDestroy') || deletingPlan(call).hooks.delete.length > 0;

function destroyOne(call: ActionCall, row: ColumnValues, within: Condition | undefined): Promise<void> {
  const destroy = overrides(call.viewset, 'performDestroy') ? performDestroy : deleteThroughHooks;
  return destroy(call, row, within).catch(rethrowAsProtected);
}

/** Deletes the row of a detail route, unless `If-Match` says that the client has not seen it as it is. */
export async function destroyRow(call: ActionCall, row: ColumnValues): Promise<void> {
  const { session } = call;
  const hold = await prepareHold(session, await call.reachOf([row]), callsApp(call));
  await session.database.write(async () => {
    const { within } = await hold();
    await checkIfMatch(call, row);
    await destroyOne(call, row, within);
  });
}

/** Deletes the rows of a bulk request, all or none. An error is put at the index of the row that caused it. */
export async function destroyRows(call: ActionCall, rows: readonly ColumnValues[]): Promise<void> {
  const { session } = call;
  const hold = await prepareHold(session, await call.reachOf(rows), callsApp(call));
  await session.database.write(async () => {
    const { within } = await hold();
    if (!callsApp(call) && (await tryRemoveAll(call, rows))) return;
    // If they were refused together, deleting them one by one finds the one to blame.
    for (const [index, row] of rows.entries())
      await destroyOne(call, row, within).catch((error: unknown) => rethrowAtIndex(session, index, error));
  });
}

/** Removes the rows in few statements. Gives false, having changed nothing, if one is refused. */
async function tryRemoveAll(
  { session, resource }: ActionCall,
  rows: readonly ColumnValues[],
): Promise<boolean> {
  const removeAll = (): Promise<boolean> => removeRows(session, resource.model, rows).then(() => true);
  try {
    return (await session.database.batches.attempt(removeAll)) ?? false;
  } catch (error) {
    if (error instanceof BuiltInError && error.statusCode === 409) return false;
    throw error;
  }
}

function rethrowAtIndex(session: Session, index: number, error: unknown): never {
  if (!(error instanceof BuiltInError) || error.statusCode !== 409) rethrowAt([index], error);
  const errors = errorTree([{ path: [index, NON_FIELD_ERRORS], detail: session.say(error.phrase) }]);
  throw Object.assign(new ValidationError(errors), { statusCode: error.statusCode });
}
