import { BuiltInError } from '../common/errors.js';
import { quote } from '../common/messages.js';
import { must } from '../common/type-checks.js';
import { allOf, checkCondition } from '../database/conditions.js';
import type { Where } from '../schema/model.types.js';
import { queryValue } from '../session/context.js';
import type { ActionCall } from './action-call.js';
import { recordState } from './etag.js';
import { exportList } from './export.js';

/** `api` asks for the browsable page. */
const PLAIN_FORMATS = ['', 'json', 'api'];

export async function list(call: ActionCall, where: Where = {}): Promise<object> {
  const { resource, session, ctx } = call;
  const projection = call.projection();
  const query = resource.listQuery(resource.planOf(call.viewset.serializerFor(ctx), undefined));
  const asked = query.fieldFilters.some(({ name }) => name === 'format')
    ? ''
    : (queryValue(ctx, 'format') ?? '');
  const format = resource.options.export?.find((offered) => offered === asked);
  if (!format && !PLAIN_FORMATS.includes(asked))
    throw new BuiltInError(404, 'not_found.format', { name: quote(asked) });
  const rows = await query.open(
    session,
    must(projection.load),
    allOf(await call.ownBounds(), checkCondition(where, 'getList(where)')),
  );
  if (format) return exportList(call, rows, format);
  return call.output(await (query.paginator?.paginate(rows, ctx) ?? rows.fetch()));
}

export async function retrieve(call: ActionCall): Promise<object> {
  const projection = call.projection();
  const row = await call.getObject(projection.load);
  await recordState(call, row, projection.load);
  return call.output(row);
}
