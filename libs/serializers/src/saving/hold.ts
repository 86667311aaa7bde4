import { BuiltInError } from '../common/errors.js';
import { merged } from '../common/properties.js';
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

/** What has been made sure of, for the writes of some stored rows. */
export interface Held {
  /** The rows as they are under their lock, if it has been taken and the app's code will not put them out of date. */
  readonly locked?: readonly ColumnValues[];
  /** The scopes to check once more, when the app's code gets to the write and the lock can be taken. */
  readonly within?: Condition | undefined;
}

/**
 * Makes sure that rows are still within reach once no other write holds them: a row that has left the scope meanwhile
 * is a 404. Call this before the write's transaction, and the function that it gives as that transaction's first step.
 *
 * `callsApp` says that a hook or a `perform` method will run. It may write the row through the injected client,
 * which would wait for ever on a lock of ours. So the rows are then checked in a short transaction of their own, and
 * again by `holdWithin`.
 */
export async function prepareHold(
  session: Session,
  reach: Reach,
  callsApp: boolean,
): Promise<() => Promise<Held>> {
  const { transactions } = session.database;
  if (!needsHolding(reach)) return () => Promise.resolve({});
  if (callsApp && reach.model.provider !== 'sqlite') {
    await transactions.write(() => hold(session, reach)).catch(rethrowAsApiError);
    return () => Promise.resolve({ within: reach.where });
  }
  return async () => {
    const locked = await hold(session, reach);
    return callsApp ? {} : { locked };
  };
}

/** Locks a row that the app's code is having written or deleted, and is a 404 if it has left the scopes by now. */
export async function holdWithin(
  session: Session,
  model: Model,
  row: ColumnValues,
  where: Condition,
): Promise<void> {
  await hold(session, { model, rows: [row], where });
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

/** The writes, with what is known of their instances. `locked` is in the order of those that have one. */
export function withHeld(writes: readonly Write[], { locked, within }: Held = {}): readonly Write[] {
  if (!locked && !within) return writes;
  let next = 0;
  return writes.map((write) =>
    write.instance ? merged(write, { within, locked: locked?.[next++] }) : write,
  );
}
