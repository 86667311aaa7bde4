import { ValidationError } from '../common/errors.js';
import { isList, must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { toText } from '../fields/wire.js';
import { SaveError } from '../saving/errors.js';
import type { InputOptions } from '../validation/validate.js';
import type { ActionCall } from './action-call.js';
import { rowsToDestroy, rowsToUpdate } from './bulk.js';
import { destroyRow, destroyRows } from './destroy-rows.js';
import { checkIfMatch, recordState } from './etag.js';
import { getData } from './get-data.js';
import { getList } from './get-list.js';
import { getObject } from './get-object.js';
import { keptParents } from './parents.js';
import { saveData } from './save-data.js';

// The built-in actions. `getObject`, `getList` and `getData` each call the viewset's method of that name.

/** GET on the list. */
export const list = (call: ActionCall): Promise<object> => getList(call);

/** GET on a row. */
export async function retrieve(call: ActionCall): Promise<object> {
  const { load } = call.projection();
  const row = await getObject(call, load);
  await recordState(call, row, load);
  return call.output(row);
}

/** POST on the list: one object, or under `bulk` a list of them. */
export async function create(call: ActionCall): Promise<object> {
  const { extra } = await call.ancestry();
  const many = call.resource.options.bulk && isList(await call.readBody());
  return validateAndSave(call, { many, extra });
}

/** PUT and PATCH on a row, and PATCH on the list. */
export async function update(call: ActionCall, isPatch: boolean): Promise<object> {
  const partial = isPatch || call.resource.options.put === 'partial';
  const extra = keptParents(await call.ancestry());
  if (call.exchange?.bulk)
    return validateAndSave(call, { many: true, partial, extra, ...(await rowsToUpdate(call)) });
  const instance = await getObject(call);
  await checkIfMatch(call, instance);
  return validateAndSave(call, { instances: [instance], partial, extra });
}

/** DELETE on a row, or on the list. */
export async function destroy(call: ActionCall): Promise<void> {
  if (call.exchange?.bulk) return destroyRows(call, await rowsToDestroy(call));
  return destroyRow(call, await getObject(call));
}

/** Validates outside the transaction, so that a slow hook holds no lock. Then it saves, and answers with what it saved. */
async function validateAndSave(call: ActionCall, input: InputOptions): Promise<object> {
  // A wrong ?fields= is refused before anything is written.
  call.projection();
  try {
    const data = await getData(call, input);
    // This is the last moment at which a client that has gone can be spared the write.
    await call.session.pause();
    const rows = await saveData(call, data, input);
    if (!input.many) setLocation(call, must(rows[0]), input.instances ? 'Content-Location' : 'Location');
    return await call.output(input.many ? rows : rows[0]);
  } catch (error) {
    await blameRace(call, error, input);
    throw error;
  }
}

/**
 * Input may be wrong only because another write came in between, as when it names a child that is now gone.
 * This then throws the answer that the request would have got by coming second.
 */
async function blameRace(call: ActionCall, error: unknown, input: InputOptions): Promise<void> {
  const instance = input.many ? undefined : input.instances?.[0];
  if (instance && error instanceof ValidationError) await checkIfMatch(call, instance);
  if (error instanceof SaveError && !call.session.database.transactions.inTransaction)
    await getData(call, input);
}

/** Puts the link to a row of this viewset into a header, if the viewset has a route for single rows. */
function setLocation(call: ActionCall, row: ColumnValues, header: string): void {
  const { resource, ctx } = call;
  const route = resource.route('detail');
  const parts = resource.urlParts().filter(({ name }) => resource.detailParams.includes(name));
  if (!route || parts.some(({ name }) => (row[name] ?? '') === '')) return;
  const linker = resource.runtime.web.linkTo(route.addresses(), resource.detailParams, ctx);
  call.setHeader(header, linker(parts.map(({ name, codec }) => toText(codec.format(row[name], ctx)))));
}
