import { StreamableFile } from '@nestjs/common';
import { own } from '../common/properties.js';
import { isList, isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { SERIALIZE } from '../nest/metadata-keys.js';
import { isConcealed, rowColumns } from '../runtime/columns.js';
import { isPage, renderedBy, toOutput } from '../serializer/output.js';
import type { ActionCall } from './action-call.js';
import { overrides } from './overrides.js';
import type { Resource } from './resource.js';
import { withoutSecrets } from './secrets.js';

/** Whether an action names its own DTO, in `@Action` or by `@Serialize`. A toggle counts, since it gives the viewset's. */
export function declaresSerializer({ extraActions, controller, options }: Resource, action: string): boolean {
  if (own(options.toggles, action)) return true;
  const method = (controller.prototype as Row)[action];
  return !!(extraActions.get(action)?.serializer ?? (typeof method === 'function' && SERIALIZE.get(method)));
}

/** Whether a result is a raw row of the model: it has exactly the model's columns, or it has a write-only one. */
function isRow({ runtime, model }: Resource, value: unknown): boolean {
  if (!isRecord(value)) return false;
  const has = (name: string): boolean => name in value;
  const isWhole = rowColumns(runtime, model).every(has);
  const isPure = Object.keys(value).every((key) => model.fields.has(key) || key === '_count');
  if (isWhole && isPure) return true;
  const hasSecret = model.columns.some((column) => has(column.name) && isConcealed(runtime, column));
  return hasSecret && (isWhole || (isPure && model.key.every(has)));
}

const filtered = (call: ActionCall, result: unknown): unknown =>
  withoutSecrets(result, call.resource, call.ctx, call.rendered ? call.plan() : undefined);

/** What an action returned goes through its DTO if it declares one, or if it is made of the model's rows. Anything else loses its secrets. */
export function outputOf(call: ActionCall, action: string, result: unknown): unknown {
  if (typeof result !== 'object' || !result || result instanceof StreamableFile) return result;
  const { resource, viewset } = call;
  if (renderedBy(result)) {
    const mayBeAmended = overrides(viewset, action) || (action === 'list' && overrides(viewset, 'getList'));
    return mayBeAmended ? filtered(call, result) : result;
  }
  const items = isList(result) ? result : isPage(call.plan(), result) ? result.results : [result];
  const isDeclared = resource.extraActions.has(action) && declaresSerializer(resource, action);
  const areRows = items.length > 0 && items.every((item) => isRow(resource, item));
  // Output that an override has amended may look just like a row, where the DTO shows every column.
  const isShown = (key: string): boolean => call.projection().fields.some(({ field }) => field.wire === key);
  const needsDto = call.rendered
    ? areRows && !items.every((item) => Object.keys(item as Row).every(isShown))
    : isDeclared || areRows;
  return needsDto ? toOutput(call.session, call.projection(), result) : filtered(call, result);
}
