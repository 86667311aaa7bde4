import { BuiltInError } from '../common/errors.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import type { Condition } from '../database/conditions.js';
import { rethrowAsApiError } from '../database/errors.js';
import { sameValue } from '../database/keys.js';
import { rowId } from '../database/row-identity.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import type { Write } from './write.js';

/** What has to be true of stored rows for a caller to change or delete them. */
export interface Reach {
  readonly model: Model;
  readonly rows: readonly ColumnValues[];
  /** The scopes that they have to be within. */
  readonly where: Condition | undefined;
  /** Asks the object permissions again, for a row that has changed since they were asked. */
  readonly recheck?: ((row: ColumnValues) => Promise<void>) | undefined;
}

/** Whether there is anything to check. */
export const needsHolding = ({ rows, where, recheck }: Reach): boolean =>
  rows.length > 0 && !!(where ?? recheck);

/**
 * Makes sure that rows are still within reach once no other write holds them: a row that has left the scope meanwhile
 * is a 404. Call this before the write's transaction, and the function that it gives as that transaction's first step.
 * That function gives the rows as they are under their lock, if it has locked them.
 *
 * `callsApp` says that a hook or a `perform` method will run. It may write the row through the injected client,
 * which would wait for ever on a lock of ours. So the rows are then checked in a short transaction of their own.
 */
export async function prepareHold(
  session: Session,
  reach: Reach,
  callsApp: boolean,
): Promise<() => Promise<readonly ColumnValues[]>> {
  const { transactions } = session.database;
  if (!needsHolding(reach)) return () => Promise.resolve([]);
  if (callsApp && reach.model.provider !== 'sqlite') {
    await transactions.write(() => hold(session, reach)).catch(rethrowAsApiError);
    return () => Promise.resolve([]);
  }
  // What the app's code is about to do would put the locked rows out of date.
  return async () => (callsApp ? hold(session, reach).then(() => []) : hold(session, reach));
}

async function hold({ database }: Session, { model, rows, where, recheck }: Reach): Promise<ColumnValues[]> {
  await database.lock(model, rows);
  const byId = new Map(
    (await database.findByKeys(model, model.key, rows, { where })).map((row) => [rowId(model, row), row]),
  );
  const held: ColumnValues[] = [];
  for (const before of rows) {
    const now = byId.get(rowId(model, before));
    if (!now) throw new BuiltInError(404, 'not_found');
    if (recheck && model.columns.some(({ name }) => !sameValue(now[name], before[name]))) await recheck(now);
    held.push(now);
  }
  return held;
}

/** The writes, each with the locked row for its instance. `locked` is in the order of those that have one. */
export function withLocked(writes: readonly Write[], locked: readonly ColumnValues[]): readonly Write[] {
  let next = 0;
  return locked.length
    ? writes.map((write) => (write.instance ? { ...write, locked: must(locked[next++]) } : write))
    : writes;
}
