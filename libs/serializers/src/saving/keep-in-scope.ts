import { BuiltInError } from '../common/errors.js';
import type { ColumnValues } from '../common/types.js';
import { selectOf } from '../database/client.js';
import type { Condition } from '../database/conditions.js';
import { rowId } from '../database/row-identity.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';

/**
 * Undoes the write with a 403 unless the rows still match `where`. That is asked just before the commit,
 * since a scope may rest on rows that a later step of the same transaction makes.
 */
export async function keepInScope(
  session: Session,
  model: Model,
  rows: readonly ColumnValues[],
  where: Condition | undefined,
): Promise<void> {
  if (!where || !rows.length) return;
  const { database } = session;
  const check = async (): Promise<void> => {
    const select = selectOf(model.key);
    const inside = await database.findByKeys(model, model.key, rows, { select, where });
    if (inside.length === new Set(rows.map((row) => rowId(model, row))).size) return;
    // A row that a later step deleted has left no scope.
    const present = await database.findByKeys(model, model.key, rows, {
      select,
      where: session.runtime.softDelete.liveWhere(model),
    });
    if (present.length > inside.length) throw new BuiltInError(403, 'out_of_scope');
  };
  const frame = database.transactions.current;
  if (frame?.transaction === 'ours') frame.beforeCommit.push(check);
  else await check();
}
