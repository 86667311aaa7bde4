import { createHash } from 'node:crypto';
import { BuiltInError } from '../common/errors.js';
import { toList } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { rowWhere } from '../database/row-identity.js';
import { toWire } from '../fields/wire.js';
import { headerOf } from '../nest/http.js';
import type { Load, LoadedRow } from '../plan/load.js';
import { Budget } from '../read/budget.js';
import { Completer } from '../read/completer.js';
import { Finder } from '../read/finder.js';
import type { Projection } from '../read/projection.js';
import { isConcealed } from '../runtime/columns.js';
import type { Runtime } from '../runtime/runtime.js';
import { columnOf } from '../schema/model.js';
import type { ActionCall } from './action-call.js';

// An ETag is "<state>.<body>". If-None-Match asks whether a response is the same, and compares both.
// If-Match asks whether the stored data is, and compares the first: that holds across ?fields=,
// and can be had inside a transaction without running the app's method fields there.

const digest = (value: unknown): string =>
  createHash('sha256')
    .update(JSON.stringify(value ?? null))
    .digest('base64url')
    .slice(0, 22);

function stateOf(runtime: Runtime, load: Load, row: LoadedRow): unknown {
  // A digest of a write-only column would let its value be guessed.
  const columns = load.columns.filter((name) => !isConcealed(runtime, columnOf(load.model, name)));
  return [
    toWire(columns.map((name) => row[name])),
    load.relations.map(({ slot, load: inner }) =>
      toList(row[slot] ?? undefined).map((child) => stateOf(runtime, inner, child as LoadedRow)),
    ),
    load.counts.map(({ slot }) => row[slot]),
  ];
}

/** What a plain GET of the row reads, which is what its state is made of. */
function stateProjection(call: ActionCall): Projection {
  const reader = call.ctx.action === 'retrieve' ? call : call.as('retrieve');
  return call.resource.runtime.projections.get(reader.plan(), call.session);
}

/** Notes the row's state, for the response's ETag. `loadedFor` is the load that the row is known to have. */
export async function recordState(call: ActionCall, row: ColumnValues, loadedFor?: Load): Promise<void> {
  if (!call.resource.options.etag) return;
  const projection = stateProjection(call);
  const load = must(projection.load);
  const budget = new Budget(call.session, projection);
  const [whole] =
    load === loadedFor ? [row] : await new Completer(call.session, budget).complete(load, [row]);
  budget.show(projection, [whole]);
  call.state = digest(stateOf(call.resource.runtime, load, must(whole)));
}

/** The same after a write. It reads the row again and gives it, since an AFTER trigger may have changed it since. */
export async function recordStoredState(call: ActionCall, written: ColumnValues): Promise<ColumnValues> {
  const { model } = call.resource;
  const [stored = written] = await call.session.database.findByKeys(model, model.key, [written]);
  await recordState(call, stored);
  return stored;
}

/** The ETag of a response, from its row's state and its body. */
export const etagOf = (state: string, body: unknown): string => `"${state}.${digest(body)}"`;

/** The tags in a header. Weak ones count too, since a proxy that compresses a response marks its tag as weak. */
function tagsIn(call: ActionCall, header: string): string[] | undefined {
  const value =
    call.resource.options.etag && call.ctx.request ? headerOf(call.ctx.request, header) : undefined;
  return value?.split(',').map((tag) => tag.trim().replace(/^W\//, '').replaceAll('"', ''));
}

/** Whether `If-None-Match` says that the client has this very response. */
export function isNotModified(call: ActionCall, etag: string): boolean {
  return !!tagsIn(call, 'if-none-match')?.some((tag) => tag === '*' || `"${tag}"` === etag);
}

/**
 * Answers 412 unless the row is as the client saw it, and inside a transaction it stays so until the commit. A client
 * that sends `If-None-Match: *` has seen no row, and means not to overwrite one.
 */
export async function checkIfMatch(call: ActionCall, row: ColumnValues): Promise<void> {
  if (tagsIn(call, 'if-none-match')?.includes('*')) throw new BuiltInError(412, 'precondition_failed');
  const tags = tagsIn(call, 'if-match');
  if (!tags || tags.includes('*')) return;
  const { session, resource } = call;
  const { model } = resource;
  if (session.database.transactions.inTransaction) await session.database.lock(model, row);
  const projection = stateProjection(call);
  const load = must(projection.load);
  const budget = new Budget(session, projection);
  const [stored] = await new Finder(session, budget).find(load, { where: rowWhere(model, row) });
  budget.show(projection, [stored]);
  const state = stored && digest(stateOf(resource.runtime, load, stored));
  if (!tags.some((tag) => tag.split('.')[0] === state)) throw new BuiltInError(412, 'precondition_failed');
}
