import { BuiltInError } from '../common/errors.js';
import { quote } from '../common/messages.js';
import { must } from '../common/type-checks.js';
import { allOf, checkCondition } from '../database/conditions.js';
import type { ListQuery } from '../query/list-query.js';
import { budgetOfCall } from '../read/budget.js';
import type { Where } from '../schema/model.types.js';
import { queryValue } from '../session/context.js';
import type { ActionCall } from './action-call.js';
import type { ExportFormat } from './definition.js';
import { exportList } from './export.js';

/** The values of `?format=` that are no export. `api` asks for the browsable page. */
const PLAIN_FORMATS = ['', 'json', 'api'];

/** The answer of `list`, through the viewset's `getList`. */
export async function getList(call: ActionCall): Promise<object> {
  if (!call.usesOverride('getList')) return findList(call);
  return call.running.run('getList', () => call.viewset.getList(call.ctx));
}

/** What `getList` does unless it is overridden: it filters, orders, and then pages or exports. */
export async function findList(call: ActionCall, where: Where = {}): Promise<object> {
  const { resource, session, ctx } = call;
  const load = must(call.projection().load);
  const query = resource.listQuery(resource.planOf(call.dto(), undefined));
  const format = exportFormatOf(call, query);
  const budget = budgetOfCall(session, call.projection(), !!query.paginator);
  const rows = await query.open(
    session,
    load,
    allOf(await call.viewSetWhere(), checkCondition(where, 'getList(where)')),
    budget,
  );
  if (format) return exportList(call, rows, format, budget);
  return call.output(await (query.paginator?.paginate(rows, ctx) ?? rows.fetch()), budget);
}

/** The export that `?format=` asks for, if any. A filter on a column named `format` has the parameter to itself. */
function exportFormatOf({ resource, ctx }: ActionCall, query: ListQuery): ExportFormat | undefined {
  if (query.fieldFilters.some(({ name }) => name === resource.runtime.parameterNames.format))
    return undefined;
  const asked = queryValue(ctx, 'format') ?? '';
  const format = resource.options.export?.find((offered) => offered === asked);
  if (!format && !PLAIN_FORMATS.includes(asked))
    throw new BuiltInError(404, 'not_found.format', { name: quote(asked) });
  return format;
}
