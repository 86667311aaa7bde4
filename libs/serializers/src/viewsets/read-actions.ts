import { Refusal } from '../common/errors.js';
import { quote } from '../common/messages.js';
import { must } from '../common/objects.js';
import { allOf } from '../database/keys.js';
import type { Where } from '../schema/model.types.js';
import { queryValue } from '../session/context.js';
import { checkCondition } from '../session/session.js';
import type { Call } from './call.js';
import { recordState } from './etag.js';
import { exportList } from './export.js';

/** `api` asks for the browsable page. */
const PLAIN_FORMATS = ['', 'json', 'api'];

export async function list(call: Call, where: Where = {}): Promise<object> {
  const { resource, session, ctx } = call;
  const view = call.view();
  const query = resource.listQuery(resource.planOf(call.viewset.serializerFor(ctx), undefined));
  const asked = query.fieldFilters.some(({ name }) => name === 'format')
    ? ''
    : (queryValue(ctx, 'format') ?? '');
  const format = resource.options.export?.find((offered) => offered === asked);
  if (!format && !PLAIN_FORMATS.includes(asked))
    throw new Refusal(404, 'not_found.format', { name: quote(asked) });
  const rows = await query.open(
    session,
    must(view.load),
    allOf(await call.ownBounds(), checkCondition(where, 'getList(where)')),
  );
  if (format) return exportList(call, rows, format);
  return call.output(await (query.paginator?.paginate(rows, ctx) ?? rows.fetch()));
}

export async function retrieve(call: Call): Promise<object> {
  const view = call.view();
  const row = await call.getObject(view.load);
  await recordState(call, row, view.load);
  return call.output(row);
}
