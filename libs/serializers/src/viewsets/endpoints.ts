import { groupBy, toList } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { Mounted } from '../nest/metadata-keys.js';
import type { Route } from '../nest/routing/route-table.js';
import type { Resource } from './resource.js';

/** One route of a viewset. */
export interface Endpoint extends Omit<Mounted, 'signature' | 'hasArguments'> {
  /** Unique within the viewset. */
  readonly operation: string;
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  readonly path: string | readonly string[];
  readonly detail: boolean;
  readonly bulk: boolean;
  readonly status: number;
  /** For OPTIONS: the other endpoints at its path. */
  readonly describes?: readonly Endpoint[];
}

/** The endpoint that a route was mounted for, if it is one of a viewset's. */
export const endpointOf = ({ mounted }: Route): Endpoint | undefined => mounted as Endpoint | undefined;

const STANDARD = [
  { action: 'list', method: 'GET', detail: false },
  { action: 'create', method: 'POST', detail: false, status: 201 },
  { action: 'partialUpdate', method: 'PATCH', detail: false, operation: 'bulkUpdate', bulk: true },
  { action: 'destroy', method: 'DELETE', detail: false, operation: 'bulkDestroy', bulk: true, status: 204 },
  { action: 'retrieve', method: 'GET', detail: true },
  { action: 'update', method: 'PUT', detail: true },
  { action: 'partialUpdate', method: 'PATCH', detail: true },
  { action: 'destroy', method: 'DELETE', detail: true, status: 204 },
] as const;

/** Where a built-in action is, other than in bulk. */
export const standardEndpoint = (action: string): Pick<Endpoint, 'method' | 'detail'> | undefined =>
  STANDARD.findLast((entry) => entry.action === action);

/** The OPTIONS endpoint that describes these. It is at each of their paths. */
function describing(describes: readonly Endpoint[]): Endpoint {
  const { path: first, detail } = must(describes[0]);
  const paths = [...new Set(describes.flatMap(({ path }) => path))];
  return {
    action: 'metadata',
    operation: `OPTIONS ${String(first)}`,
    method: 'OPTIONS',
    path: paths.length > 1 ? paths : first,
    routeName: undefined,
    detail,
    bulk: false,
    status: 200,
    describes,
  };
}

/** One of those for each path that the endpoints have. */
const describingEach = (endpoints: readonly Endpoint[]): Endpoint[] =>
  [...groupBy(endpoints, ({ path }) => path).values()].map(describing);

/** Every route of a viewset, in the order that Express needs: `/recent` before `/:id`. */
export function endpointsOf(
  { name, actions, extraActions, options, detailParams }: Resource,
  browsable: boolean,
): Endpoint[] {
  const detailPath = detailParams.map((param) => `:${param}`).join('/');
  const extra = [...extraActions].flatMap(([action, { detail, method = 'GET', path = action }]) =>
    toList(method).map((each, index) => ({
      action,
      operation: index ? action + each.charAt(0).toUpperCase() + each.slice(1).toLowerCase() : action,
      method: each.toUpperCase() as Endpoint['method'],
      path: detail && detailPath ? `${detailPath}/${path.replace(/^\//, '')}` : path,
      routeName: `${name}-${action}`,
      detail,
      bulk: false,
      status: 200,
    })),
  );
  const standard = STANDARD.filter(
    (entry) => actions.includes(entry.action) && (!('bulk' in entry) || options.bulk),
  ).map((entry) => ({
    operation: entry.action,
    bulk: false,
    status: 200,
    ...entry,
    path: entry.detail && detailPath ? detailPath : '/',
    routeName: `${name}-${entry.detail ? 'detail' : 'list'}`,
  }));
  // Where there is a create and no list, a browser gets its form with the 405, and only behind the viewset's guards.
  const needsForm =
    browsable && actions.includes('create') && !actions.includes('list') && !options.singleton;
  const form = needsForm
    ? describingEach(standard)
        .slice(0, 1)
        .map((entry) => ({ ...entry, operation: 'form', method: 'GET' as const }))
    : [];
  return [
    ...extra.filter(({ detail }) => !detail),
    ...standard,
    ...extra.filter(({ detail }) => detail),
    ...describingEach(extra),
    // Each handler adds to the app's start-up, so one answers for the list and for its rows.
    ...(standard.length ? [describing(standard)] : []),
    ...form,
  ];
}
