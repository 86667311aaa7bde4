import { StreamableFile } from '@nestjs/common';
import { cached } from '../common/cache.js';
import { BuiltInError } from '../common/errors.js';
import { isList, isRecord, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { BodyRules } from '../nest/body/bodies.js';
import { isSafeMethod, type PlatformRequest, rawResponse } from '../nest/http.js';
import { SERIALIZE } from '../nest/metadata-keys.js';
import { isConcealed, rowColumns } from '../runtime/columns.js';
import { isPage, renderedBy, toOutput } from '../serializer/output.js';
import { ActionCall, type ViewSetMethods } from './action-call.js';
import { resourcesOf } from './call-of.js';
import type { Endpoint } from './endpoints.js';
import { etagOf, isNotModified } from './etag.js';
import { metadata } from './metadata.js';
import type { Resource } from './resource.js';
import { SecretFilter } from './secrets.js';
import { allowedMethods } from './unrouted.js';

/** An endpoint as it was mounted on a controller. */
export interface Mounting {
  readonly endpoint: Endpoint;
  readonly handler: object & { readonly name: string };
  readonly rules: () => BodyRules;
  /** The parameter that gets `ctx`: the first without a decorator. */
  readonly contextAt: number;
}

/** Whether an action names its own DTO, in `@Action` or by `@Serialize`. */
export function declaresSerializer({ extraActions, controller }: Resource, action: string): boolean {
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

const secretFilters = new WeakMap<Resource, SecretFilter>();

/** What an action returned goes through its DTO if it declares one, or if it is made of the model's rows. Anything else loses its secrets. */
function outputOf(call: ActionCall, action: string, result: unknown): unknown {
  if (typeof result !== 'object' || !result || result instanceof StreamableFile || renderedBy(result))
    return result;
  const { resource } = call;
  const items = isList(result) ? result : isPage(call.plan(), result) ? result.results : [result];
  const isDeclared = resource.extraActions.has(action) && declaresSerializer(resource, action);
  const areRows = items.length > 0 && items.every((item) => isRow(resource, item));
  // Output that an override has amended may look just like a row, where the DTO shows every column.
  const isShown = (key: string): boolean => call.projection().fields.some(({ field }) => field.wire === key);
  const needsDto = call.rendered
    ? areRows && !items.every((item) => Object.keys(item as Row).every(isShown))
    : isDeclared || areRows;
  if (needsDto) return toOutput(call.session, call.projection(), result);
  const { runtime, model } = resource;
  const secrets = cached(
    secretFilters,
    resource,
    () => new SecretFilter(runtime, runtime.planner.soundPlans, model.schema.values()),
  );
  return secrets.filter(result, call.rendered ? call.projection().fields.map(({ field }) => field.wire) : []);
}

/** Runs an action for a request, and makes the response of its result. The last two `args` are the request and the response. */
export async function dispatch(
  viewset: object,
  { endpoint, handler, rules, contextAt }: Mounting,
  args: unknown[],
): Promise<unknown> {
  const resources = resourcesOf(viewset);
  const { runtime, responder } = resources;
  const [request, response] = args.splice(-2) as [PlatformRequest, object];
  const { action, bulk } = endpoint;
  const resource = must(resources.byController.get(viewset.constructor as never));
  const session = runtime.sessionFor(request, handler, resource.controller);
  session.response = rawResponse(response);
  const call = new ActionCall(resource, viewset as ViewSetMethods, session, {
    responder,
    response,
    rules: rules(),
    bulk,
  });
  try {
    if (action === 'metadata') {
      call.setHeader('Allow', allowedMethods(resources, request));
      if (endpoint.method === 'GET')
        throw new BuiltInError(405, 'method_not_allowed', { method: request.method });
      return await responder.result(session, response, await metadata(call, endpoint));
    }
    if (resource.extraActions.has(action)) {
      if (!isSafeMethod(request.method)) await runtime.bodies.check(request, rules());
      // A bad ?fields= is refused before anything is written.
      if (declaresSerializer(resource, action)) call.projection();
    }
    args[contextAt] = call.ctx;
    const method = (viewset as Record<string, (...values: unknown[]) => unknown>)[action];
    // A built-in action is a method of viewset.ts, which calls the function of the same name in actions.ts.
    const act = (): unknown => method?.apply(viewset, args);
    const result = await (isSafeMethod(request.method)
      ? act()
      : session.database.afterCommit.expectingWrite(act));
    const body = await outputOf(call, action, result);
    if (call.state !== undefined) {
      const etag = etagOf(call.state, body);
      call.setHeader('ETag', etag);
      if (isSafeMethod(request.method) && isNotModified(call, etag)) {
        responder.setStatus(response, 304);
        return undefined;
      }
    }
    return await responder.result(session, response, body);
  } catch (error) {
    return responder.rethrow(error);
  }
}
