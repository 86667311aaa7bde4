import { cached } from '../common/cache.js';
import { lowerFirst } from '../common/names.js';
import { own } from '../common/properties.js';
import type { Class } from '../common/types.js';
import { isSafeMethod } from '../nest/http.js';
import type { RouteInput } from '../nest/inputs.js';
import { PERMISSIONS, SERIALIZE } from '../nest/metadata-keys.js';
import type { Route } from '../nest/routing/route-table.js';
import type { NestRuntime } from '../nest/runtime.js';
import type { Plan } from '../plan/plan.js';
import type { ListQuery } from '../query/list-query.js';
import type { Rule } from '../runtime/judge.js';
import type { Model } from '../schema/model.js';
import { type Endpoint, endpointOf } from '../viewsets/endpoints.js';
import { overrides, overridesGetter } from '../viewsets/overrides.js';
import type { Parent } from '../viewsets/parents.js';
import type { Resource } from '../viewsets/resource.js';
import type { Resources } from '../viewsets/resources.js';
import { Guards, type RouteGuards } from './guards.js';
import { mayCall } from './method-text.js';

/** A DTO that takes input at a route. */
export interface Intake {
  readonly plan: Plan;
  /** What the route does with the input: it makes a new row, replaces a stored one as PUT does, or patches it. */
  readonly use: 'create' | 'replace' | 'patch';
}

/** One route of the app, with all that decides what its callers can see and change. */
export interface Entrance {
  readonly route: Route;
  /** The viewset that it belongs to, if any. */
  readonly resource: Resource | undefined;
  /** It is undefined for a handler that has a route decorator of Nest's. */
  readonly endpoint: Endpoint | undefined;
  /** The name of the action or the handler. */
  readonly action: string;
  readonly rule: Rule | undefined;
  readonly guards: () => RouteGuards;
  readonly output: Plan | undefined;
  readonly intakes: readonly Intake[];
  readonly query: ListQuery | undefined;
  readonly parents: readonly Parent[];
}

/** Gives the DTO of a viewset's action. */
type DtoOf = (resource: Resource, action: string) => Class;

/** An app's routes, DTOs and scopes. The warnings about access and the audit both read it, so they cannot disagree. */
export class AccessGraph {
  /** Every route that is a viewset's or has a DTO, but for OPTIONS. */
  readonly entrances: readonly Entrance[];
  readonly runtime: NestRuntime;
  /** The routes of each viewset. */
  readonly byResource = new Map<Resource, Entrance[]>();
  private readonly byModel = new Map<Model, Entrance[]>();
  private readonly scopes: ReadonlyMap<string, DeclaredScope>;

  constructor(
    resources: Resources,
    inputs: ReadonlyMap<Route, readonly RouteInput[]>,
    dtoOf: DtoOf = (resource, action) => resource.dtoFor(action),
  ) {
    this.runtime = resources.runtime;
    const guards = new Guards(this.runtime, [...inputs.keys()]);
    this.entrances = [...inputs].flatMap(
      ([route, given]) => entranceOf(resources, route, given, dtoOf, guards) ?? [],
    );
    for (const entrance of this.entrances) {
      const { resource } = entrance;
      if (!resource) continue;
      cached(this.byResource, resource, () => []).push(entrance);
      cached(this.byModel, resource.model, () => []).push(entrance);
    }
    const declared = Object.entries(this.runtime.options.scopes ?? {});
    this.scopes = new Map(declared.map(([name, scope]) => [lowerFirst(name), scope]));
  }

  /** The models that have a viewset. */
  get models(): Model[] {
    return [...this.byModel.keys()];
  }

  /** The routes of all the viewsets of a model. */
  entrancesTo(model: Model): readonly Entrance[] {
    return this.byModel.get(model) ?? [];
  }

  /** A model's entry in the module's `scopes`, as it was written. */
  declaredScope(model: Model): DeclaredScope | undefined {
    return this.scopes.get(model.delegate);
  }

  /** Whether the module's `scopes` can hide some of a model's rows. */
  isScoped(model: Model): boolean {
    return hidesRows(this.declaredScope(model));
  }

