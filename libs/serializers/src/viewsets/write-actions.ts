import { BuiltInError, errorTree, NON_FIELD_ERRORS, ValidationError } from '../common/errors.js';
import { isList, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { toText } from '../fields/wire.js';
import { Completer } from '../read/completer.js';
import { inputContext } from '../session/context.js';
import { checkList } from '../write/nested.js';
import { Saver } from '../write/saver.js';
import type { InputOptions } from '../write/validate.js';
import { explainDeleteFault, keepInScope, rethrowAt, SaveError, writesOf } from '../write/write.js';
import type { ActionCall } from './action-call.js';
import { findTargets } from './bulk.js';
import { checkPrecondition, recordState } from './etag.js';
import { overrides } from './overrides.js';
import { performWrite } from './perform.js';

/** The link to a row in this very viewset, if it has a route for one. */
function locationOf(call: ActionCall, row: Row): string | undefined {
  const { runtime, urlParts, detailParams } = call.resource;
  const route = call.resource.route('detail');
  const parts = urlParts().filter((part) => detailParams.includes(part.name));
  if (!route || parts.some((part) => (row[part.name] ?? '') === '')) return undefined;
  return runtime.web.linkTo(
    route.addresses(),
    detailParams,
    call.ctx,
  )(parts.map((part) => toText(part.codec.format(row[part.name], call.ctx))));
}

/** Validates outside the transaction, so that slow hooks hold no lock, and saves and reads back inside it. */
async function save(call: ActionCall, input: unknown, options: InputOptions): Promise<object> {
  const { session, resource, viewset } = call;
  const { database } = session;
  const { instances = [], partial = false, many, extra } = options;
  const [plan, projection] = [call.plan(), call.projection()];
  const data = await call.validate(input, options);
  const writes = writesOf(session, plan, data, instances, extra);
  const saver = new Saver(session, partial);
  const isCustom = overrides(viewset, instances.length ? 'performUpdate' : 'performCreate');
  const scope = await call.scope();
  const [instance] = many ? [] : instances;
  const isSimple = !isCustom && !scope && !resource.options.etag && saver.isOneStatement(plan, writes);
  const readBack = async (rows: readonly Row[]): Promise<readonly Row[]> => {
    if (!many) await recordState(call, must(rows[0]));
    return new Completer(session).complete(must(projection.load), rows);
  };
  const work = async (): Promise<readonly Row[]> => {
    if (instance) await checkPrecondition(call, instance);
    const rows = await saver.saveAll(
      plan,
      writes,
      isCustom ? (write) => performWrite(call, write, partial) : undefined,
    );
    await keepInScope(session, resource.model, rows, scope);
    return isSimple ? rows : readBack(rows);
  };
  const saved = await database.write(work, isSimple).catch(async (error: unknown) => {
    // The loser of a race gets the very answer that it would have got by coming second.
    if (error instanceof SaveError && !database.transactions.inTransaction)
      await call.validate(input, options);
    throw error;
  });
  const rows = isSimple ? await readBack(saved) : saved;
  const location = many ? undefined : locationOf(call, must(rows[0]));
  if (location) call.setHeader(instance ? 'Content-Location' : 'Location', location);
  return call.output(many ? rows : rows[0]);
}

export async function create(call: ActionCall): Promise<object> {
  const { extra } = await call.ancestry();
  const input = await call.readBody();
  return save(call, input, { many: call.resource.options.bulk && isList(input), extra });
}

async function readItems(call: ActionCall): Promise<readonly unknown[]> {
  const input = await call.readBody();
  const failure = checkList(input, undefined, call.resource.runtime.limits.listItems);
  if (failure) throw new ValidationError(failure.messages.map((message) => call.session.say(message)));
  return input as unknown[];
}

export async function update(call: ActionCall, partial: boolean): Promise<object> {
  // A row stays with the parent in its URL. A list that it is also in is not replaced.
  const { extra: ancestors } = await call.ancestry();
  const extra =
    ancestors && Object.fromEntries(Object.entries(ancestors).filter(([, value]) => !isList(value)));
  if (call.exchange?.bulk) {
    const input = await readItems(call);
    return save(call, input, { ...(await findTargets(call, input, false)), many: true, partial, extra });
  }
  const instance = await call.getObject();
  await checkPrecondition(call, instance);
  const input = await call.readBody();
  return save(call, input, { instances: [instance], partial, extra }).catch(async (error: unknown) => {
    // The input may be wrong only because of a write that came in between, as by naming a child that is gone.
    if (error instanceof ValidationError) await checkPrecondition(call, instance);
    throw error;
  });
}

async function destroyRows(call: ActionCall, rows: readonly Row[], many: boolean): Promise<void> {
  const { session, viewset, resource } = call;
  const { database } = session;
  const isCustom = overrides(viewset, 'performDestroy');
  const destroyOne = async (row: Row): Promise<unknown> => {
    if (isCustom)
      return viewset.performDestroy(
        row,
        inputContext(call.ctx, row, false, () => ({})),
      );
    // In a list, a row may have gone already, along with an earlier one.
    return many ? database.deleteAll(resource.model, [row]) : database.delete(resource.model, row);
  };
  await database.write(async () => {
    if (!many) await checkPrecondition(call, must(rows[0]));
    if (isCustom) database.transactions.markAppCode();
    // When a batch is refused, deleting its rows one by one finds the one to blame.
    else if (many && (await database.tryDeleteAll(resource.model, rows))) return;
    for (const [index, row] of rows.entries()) {
      try {
        await destroyOne(row).catch(explainDeleteFault);
      } catch (error) {
        if (!many || !(error instanceof BuiltInError) || error.statusCode !== 409)
          rethrowAt(many ? [index] : [], error);
        const placed = new ValidationError(
          errorTree([{ path: [index, NON_FIELD_ERRORS], detail: session.say(error.phrase) }]),
        );
        throw Object.assign(placed, { statusCode: error.statusCode });
      }
    }
  });
}

export async function destroy(call: ActionCall): Promise<void> {
  if (!call.exchange?.bulk) return destroyRows(call, [await call.getObject()], false);
  const { instances, refused } = await findTargets(call, await readItems(call), true);
  const errors = [...refused].flatMap(([index, { messages }]) =>
    messages.map((message) => ({
      path: [index, ...(message.path ?? [])],
      detail: call.session.say(message),
    })),
  );
  if (errors.length) throw new ValidationError(errorTree(errors));
  return destroyRows(call, instances.map(must), true);
}
