import { type PlatformRequest, splitUrl } from '../nest/http.js';
import { endpointOf } from './endpoints.js';
import type { Resources } from './resources.js';

/** The methods that a request's path answers to. */
export function allowedMethods({ runtime }: Resources, request: PlatformRequest): string {
  const routes = runtime
    .table()
    .match(undefined, splitUrl(request).path)
    .map(({ route }) => route);
  const methods = routes
    .filter(({ handler }) => endpointOf(handler)?.operation !== 'form')
    .map(({ method }) => method);
  return [...new Set(methods.flatMap((method) => (method === 'GET' ? ['GET', 'HEAD'] : [method])))].join(
    ', ',
  );
}
