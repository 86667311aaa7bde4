import { cached, lazy } from '../common/cache.js';
import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { toList } from '../common/lists.js';
import { lowerFirst } from '../common/names.js';
import { own } from '../common/properties.js';
import { isPlainObject } from '../common/type-checks.js';
import type { Class, Row } from '../common/types.js';
import { SERIALIZE } from '../nest/metadata-keys.js';
import { pathsOf, type Route } from '../nest/routing/route-table.js';
import { paramsOf } from '../nest/routing/template.js';
import type { NestRuntime } from '../nest/runtime.js';
import { gather } from '../plan/gather.js';
import type { Part, Plan } from '../plan/plan.js';
import { planPart } from '../plan/reference.js';
import { LIST_OPTIONS, ListQuery } from '../query/list-query.js';
import { pageNumber } from '../query/pagination.js';
import { isConcealed } from '../runtime/columns.js';
import type { RouteSignature } from '../runtime/web.js';
import { holderOf } from '../schema/implied.js';
import { columnOf, type Model } from '../schema/model.js';
import { type ActionOptions, type Definition, extraActions, OWN_OPTIONS } from './definition.js';
import { overrides } from './overrides.js';
import { type Parent, planParents } from './parents.js';
import { type PermissionOption, type Rule, ruleOf } from './permissions.js';

type ByAction = Readonly<Partial<Record<string, readonly PermissionOption[]>>>;

/** One viewset in one app. What needs the app's providers is worked out on first use. */
export class Resource {
  readonly name: string;
  readonly model: Model;
  private readonly dto: Class;
  readonly options: Definition['options'];
  readonly actions: readonly string[];
  readonly extraActions: ReadonlyMap<string, ActionOptions>;
  /** The columns that name a row, and those of them that the controller's path does not have already. */
  readonly urlColumns: readonly string[];
  readonly detailParams: readonly string[];
  readonly urlParts: () => readonly Part[];
  readonly parents: () => readonly Parent[];
  private readonly permissions: ByAction;
  private readonly queries = new Map<Plan, ListQuery>();
  private readonly rules = new Map<string, Rule | null>();

  constructor(
    readonly runtime: NestRuntime,
    readonly controller: Class,
    { dto, offered, options }: Definition,
    private readonly defaults: {
      readonly permissions: readonly PermissionOption[];
      readonly urlColumnsOf: (model: Model) => readonly string[];
    },
  ) {
    const place = controller.name;
    const model = typeof dto === 'function' ? gather(dto).model : undefined;
    if (!model)
      throw new DeclarationError(
        place,
        'a viewset takes a DTO that extends ModelSerializer. Check its import for a cycle.',
      );
    checkNames(place, 'option', Object.keys(options), [...OWN_OPTIONS, ...LIST_OPTIONS]);
    checkNames(place, 'action', options.actions ?? [], offered);
    checkNames(place, 'export format', options.export ?? [], ['csv', 'ndjson']);
    this.model = model;
    this.dto = dto;
    this.options = options;
    this.name = options.name ?? lowerFirst(model.name);
    this.actions = options.actions ?? offered;
    this.extraActions = extraActions(controller);
    const taken = [...offered, 'metadata'].find((action) => this.extraActions.has(action));
    if (taken) {
      const fix = `Rename the method, and say path: '${taken}' to keep its URL.`;
      throw new DeclarationError(
        `${place}.${taken}`,
        `@Action cannot take the name of a built-in action. ${fix}`,
      );
    }
    const known = [...offered, ...this.extraActions.keys()];
    checkNames(place, 'action in serializers:', Object.keys(options.serializers ?? {}), known);
    const { permissions } = options;
    this.permissions = isPlainObject(permissions) ? permissions : { default: permissions };
    checkNames(place, 'action in permissions:', Object.keys(this.permissions), [...known, 'default']);

    this.urlColumns = options.lookup === undefined ? model.key : toList(options.lookup);
    checkNames(
      place,
      'column in lookup:',
      this.urlColumns,
      model.columns.map(({ name }) => name),
    );
    if (!model.key.length)
      throw new DeclarationError(
        place,
        `${model.name} has no key to order and find its rows by. Give it an @id or a required @unique.`,
      );
    const params = paramsOf(pathsOf(controller)[0] ?? '');
    this.detailParams = this.urlColumns.filter((name) => !params.includes(name));
    const clash = params.find((name) => this.urlColumns.includes(name) && !holderOf(columnOf(model, name)));
    if (clash ?? !this.detailParams.length) {
      throw new DeclarationError(
        place,
        `its path has :${clash ?? params.join()}, which the row's own lookup needs. Name the parameter after the relation.`,
      );
    }
    const hasScope = overrides(controller.prototype as object, 'scope');
    const nesting = { params, declared: options.parents, hasScope, urlColumnsOf: defaults.urlColumnsOf };
    this.parents = lazy(() => planParents(runtime, model, nesting, place));
    this.urlParts = lazy(() =>
      this.urlColumns.map((name) => {
        const part = planPart(runtime, model, name, name, place);
        if (part.column && isConcealed(runtime, part.column))
          throw new DeclarationError(place, `lookup '${name}' is write-only. Use another column.`);
        return part;
      }),
    );
  }

  /** Whether any are declared, for the module, the viewset or an action. */
  get hasPermissions(): boolean {
    const declared = [this.options, ...this.extraActions.values()].some(
      ({ permissions }) => permissions !== undefined,
    );
    return declared || this.defaults.permissions.length !== 0;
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

  planOf(dto: Class, action: string | undefined): Plan {
    const plan = this.runtime.planner.plan(dto, this.controller.name);
    if (plan.model?.name === this.model.name || (action !== undefined && !this.actions.includes(action)))
      return plan;
    throw new DeclarationError(
      this.controller.name,
      `${plan.name} is not a DTO of ${this.model.name}, so it cannot serve '${action ?? ''}'.`,
    );
  }

  listQuery(plan: Plan): ListQuery {
    return cached(this.queries, plan, () => {
      const plans = [...new Set([plan, this.planOf(this.dto, undefined)])];
      const pagination = this.options.pagination ?? this.runtime.options.pagination ?? pageNumber();
      return new ListQuery(this.runtime, plans, { ...this.options, pagination }, this.controller.name);
    });
  }

  /** Nothing, where anyone may. */
  ruleFor(action = ''): Rule | undefined {
    const rule = cached(this.rules, action, () => {
      const byAction = this.permissions;
      const permissions =
        this.extraActions.get(action)?.permissions ??
        own(byAction, action) ??
        // PATCH must not be a way around what was said of PUT, nor the other way round.
        (action === 'partialUpdate'
          ? byAction.update
          : action === 'update'
            ? byAction.partialUpdate
            : undefined) ??
        byAction.default ??
        this.defaults.permissions;
      return ruleOf(this.runtime, permissions, this.controller.name) ?? null;
    });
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
