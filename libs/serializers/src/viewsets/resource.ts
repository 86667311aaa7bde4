import { cached, lazy } from '../common/cache.js';
import { DeclarationError, mapAll, Mistakes } from '../common/declaration-error.js';
import { toList } from '../common/lists.js';
import { lowerFirst } from '../common/names.js';
import type { PermissionOption } from '../common/permission.js';
import { merged, own } from '../common/properties.js';
import { isPlainObject } from '../common/type-checks.js';
import type { Class, Row } from '../common/types.js';
import { PERMISSIONS, SERIALIZE } from '../nest/metadata-keys.js';
import { pathsOf, type Route } from '../nest/routing/route-table.js';
import { paramsOf } from '../nest/routing/template.js';
import type { NestRuntime } from '../nest/runtime.js';
import { gather, modelOfDto } from '../plan/gather.js';
import type { Plan, ReferencePart } from '../plan/plan.js';
import { planPart } from '../plan/reference.js';
import { ListQuery } from '../query/list-query.js';
import { pageNumber } from '../query/pagination.js';
import { isConcealed } from '../runtime/columns.js';
import { type Rule, ruleOf } from '../runtime/judge.js';
import type { RouteSignature } from '../runtime/web.js';
import { columnOf, type Model } from '../schema/model.js';
import { checkDefinition, checkedExtraActions, detailParamsOf } from './check-definition.js';
import { usableOptions } from './check-option-types.js';
import type { ActionOptions, BodyKeys, Definition } from './definition.js';
import { overrides } from './overrides.js';
import { type Parent, planParents } from './parents.js';
import { servableActions } from './servable.js';

type ByAction = Readonly<Partial<Record<string, readonly PermissionOption[]>>>;

function requireModel(dto: Class, place: string): Model {
  const model = typeof dto === 'function' ? modelOfDto(dto) : undefined;
  if (model) return model;
  // Where the DTO was given something that is no model, its own error says more.
  if (typeof dto === 'function') gather(dto, new Mistakes());
  throw new DeclarationError(
    place,
    'a viewset takes a DTO that extends ModelSerializer. Check its import for a cycle.',
  );
}

/** A controller's instance, or its prototype where each request gets one of its own. */
function instanceIn({ modules }: NestRuntime, controller: Class): object {
  for (const { controllers } of modules.values()) {
    const instance: unknown = controllers.get(controller as never)?.instance;
    if (instance instanceof controller) return instance;
  }
  return controller.prototype as object;
}

/** One viewset in one app. What needs the app's providers is worked out on first use. */
export class Resource {
  readonly name: string;
  readonly model: Model;
  private readonly dto: Class;
  readonly options: Definition['options'];
  readonly bodyKeys: BodyKeys;
  /** The built-in actions that it serves. */
  readonly actions: readonly string[];
  readonly extraActions: ReadonlyMap<string, ActionOptions>;
  /** The columns that name a row in its URL. */
  readonly urlColumns: readonly string[];
  /** The URL columns that the controller's own path does not have already. */
  readonly detailParams: readonly string[];
  readonly urlParts: () => readonly ReferencePart[];
  readonly parents: () => readonly Parent[];
  /** Checks a DTO that an override has picked for an action, which start-up could not know. */
  checkPicked: ((action: string, dto: Class) => void) | undefined;
  private instance: object | undefined;
  private readonly permissions: ByAction;
  private readonly queries = new Map<Plan, ListQuery>();
  private readonly rules = new Map<string, Rule | null>();

  constructor(
    readonly runtime: NestRuntime,
    readonly controller: Class,
    definition: Definition,
    private readonly defaults: {
      readonly permissions: readonly PermissionOption[];
      readonly urlColumnsOf: (model: Model) => readonly string[];
    },
  ) {
    const { report } = runtime;
    const { dto, offered } = definition;
    const place = controller.name;
    const model = requireModel(dto, place);
    this.model = model;
    this.dto = dto;
    this.extraActions = checkedExtraActions(report, controller, definition);
    const options = usableOptions(report, place, definition.options);
    this.options = options;
    // A singleton usually stands beside the viewset that has the model's name, and links lead to that.
    this.name =
      options.name ?? lowerFirst(options.singleton ? place.replace(/(?<=.)Controller$/, '') : model.name);
    const { bodyKey = {} } = options;
    this.bodyKeys = typeof bodyKey === 'string' ? { one: bodyKey, many: bodyKey } : bodyKey;
    checkDefinition(report, place, { dto, offered, options }, model, [...this.extraActions.keys()]);
    const { permissions } = options;
    this.permissions = isPlainObject(permissions) ? permissions : { default: permissions };

    // Something stands in for what is wrong, so that the viewset keeps its routes and links to them are no errors too.
    const lookup = toList(options.lookup).filter((name) => model.fields.get(name)?.kind === 'column');
    this.urlColumns = options.singleton ? [] : lookup.length ? lookup : model.key;
    const usual = options.singleton
      ? offered.filter((action) => action !== 'list' && action !== 'create')
      : offered;
    const wanted = (options.actions ?? usual).filter((action) => offered.some((name) => name === action));
    this.actions = servableActions(this, wanted);
    const params = paramsOf(pathsOf(controller)[0] ?? '');
    this.detailParams =
      report.attempt(() => detailParamsOf(place, model, this.urlColumns, params)) ?? this.urlColumns;

    const hasScope = overrides(controller.prototype as object, 'scope');
    const nesting = { params, declared: options.parents, hasScope, urlColumnsOf: defaults.urlColumnsOf };
    this.parents = lazy(() => planParents(runtime, model, nesting, place));
    this.urlParts = lazy(() => this.planUrlParts());
  }

