import { BuiltInError } from '../common/errors.js';
import type { ColumnValues } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { keyConditions } from '../database/keys.js';
import { allOf } from '../database/conditions.js';
import type { Plan } from '../plan/plan.js';
import type { Model, Relation } from '../schema/model.js';
import { joinValues } from '../schema/relations.js';
import { inputContext } from '../session/context.js';
import type { Session } from '../session/session.js';
import { rethrowAsProtected } from './errors.js';

/** Whether the rows of this relation keep their parent from being deleted. By Prisma's default, required ones do. */
function protects({ side, back }: Relation): boolean {
  const onDelete = back.onDelete ?? (back.nullable ? 'SetNull' : 'Restrict');
  return side === 'reverse' && (onDelete === 'Restrict' || onDelete === 'NoAction');
}

/** Gives the 409 that the database would give for a real delete. Rows out of scope count, and deleted ones do not. */
async function checkUnprotected(
  session: Session,
  model: Model,
  rows: readonly ColumnValues[],
): Promise<void> {
  for (const relation of model.relations.filter(protects)) {
    const { target, to } = relation;
    const live = session.runtime.softDelete.liveWhere(target);
    const keys = rows.map((row) => joinValues(relation, row));
    for (const condition of keyConditions(target, to, keys, live)) {
      const args = { where: allOf(condition, live), select: selectOf(to), take: 1 };
      if ((await session.database.findMany(target, args)).length) throw new BuiltInError(409, 'protected');
    }
  }
}

/** Deletes those of the whole rows that are still there, or under `softDelete` marks them. It calls no hook. */
export async function removeRows(
  session: Session,
  model: Model,
  rows: readonly ColumnValues[],
): Promise<void> {
  const { database, runtime } = session;
  const mark = runtime.softDelete.markOf(model);
  if (!mark) return database.deleteAll(model, rows).catch(rethrowAsProtected);
  await database.updateAll(model, rows, mark);
  // Marked first, so that rows which are deleted together do not protect each other.
  await checkUnprotected(session, model, rows);
}

/** Removes one row through the DTO's `@OnDelete` hooks. `remove` runs the next, so a subclass's wraps its parent's. */
export async function runDeleteHooks(
  session: Session,
  plan: Plan,
  row: ColumnValues,
  remove: () => Promise<void>,
  level = plan.hooks.delete.length - 1,
): Promise<void> {
  const hook = plan.hooks.delete[level];
  if (!hook) return remove();
  session.database.transactions.markAppCode();
  const ctx = inputContext(session.ctx, row, false, () => ({}));
  await hook(row, ctx, () => runDeleteHooks(session, plan, row, remove, level - 1));
}
