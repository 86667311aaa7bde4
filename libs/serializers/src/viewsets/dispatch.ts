import { catchError, concatMap, isObservable } from 'rxjs';
import { BuiltInError } from '../common/errors.js';
import { must } from '../common/type-checks.js';
import type { BodyRules } from '../nest/body/bodies.js';
import { isSafeMethod, type PlatformRequest, rawResponse } from '../nest/http.js';
import { ActionCall, type ViewSetMethods } from './action-call.js';
import { declaresSerializer, outputOf } from './action-output.js';
import { resourcesOf } from './call-of.js';
import type { Endpoint } from './endpoints.js';
import { etagOf, isNotModified } from './etag.js';
import { metadata } from './metadata.js';
import { allowedMethods } from './unrouted.js';
import { wrapBody } from './wrap-body.js';

/** An endpoint as it was mounted on a controller. */
export interface Mounting {
  readonly endpoint: Endpoint;
  readonly handler: object & { readonly name: string };
  readonly rules: () => BodyRules;
  /** The parameter that gets `ctx`: the first without a decorator. */
  readonly contextAt: number;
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
  const send = (body: unknown): unknown =>
    responder.result(session, response, wrapBody(call, action, body), body);
  const rethrow = (error: unknown): never => responder.rethrow(session, error);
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
    if (isObservable(result)) {
      const answer = async (value: unknown): Promise<unknown> => send(await outputOf(call, action, value));
      return result.pipe(concatMap(answer), catchError(rethrow));
    }
    const body = await outputOf(call, action, result);
    // The tag is that of the JSON, which a browser may hold for the same URL.
    if (call.state !== undefined && !responder.presenter?.wantsPage(session)) {
      const etag = etagOf(call.state, body);
      call.setHeader('ETag', etag);
      if (isSafeMethod(request.method) && isNotModified(call, etag)) {
        responder.setStatus(response, 304);
        return undefined;
      }
    }
    return await send(body);
  } catch (error) {
    return rethrow(error);
  }
}