  /** The controller's instance, since an override may be a property of it. Ask only once Nest has made the controllers. */
  get methods(): object {
    return (this.instance ??= instanceIn(this.runtime, this.controller));
  }

  /** A viewset with no route for a row puts no column in a URL, so its key may be write-only, or missing. */
  private planUrlParts(): ReferencePart[] {
    const { runtime, model, controller } = this;
    const hasDetailRoute =
      this.actions.some((action) => action !== 'list' && action !== 'create') ||
      [...this.extraActions.values()].some(({ detail }) => detail);
    if (!hasDetailRoute || this.options.singleton) return [];
    if (!this.urlColumns.length) {
      throw new DeclarationError(
        controller.name,
        `${model.name} has no key to find its rows by. Give it an @id or a required @unique, or name a lookup.`,
      );
    }
    return mapAll(this.urlColumns, (name) => {
      if (isConcealed(runtime, columnOf(model, name)))
        throw new DeclarationError(controller.name, `lookup '${name}' is write-only. Use another column.`);
      return planPart(runtime, model, name, name, controller.name);
    });
  }

  /** Whether the module, the viewset or one of its actions may declare any permissions. */
  get hasPermissions(): boolean {
    const declared = [this.options, ...this.extraActions.values()].some(
      ({ permissions }) => permissions !== undefined,
    );
    return declared || PERMISSIONS.isUsed || this.defaults.permissions.length !== 0;
  }

  /** The DTO of an action, where `serializerFor` is not overridden. */
  dtoFor(action = ''): Class {
    const method = (this.controller.prototype as Row)[action];
    const { serializers } = this.options;
    return (
      this.extraActions.get(action)?.serializer ??
      (typeof method === 'function' ? SERIALIZE.get(method)?.dto : undefined) ??
      own(serializers, action) ??
      (action === 'partialUpdate' ? serializers?.update : undefined) ??
      this.dto
    );
  }

  /** The plan of a DTO that is to serve an action. A built-in action needs a DTO of the viewset's model. */
  planOf(dto: Class, action: string | undefined): Plan {
    const plan = this.runtime.planner.plan(dto, this.controller.name);
    if (plan.model?.name === this.model.name || (action !== undefined && !this.actions.includes(action)))
      return plan;
    throw new DeclarationError(
      this.controller.name,
      `${plan.name} is not a DTO of ${this.model.name}, so it cannot serve '${action ?? ''}'.`,
    );
  }

  /** What clients may ask of the list when it is shown by this plan. */
  listQuery(plan: Plan): ListQuery {
    return cached(this.queries, plan, () => {
      const plans = [...new Set([plan, this.planOf(this.dto, undefined)])];
      const pagination = this.options.pagination ?? this.runtime.options.pagination ?? pageNumber();
      return new ListQuery(this.runtime, plans, merged(this.options, { pagination }), this.controller.name);
    });
  }

  /** The nearest list of permissions for an action. It is undefined where nobody has declared one. */
  permissionsFor(action: string): readonly PermissionOption[] | undefined {
    const ofAction = (name: string): readonly PermissionOption[] | undefined =>
      this.decorated(name) ?? this.extraActions.get(name)?.permissions ?? own(this.permissions, name);
    // PATCH must not be a way around what was said of PUT, nor the other way round.
    const twin = own({ update: 'partialUpdate', partialUpdate: 'update' }, action);
    return (
      ofAction(action) ??
      (twin === undefined ? undefined : ofAction(twin)) ??
      PERMISSIONS.get(this.controller) ??
      this.permissions.default ??
      (this.defaults.permissions.length ? this.defaults.permissions : undefined)
    );
  }

  /** What `@Permissions` says of an action's method. */
  private decorated(action: string): readonly PermissionOption[] | undefined {
    const method = (this.controller.prototype as Row)[action];
    return typeof method === 'function' ? PERMISSIONS.get(method) : undefined;
  }

  /** Refuses `@Permissions` where an option speaks of the same thing, since only one of the two would hold. */
  checkPermissionsAgree(): void {
    const { controller, permissions, extraActions, actions } = this;
    const isSaidTwice = (action: string): boolean =>
      !!this.decorated(action) && !!(extraActions.get(action)?.permissions ?? own(permissions, action));
    const places = [
      ...(PERMISSIONS.get(controller) && permissions.default ? [controller.name] : []),
      ...[...actions, ...extraActions.keys()]
        .filter(isSaidTwice)
        .map((action) => `${controller.name}.${action}`),
    ];
    mapAll(places, (place) => {
      throw new DeclarationError(place, 'has both @Permissions and the option permissions. Remove one.');
    });
  }

  /** The permissions of an action as one rule. It is undefined where anyone may call the action. */
  ruleFor(action = ''): Rule | undefined {
    const rule = cached(
      this.rules,
      action,
      () => ruleOf(this.runtime, this.permissionsFor(action) ?? [], this.controller.name) ?? null,
    );
    return rule ?? undefined;
  }

  /** Its route for the list or for a row, if it has that. */
  route(kind: 'list' | 'detail'): Route | undefined {
    const wanted = `${this.name}-${kind}`;
    return this.runtime
      .table()
      .routesOf(this.controller)
      .find(({ name }) => name === wanted);
  }

  /** The parameters of its route for the list or for a row, each with the path to its value. */
  routeSignature(detail: boolean): RouteSignature {
    const parents = this.parents().filter(({ via }) => !via.some(({ list }) => list));
    const lookups = detail ? this.urlColumns.map((name) => [name, name] as const) : [];
    const sources = Object.fromEntries([
      ...parents.map(({ param, path }) => [param, path] as const),
      ...lookups,
    ]);
    return { model: this.model, params: Object.keys(sources), sources };
  }
}
