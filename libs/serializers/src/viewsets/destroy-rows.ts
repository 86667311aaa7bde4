import { BuiltInError, errorTree, NON_FIELD_ERRORS, ValidationError } from '../common/errors.js';
import type { ColumnValues } from '../common/types.js';
import { rethrowAsProtected, rethrowAt } from '../saving/errors.js';
import { prepareHold } from '../saving/hold.js';
import type { Session } from '../session/session.js';
import type { ActionCall } from './action-call.js';
import { checkIfMatch } from './etag.js';
import { overrides } from './overrides.js';
import { performDestroy } from './perform.js';

/** Deletes the row of a detail route, unless `If-Match` says that the client has not seen it as it is. */
export async function destroyRow(call: ActionCall, row: ColumnValues): Promise<void> {
  const { session, resource, viewset } = call;
  const isPerformed = overrides(viewset, 'performDestroy');
  const hold = await prepareHold(session, await call.reachOf([row]), isPerformed);
  await session.database.write(async () => {
    const { within } = await hold();
    await checkIfMatch(call, row);
    const deleting = isPerformed
      ? performDestroy(call, row, within)
      : session.database.delete(resource.model, row);
    await deleting.catch(rethrowAsProtected);
  });
}

/** Deletes the rows of a bulk request, all or none. An error is put at the index of the row that caused it. */
export async function destroyRows(call: ActionCall, rows: readonly ColumnValues[]): Promise<void> {
  const { session, resource, viewset } = call;
  const { database } = session;
  const isPerformed = overrides(viewset, 'performDestroy');
  const hold = await prepareHold(session, await call.reachOf(rows), isPerformed);
  await database.write(async () => {
    const { within } = await hold();
    if (!isPerformed && (await database.tryDeleteAll(resource.model, rows))) return;
    // If the database refused them together, deleting them one by one finds the one to blame.
    for (const [index, row] of rows.entries()) {
      // Unlike `delete`, `deleteAll` does not mind a row that has gone along with an earlier one.
      const deleting = isPerformed
        ? performDestroy(call, row, within)
        : database.deleteAll(resource.model, [row]);
      await deleting
        .catch(rethrowAsProtected)
        .catch((error: unknown) => rethrowAtIndex(session, index, error));
    }
  });
}

function rethrowAtIndex(session: Session, index: number, error: unknown): never {
  if (!(error instanceof BuiltInError) || error.statusCode !== 409) rethrowAt([index], error);
  const errors = errorTree([{ path: [index, NON_FIELD_ERRORS], detail: session.say(error.phrase) }]);
  throw Object.assign(new ValidationError(errors), { statusCode: error.statusCode });
}
