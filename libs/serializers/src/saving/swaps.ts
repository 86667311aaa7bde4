import { groupBy, sum } from '../common/lists.js';
import { merged, pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { sameValue } from '../database/keys.js';
import { isBatchable, type RowUpdate } from '../database/update-sql.js';
import type { Plan } from '../plan/plan.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { MANY_CALLS, MIN_BATCH, updateEach } from './batched-updates.js';
import { rethrowAtField } from './errors.js';
import { type Schedule, scheduleWrites } from './schedule.js';
import { losesReferrers } from './stand-ins.js';
import { type Change, changeOf, type Write } from './write.js';

// The rows of one list may trade unique values, as when positions are reordered.

/** The rounds that a schedule of many calls is shortened to. */
const FEW_ROUNDS = MANY_CALLS / MIN_BATCH;

/** Whether the order of these writes can matter: there are several, and one of them may give up a unique value. */
export const mayTradeValues = ({ model }: Plan, writes: readonly Write[]): boolean =>
  !!model && writes.length > 1 && writes.some(({ instance }) => instance);

/** The update that gives a parked row its stand-ins. */
interface Parking extends RowUpdate {
  readonly path: Write['path'];
}

const parkingsOf = ({ parked }: Schedule, changes: readonly Change[]): Parking[] =>
  [...parked].map(([index, values]) => {
    const { instance, path } = must(changes[index]);
    return { row: must(instance), values, path };
  });

/** A row that others would lose stays as it is, so that the database refuses the trade. */
async function parkRows(session: Session, plan: Plan, parkings: readonly Parking[]): Promise<void> {
  const model = must(plan.model);
  const safe: Parking[] = [];
  for (const parking of parkings) if (!(await losesReferrers(session, model, parking))) safe.push(parking);
  await updateEach(session, model, safe, 'key', ({ row, values, path }) =>
    session.database
      .update(model, row, values)
      .catch((error: unknown) => rethrowAtField(session, plan, path, error)),
  );
}

/**
 * In a long line of rows, each takes the value of the next, and so a statement of its own. Parking a few of them cuts it
 * into short lines that share their statements. This gives the new schedule if it has done that, and else changes nothing.
 */
async function tryShortening(
  { database: { batches } }: Session,
  model: Model,
  changes: readonly Change[],
  { rounds }: Schedule,
): Promise<Schedule | undefined> {
  const byRound = [...groupBy(rounds, (round) => round).values()];
  const calls = sum(byRound.map(({ length }) => Math.min(length, MIN_BATCH)));
  if (calls <= MANY_CALLS || !(await batches.mayRearrange(model))) return undefined;
  const schedule = scheduleWrites(model, changes, FEW_ROUNDS);
  const parkings = parkingsOf(schedule, changes);
  if (!parkings.every((parking) => isBatchable(model, parking))) return undefined;
  // A CHECK may refuse a stand-in.
  return (await batches.tryUpdate(model, parkings, 'key')) && schedule;
}

/**
 * Parks the rows that have to step aside, and gives the indexes of the writes in the order in which to save them.
 * `goInTurn` says that they will be saved one by one, whatever their rounds are.
 */
export async function makeWay(
  session: Session,
  plan: Plan,
  writes: readonly Write[],
  goInTurn: boolean,
): Promise<{ order: readonly number[]; writes: readonly Write[] }> {
  const model = must(plan.model);
  const changes = await session.map(writes, (write) => changeOf(session, plan, write));
  const usual = scheduleWrites(model, changes);
  const shortened = goInTurn ? undefined : await tryShortening(session, model, changes, usual);
  if (!shortened) await parkRows(session, plan, parkingsOf(usual, changes));
  const { order, parked, rounds } = shortened ?? usual;
  const scheduled = writes.map((write, index) =>
    parked.has(index) || rounds[index]
      ? merged(write, { parked: parked.get(index), round: rounds[index] })
      : write,
  );
  return { order, writes: scheduled };
}

/** Gives a parked row its own values back, where the app's hook did not save the row or not those columns. */
export async function unpark(
  session: Session,
  plan: Plan,
  write: Write,
  row: ColumnValues,
): Promise<ColumnValues> {
  const { instance, parked = {}, path } = write;
  const model = must(plan.model);
  const { values } = changeOf(session, plan, write);
  const [stored] = await session.database.findByKeys(model, model.key, [must(instance)]);
  const stuck = Object.keys(parked).filter(
    (name) => sameValue(stored?.[name], parked[name]) && !sameValue(values[name], parked[name]),
  );
  if (!stuck.length) return row;
  return session.database
    .update(model, must(instance), pick(must(instance), stuck))
    .then(undefined, (error: unknown) => rethrowAtField(session, plan, path, error));
}
