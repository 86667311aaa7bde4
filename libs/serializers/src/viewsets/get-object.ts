import { cached } from '../common/cache.js';
import { BuiltInError } from '../common/errors.js';
import { quote } from '../common/messages.js';
import { isRecord, must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { allOf, checkCondition, keepEmptyOr } from '../database/conditions.js';
import { keyOf } from '../database/keys.js';
import { rowId, rowWhere } from '../database/row-identity.js';
import { Failure } from '../fields/codec.js';
import { columnLoad, type Load, mergeLoads } from '../plan/load.js';
import { budgetOfCall } from '../read/budget.js';
import { Completer } from '../read/completer.js';
import { Finder } from '../read/finder.js';
import { rowColumns } from '../runtime/columns.js';
import { renderedBy } from '../serializer/output.js';
import type { ActionCall } from './action-call.js';

const withAllColumns = new WeakMap<Load, Load>();

/**
 * The row of a detail action, through the viewset's `getObject`. Without `load` it has every column.
 * With it, the row has all that the load needs.
 */
export async function getObject(call: ActionCall, load?: Load): Promise<ColumnValues> {
  if (!call.usesOverride('getObject')) return findObject(call, load);
  const row = await fromOverride(call);
  if (load) return completed(call, load, row);
  // Related rows that the override has loaded would be out of date after a write.
  const { fields } = call.resource.model;
  return (call.row = Object.fromEntries(
    Object.entries(row).filter(([name]) => fields.get(name)?.kind !== 'relation'),
  ));
}

/** A row with all that a load needs, within the limit on the call's response. */
export async function completed(call: ActionCall, load: Load, row: ColumnValues): Promise<ColumnValues> {
  const { session } = call;
  return must(
    (await new Completer(session, budgetOfCall(session, call.projection())).complete(load, [row]))[0],
  );
}

/** What `getObject` does unless it is overridden: it finds the row that the URL names, or the `singleton`. */
export async function findObject(call: ActionCall, load?: Load): Promise<ColumnValues> {
  const { resource, ctx } = call;
  const { singleton } = resource.options;
  if (singleton) {
    const where = checkCondition(await singleton(ctx), `The singleton of ${resource.controller.name}`);
    return findPermitted(call, keepEmptyOr(resource.model, where), load);
  }
  const values: ColumnValues = {};
  for (const { name, codec } of resource.urlParts()) {
    values[name] = codec.parse(ctx.params[name], ctx, false);
    if (values[name] instanceof Failure) throw new BuiltInError(404, 'not_found');
  }
  return findPermitted(call, values, load);
}

/** An override picks the row and may add to it. The scopes and the object permissions hold whatever it picks. */
async function fromOverride(call: ActionCall): Promise<ColumnValues> {
  const { model } = call.resource;
  const given = await call.running.run('getObject', () => call.viewset.getObject(call.ctx));
  if (given === null || given === undefined) throw new BuiltInError(404, 'not_found');
  // Output, such as that of `retrieve`, is no row. It is then the URL that names one.
  if (!isRecord(given) || call.rendered || renderedBy(given) || keyOf(given, model.key) === undefined)
    return findObject(call);
  const found = call.row && rowId(model, call.row) === rowId(model, given) ? call.row : undefined;
  return { ...(found ?? (await findPermitted(call, rowWhere(model, given)))), ...given };
}

/** The one row in scope that has these values, once the object permissions have allowed it. */
async function findPermitted(call: ActionCall, values: ColumnValues, load?: Load): Promise<ColumnValues> {
  const { resource, session } = call;
  const { model } = resource;
  const where = await call.where();
  const [row, another] = await (load
    ? new Finder(session, budgetOfCall(session, call.projection())).findOne(
        loadForPermissions(call, load),
        values,
        where,
      )
    : session.database.findMany(model, { where: allOf(values, where), take: 2 }));
  if (!row) throw new BuiltInError(404, 'not_found');
  if (another) throw new BuiltInError(409, 'ambiguous', { model: model.name, input: quote(values) });
  await call.checkObjectPermissions(row);
  if (!load) call.row = row;
  return row;
}

/** A permission may look at any column of the row, whichever of them the response shows. */
function loadForPermissions({ resource, ctx }: ActionCall, load: Load): Load {
  const { model, runtime } = resource;
  if (!resource.ruleFor(ctx.action)) return load;
  return cached(withAllColumns, load, () =>
    mergeLoads(model, [columnLoad(model, rowColumns(runtime, model)), load]),
  );
}
