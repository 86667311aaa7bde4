import { BuiltInError } from '../common/errors.js';
import { quote } from '../common/messages.js';
import { isSafeMethod, type PlatformRequest, splitUrl } from '../nest/http.js';
import type { RouteInput } from '../nest/inputs.js';
import type { PlatformHooks } from '../nest/platform.js';
import type { Address, Route } from '../nest/routing/route-table.js';
import { API_ROOT } from './api-root.js';
import { endpointOf } from './endpoints.js';
import type { Resources } from './resources.js';

/** The methods that a request's path answers to. */
export function allowedMethods({ runtime }: Resources, request: PlatformRequest): string {
  const routes = runtime
    .table()
    .match(undefined, splitUrl(request).path)
    .map(({ route }) => route);
  const methods = routes
    .filter((route) => endpointOf(route)?.operation !== 'form')
    .map(({ method }) => method);
  return [...new Set(methods.flatMap((method) => (method === 'GET' ? ['GET', 'HEAD'] : [method])))].join(
    ', ',
  );
}

/** Answers a request for a file of the browsable API, and says whether it was one. */
interface Assets {
  serveAsset(request: PlatformRequest, response: object): boolean;
}

/** Deals with a request outside any route: before the router, for its body, and after it, if no route took it. */
export class Unrouted implements PlatformHooks {
  constructor(
    private readonly resources: Resources,
    private readonly inputs: ReadonlyMap<Route, readonly RouteInput[]>,
    private readonly assets: Assets | undefined,
  ) {}

  ownsBody(request: PlatformRequest): boolean {
    const { runtime } = this.resources;
    const addresses = this.addressesOf(request);
    const ours = addresses.filter(({ route }) => this.readsBody(route));
    if (!ours.length || ours.length === addresses.length) return ours.length > 0;
    // A route of the app's own may have the same path under another version.
    const version = runtime.web.version(request);
    const serving = addresses.filter((address) => address.version === version);
    return !serving.length || serving.some((address) => ours.includes(address));
  }

  readEarly(request: PlatformRequest): Promise<unknown> | undefined {
    return this.resources.runtime.bodies.readEarly(request);
  }

  fallBack(request: PlatformRequest, response: object): Promise<void> | undefined {
    const { runtime, responder } = this.resources;
    const { path, query } = splitUrl(request);
    if (this.assets?.serveAsset(request, response)) return Promise.resolve();
    if (!this.isOurs(path)) return undefined;
    if (!this.addressesOf(request).length) {
      responder.setHeader(response, 'Allow', allowedMethods(this.resources, request));
      const error = new BuiltInError(405, 'method_not_allowed', { method: request.method });
      return responder.fail(request, response, error);
    }
    // Express takes a trailing slash by itself. Fastify does only when told to.
    if (path.length > 1 && path.endsWith('/')) {
      responder.setHeader(response, 'Location', path.slice(0, -1) + (query && `?${query}`));
      responder.send(response, 308, '');
      return Promise.resolve();
    }
    // The path and the method have a route, so it is the version that has none.
    const version = runtime.web.version(request);
    const error = version
      ? new BuiltInError(404, 'not_found.version', { name: quote(version) })
      : new BuiltInError(404, 'not_found');
    return responder.fail(request, response, error);
  }

  private readsBody(route: Route): boolean {
    if (route.mounted) return !isSafeMethod(route.method);
    return !!this.inputs.get(route)?.some(({ source, standard }) => source === 'body' && !standard);
  }

  /** Whether a path is a viewset's or the API root's, by any method. */
  private isOurs(path: string): boolean {
    const addresses = this.resources.runtime.table().match(undefined, path);
    return addresses.some(({ route }) => route.mounted ?? API_ROOT.get(route.handler));
  }

  private addressesOf(request: PlatformRequest): Address[] {
    return this.resources.runtime.table().match(request.method, splitUrl(request).path);
  }
}
