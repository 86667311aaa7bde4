import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { isRecord, must } from '../common/type-checks.js';
import type { ColumnValues, FieldData } from '../common/types.js';
import { rethrowAsProtected, rethrowAt } from '../saving/errors.js';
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

/** Deletes one row through the app's override of `performDestroy`. */
export async function performDestroy(call: ActionCall, row: ColumnValues): Promise<void> {
  call.session.database.transactions.markAppCode();
  await call.viewset.performDestroy(
    row,
    inputContext(call.ctx, row, false, () => ({})),
  );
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
export async function deleteRow({ session, resource }: ActionCall, row: ColumnValues): Promise<void> {
  await session.database.write(() => session.database.delete(resource.model, row).catch(rethrowAsProtected));
}