  /** Whether that holds for any model. */
  get hasScopes(): boolean {
    return [...this.scopes.values()].some(hidesRows);
  }
}

type DeclaredScope = string | object;

const hidesRows = (scope: DeclaredScope | undefined): boolean =>
  scope !== undefined && (typeof scope !== 'object' || Object.keys(scope).length > 0);

/** The result of a step that may meet a mistake, which the check of that declaration reports. */
function ifSound<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

const USES: Readonly<Partial<Record<string, Intake['use']>>> = { PUT: 'replace', PATCH: 'patch' };
const INPUT_ACTIONS = ['create', 'update', 'partialUpdate'];

/** Whether an action validates the body with its DTO. */
export function takesBody(resource: Resource, { action, method }: Endpoint): boolean {
  if (!resource.extraActions.has(action)) return INPUT_ACTIONS.includes(action);
  return !isSafeMethod(method) && mayCall(resource, action, ['getData', ...INPUT_ACTIONS]);
}

/** Whether an action applies the list's filters, search and ordering. */
export function listsRows(resource: Resource, { action }: Endpoint): boolean {
  return resource.extraActions.has(action)
    ? mayCall(resource, action, ['getList', 'list'])
    : action === 'list';
}

/** Whether an action has the viewset find the row in its URL, which applies the scopes and the object permissions. */
export function findsRow(resource: Resource, action: string): boolean {
  if (own(resource.options.toggles, action)) return true;
  return mayCall(resource, action, ['getObject', 'retrieve', 'update', 'partialUpdate', 'destroy']);
}

function entranceOf(
  resources: Resources,
  route: Route,
  inputs: readonly RouteInput[],
  dtoOf: DtoOf,
  guards: Guards,
): Entrance | undefined {
  const { controller, handler, key, method } = route;
  const resource = resources.byController.get(controller);
  const endpoint = resource && endpointOf(route);
  const action = endpoint?.action ?? key;
  if (action === 'metadata') return undefined;
  const dto = endpoint ? dtoOf(resource, action) : SERIALIZE.get(handler, controller)?.dto;
  if (!resource && !dto && !inputs.length && !PERMISSIONS.get(handler, controller)) return undefined;

  const planOf = (type: Class): Plan | undefined => ifSound(() => resources.runtime.planner.plan(type));
  const plan = dto && planOf(dto);
  const taken = inputs.map((input) => planOf(input.dto));
  if (endpoint && takesBody(resource, endpoint)) taken.push(plan);
  // An action on a row saves its input to that row, whatever its method is.
  const isPatch = action === 'update' && resource?.options.put === 'partial';
  const use = (isPatch ? 'patch' : USES[method]) ?? (endpoint?.detail ? 'replace' : 'create');
  const lists = endpoint && plan?.model === resource.model && listsRows(resource, endpoint);
  return {
    route,
    resource,
    endpoint,
    action,
    rule: ifSound(() =>
      resource ? resource.ruleFor(action) : resources.ruleOfHandler(controller, handler as { name: string }),
    ),
    guards: () => guards.of(route),
    output: action === 'destroy' ? undefined : plan,
    intakes: taken.flatMap((each) => (each ? [{ plan: each, use }] : [])),
    query: lists ? ifSound(() => resource.listQuery(plan)) : undefined,
    parents: (endpoint && ifSound(resource.parents)) ?? [],
  };
}

/** The methods that a viewset overrides, and with which it may pick another DTO for each request. */
export function pickingMethods({ methods }: Resource): string[] {
  return ['serializerFor', 'getSerializer'].filter((name) => overrides(methods, name));
}

const NARROWING = ['scope', 'getObject', 'getList'] as const;

/** The methods that a viewset overrides, and with which it may serve fewer rows than the module's scope allows. */
export function narrowingMethods({ methods }: Resource): string[] {
  return NARROWING.filter((name) =>
    name === 'scope' ? overrides(methods, name) : overridesGetter(methods, name),
  );
}
