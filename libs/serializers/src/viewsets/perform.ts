import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { isRecord, must } from '../common/type-checks.js';
import type { ColumnValues, FieldData } from '../common/types.js';
import type { Condition } from '../database/conditions.js';
import type { Plan } from '../plan/plan.js';
import { rethrowAsProtected, rethrowAt } from '../saving/errors.js';
import { holdWithin } from '../saving/hold.js';
import { removeRows, runDeleteHooks } from '../saving/remove-rows.js';
import { Saver } from '../saving/saver.js';
import { type Write, writesOf } from '../saving/write.js';
import { inputContext } from '../session/context.js';
import type { ActionCall } from './action-call.js';

/** Saves one row through the app's override of `performCreate` or `performUpdate`. */
export async function performWrite(call: ActionCall, write: Write, partial: boolean): Promise<ColumnValues> {
  const { instance, data, path } = write;
  const name = instance ? 'performUpdate' : 'performCreate';
  const ctx = inputContext(call.ctx, instance, partial, () => data);
  call.performances().set(ctx, { write });
  call.session.database.transactions.markAppCode();
  try {
    const row = (await call.viewset[name](data, ctx)) ?? call.performances().get(ctx)?.saved ?? instance;
    if (isRecord(row)) return row;
  } catch (error) {
    rethrowAt(path, error);
  }
  throw new DeclarationError(`${call.resource.controller.name}.${name}`, 'must return the row.');
}

/** For the `ctx` of each `performDestroy` of the app's, the scopes that have yet to be checked under its row's lock. */
const uncheckedScopes = new WeakMap<object, Condition>();

/** Deletes one row through the app's override of `performDestroy`. */
export async function performDestroy(
  call: ActionCall,
  row: ColumnValues,
  within: Condition | undefined,
): Promise<void> {
  const ctx = inputContext(call.ctx, row, false, () => ({}));
  if (within) uncheckedScopes.set(ctx, within);
  call.session.database.transactions.markAppCode();
  await call.viewset.performDestroy(row, ctx);
}

/** What `performCreate` and `performUpdate` do unless they are overridden. An `@Action` may call them too. */
export async function saveRow(
  call: ActionCall,
  data: FieldData,
  ctx: SerializerContext<unknown>,
  instance: ColumnValues | undefined,
): Promise<ColumnValues> {
  const { session } = call;
  const plan = call.plan();
  const performance = call.performances().get(ctx);
  const writes = performance
    ? [{ ...performance.write, data, instance }]
    : writesOf(session, plan, data, instance ? { instances: [instance] } : await call.ancestry());
  const row = must(
    (await session.database.write(() => new Saver(session, ctx.partial).saveAll(plan, writes)))[0],
  );
  if (performance) performance.saved = row;
  return row;
}

/** What `performDestroy` does unless it is overridden. */
export async function deleteRow(
  call: ActionCall,
  row: ColumnValues,
  ctx: SerializerContext<unknown>,
): Promise<void> {
  const within = row === ctx.instance ? uncheckedScopes.get(ctx) : undefined;
  await call.session.database.write(() => deleteThroughHooks(call, row, within));
}

/** Deletes one row through the DTO's `@OnDelete` hooks. `within` are the scopes that have yet to be checked under its lock. */
export function deleteThroughHooks(
  call: ActionCall,
  row: ColumnValues,
  within: Condition | undefined,
): Promise<void> {
  const { session, resource, exchange } = call;
  const { model } = resource;
  const remove = async (): Promise<void> => {
    if (within) await holdWithin(session, model, row, within);
    // Unlike `delete`, this does not mind a row that has gone along with an earlier one of the same request.
    if (exchange?.bulk || session.runtime.softDelete.markerOf(model)) await removeRows(session, model, [row]);
    else await session.database.delete(model, row).catch(rethrowAsProtected);
  };
  return runDeleteHooks(session, deletingPlan(call), row, remove);
}

/** The plan whose hooks a delete calls. An `@Action` that deletes may have a DTO of something else. */
export function deletingPlan(call: ActionCall): Plan {
  const { resource } = call;
  return call.plan().model?.name === resource.model.name
    ? call.plan()
    : resource.planOf(resource.dtoFor('destroy'), undefined);
}
