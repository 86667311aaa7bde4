import { Attachment } from '../common/attachment.js';
import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { isRecord, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { inputContext } from '../session/context.js';
import { Saver } from '../write/saver.js';
import { explainDeleteFault, rethrowAt, type Write, writesOf } from '../write/write.js';
import type { ActionCall, Hooks } from './action-call.js';

/** For the `ctx` that a `perform` method is given: the write that it stands for, and the row once it is saved. */
const pending = new Attachment<{ readonly write: Write; saved?: Row }>();

/** Saves one row through the viewset's `performCreate` or `performUpdate`. */
export async function performWrite(call: ActionCall, write: Write, partial: boolean): Promise<Row> {
  const { instance, data, path } = write;
  const name: keyof Hooks = instance ? 'performUpdate' : 'performCreate';
  const ctx = inputContext(call.ctx, instance, partial, () => data);
  pending.set(ctx, { write });
  call.session.database.transactions.markAppCode();
  try {
    const row = (await call.viewset[name](data, ctx)) ?? pending.get(ctx)?.saved ?? instance;
    if (isRecord(row)) return row;
  } catch (error) {
    rethrowAt(path, error);
  }
  throw new DeclarationError(`${call.resource.controller.name}.${name}`, 'must return the row.');
}

/** What `performCreate` and `performUpdate` do unless they are overridden. */
export async function saveRow(
  call: ActionCall,
  data: Row,
  ctx: SerializerContext,
  instance: Row | undefined,
): Promise<Row> {
  const { session } = call;
  const entry = pending.get(ctx);
  const plan = call.plan();
  const write = entry
    ? { ...entry.write, data, instance }
    : must(
        writesOf(session, plan, data, [instance], instance ? undefined : (await call.ancestry()).extra)[0],
      );
  const row = must(
    (await session.database.write(() => new Saver(session, ctx.partial).saveAll(plan, [write])))[0],
  );
  if (entry) entry.saved = row;
  return row;
}

export async function deleteRow({ session, resource }: ActionCall, row: Row): Promise<void> {
  await session.database.write(() => session.database.delete(resource.model, row).catch(explainDeleteFault));
}
