import { isList, isPlainObject } from '../common/type-checks.js';
import { isPage } from '../serializer/output.js';
import type { ActionCall } from './action-call.js';
import { declaresSerializer } from './action-output.js';
import type { BodyKeys } from './definition.js';

/** The name that a member of a page has under a viewset's `bodyKey`. */
export function pageKey({ many, count }: BodyKeys, name: string): string {
  if (many === undefined) return name;
  return name === 'results' ? many : name === 'count' ? (count ?? name) : name;
}

/** An action's output under its key. That of an `@Action` which gives no rows stays as it is. */
export function wrapBody(call: ActionCall, action: string, body: unknown): unknown {
  const { resource } = call;
  if (!resource.options.bodyKey || !(isList(body) || isPlainObject(body))) return body;
  const extra = resource.extraActions.get(action);
  if (extra && !extra.many && !call.rendered && !declaresSerializer(resource, action)) return body;
  const keys = call.bodyKeys;
  const { one, many, count } = keys;
  if (isList(body))
    return many === undefined ? body : { [many]: body, ...(count !== undefined && { [count]: body.length }) };
  if (action === 'list' || isPage(call.plan(), body))
    return Object.fromEntries(Object.entries(body).map(([name, value]) => [pageKey(keys, name), value]));
  return one === undefined ? body : { [one]: body };
}
