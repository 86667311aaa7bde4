import { lazy } from '../common/cache.js';
import type { HttpRequest, SerializerContext } from '../common/context.js';
import { must } from '../common/type-checks.js';
import type { Class, ColumnValues, FieldData, MaybePromise } from '../common/types.js';
import { allOf, checkCondition, type Condition, keepEmptyOr } from '../database/conditions.js';
import type { BodyRules } from '../nest/body/bodies.js';
import type { Responder } from '../nest/responder.js';
import type { Plan } from '../plan/plan.js';
import type { Budget } from '../read/budget.js';
import type { Projection } from '../read/projection.js';
import { shapeFromQuery } from '../read/shape.js';
import { Judge, looksAtRows } from '../runtime/judge.js';
import type { Reach } from '../saving/hold.js';
import type { Write } from '../saving/write.js';
import type { Where } from '../schema/model.types.js';
import { toOutput } from '../serializer/output.js';
import type { Serializer } from '../serializer/serializer.js';
import { Session } from '../session/session.js';
import type { InputOptions } from '../validation/validate.js';
import type { BodyKeys } from './definition.js';
import { type Getter, overrides, overridesGetter, RunningOverrides } from './overrides.js';
import { type Ancestry, resolveParents } from './parents.js';
import type { Resource } from './resource.js';
import { unwrapBody } from './unwrap-body.js';

/** The methods of a viewset that its actions call. An app may override any of them. */
export interface ViewSetMethods {
  scope(ctx: SerializerContext): MaybePromise<Where>;
  serializerFor(ctx: SerializerContext): Class;
  getObject(ctx: SerializerContext): unknown;
  getList(ctx: SerializerContext): MaybePromise<object>;
  getData(ctx: SerializerContext, options: GetDataOptions): unknown;
  getSerializer(ctx: SerializerContext): Partial<Serializer<Class>> | undefined;
  performCreate(data: FieldData, ctx: SerializerContext): unknown;
  performUpdate(data: FieldData, ctx: SerializerContext): unknown;
  performDestroy(row: ColumnValues, ctx: SerializerContext): unknown;
}

/** The options of a viewset's `getData`. */
export interface GetDataOptions {
  /** The stored row that the body updates. Hooks see it as `ctx.instance`, and it does not clash with itself. */
  readonly instance?: object;
  /** Whether fields may be left out, as under PATCH. */
  readonly partial?: boolean;
}

/** What a route adds to a call. An action that is called from a script has none. */
interface Exchange {
  readonly responder: Responder;
  readonly response: object;
  readonly rules: BodyRules;
  /** Whether this is PATCH or DELETE on the list. */
  readonly bulk: boolean;
}

/** A write that an overridden `perform` method was asked for, and its row once the method has called ours. */
interface Performance {
  readonly write: Write;
  saved?: ColumnValues;
}

const CALLS = Symbol('calls');

/** A viewset's methods are given only `ctx`, so `ctx` carries the calls that it is used for. Copies of it do too. */
interface CarriesCalls {
  [CALLS]?: readonly ActionCall[];
}

/** The calls that a `ctx` is used for, the oldest first. There are several if one viewset calls another's methods. */
export const callsOn = (ctx: object): readonly ActionCall[] => (ctx as CarriesCalls)[CALLS] ?? [];

/** Who decides on the permissions of the session's action. The guard and the action share it, so each is asked once. */
export function judgeOf(resource: Resource, session: Session): Judge | undefined {
  const rule = resource.ruleFor(session.ctx.action);
  return rule && session.once(rule, () => new Judge(rule, session.ctx));
}

/** One action at work: what it has worked out from the request, and what it has done so far. */
export class ActionCall {
  readonly ctx: SerializerContext;
  /** The digest of the stored row behind the response, if the response gets an ETag. */
  state: string | undefined;
  /** Whether an action has made its output. What the app returns after that is no raw row. */
  rendered = false;
  /** The whole row that `getObject` found last, which has passed the scopes and the object permissions. */
  row: ColumnValues | undefined;
  /** What a built-in action knows of the body while it calls `getData`, which an override need not pass on. */
  input: InputOptions | undefined;
  /** The write that each `ctx` given to an overridden `perform` method stands for. */
  readonly performances = lazy(() => new Map<object, Performance>());

  /** The action's DTO. */
  readonly dto = lazy((): Class => this.dtoOfGetSerializer() ?? this.viewset.serializerFor(this.ctx));
  readonly plan = lazy((): Plan => {
    const plan = this.resource.planOf(this.dto(), this.ctx.action);
    this.resource.checkPicked?.(this.ctx.action ?? '', this.dto());
    return plan;
  });
  /** What the response shows. It throws the 400 for a wrong `?fields=`, `?omit=` or `?expand=`. */
  readonly projection = lazy((): Projection =>
    this.resource.runtime.projections.get(this.plan(), this.session, shapeFromQuery(this.session)),
  );
  /** The parents in the URL. It throws the 404 for one that is missing. */
  readonly ancestry = lazy(async (): Promise<Ancestry> => {
    const parents = this.resource.parents();
    return parents.length ? resolveParents(this.session, parents) : { where: undefined, extra: undefined };
  });
  /** What the viewset's own `scope` method gives. */
  readonly scope = lazy(async (): Promise<Condition | undefined> => {
    const { model, controller } = this.resource;
    if (!overrides(this.viewset, 'scope')) return undefined;
    return allOf(
      keepEmptyOr(model, checkCondition(await this.viewset.scope(this.ctx), `${controller.name}.scope`)),
    );
  });

  constructor(
    readonly resource: Resource,
    readonly viewset: ViewSetMethods,
    readonly session: Session,
    readonly exchange?: Exchange,
    readonly running = new RunningOverrides(),
  ) {
    this.ctx = session.ctx;
    (this.ctx as CarriesCalls)[CALLS] = [...callsOn(this.ctx), this];
  }

  /** The same request, as another action would see it. */
  as(action: string, method?: string): ActionCall {
    const { resource, viewset, ctx } = this;
    const request =
      ctx.request && method
        ? (Object.create(ctx.request, { method: { value: method } }) as HttpRequest)
        : ctx.request;
    return new ActionCall(resource, viewset, Session.open(resource.runtime, { ...ctx, request, action }));
  }

  /** Whether an action is to call the app's override of a getter. It does not if that override has called the action. */
  usesOverride(name: Getter): boolean {
    return overridesGetter(this.viewset, name) && !this.running.has(name);
  }

  setHeader(name: string, value: string): void {
    this.exchange?.responder.setHeader(this.exchange.response, name, value);
  }

  /** The condition that the URL's parents and the viewset's `scope` make. */
  async viewSetWhere(): Promise<Condition | undefined> {
    return allOf((await this.ancestry()).where, await this.scope());
  }

  /** The same with the module's scope: the rows that this call may reach. */
  async where(): Promise<Condition | undefined> {
    return allOf(await this.viewSetWhere(), await this.session.scopeWhere(this.resource.model));
  }

  /** Throws 401 or 403 unless the action's object permissions allow this row. */
  async checkObjectPermissions(row: ColumnValues): Promise<void> {
    await judgeOf(this.resource, this.session)?.check(row);
  }

  /** What has to hold of the rows that this call changes or deletes, once it has their lock. */
  async reachOf(rows: readonly ColumnValues[]): Promise<Reach> {
    const { resource, ctx } = this;
    const recheck = looksAtRows(resource.ruleFor(ctx.action))
      ? (row: ColumnValues) => this.checkObjectPermissions(row)
      : undefined;
    return { model: resource.model, rows, where: await this.where(), recheck };
  }

  /** The parsed body, without the key around it. It is read only once, however often this is called. */
  async readBody(): Promise<unknown> {
    const { resource, ctx, exchange } = this;
    const body = await resource.runtime.bodies.read(must(ctx.request), this.plan(), exchange?.rules ?? {});
    return resource.options.bodyKey ? unwrapBody(this, body) : body;
  }

  /** The keys around this call's bodies. The browsable API's own requests have none, as they have no envelope. */
  get bodyKeys(): BodyKeys {
    return this.exchange?.responder.isFromPage(this.session) ? {} : this.resource.bodyKeys;
  }

  /** The output for a row, a list or a page that has all that the projection loads. */
  async output(value: unknown, budget?: Budget): Promise<object> {
    this.rendered = true;
    return (await toOutput(this.session, this.projection(), value, true, budget)) as object;
  }

  /** The DTO that an overridden `getSerializer` picks. An `@Action` that names a serializer keeps that one. */
  private dtoOfGetSerializer(): Class | undefined {
    const { resource, viewset, ctx } = this;
    if (!this.usesOverride('getSerializer') || resource.extraActions.get(ctx.action ?? '')?.serializer)
      return undefined;
    const dto = this.running.run('getSerializer', () => viewset.getSerializer(ctx))?.dto;
    const { runtime, controller, model, actions } = resource;
    if (dto && runtime.planner.plan(dto, controller.name).model?.name === model.name) return dto;
    if (actions.includes(ctx.action ?? ''))
      runtime.report.warn({
        kind: 'Overrides that the built-in actions cannot use',
        place: `${controller.name}.getSerializer`,
        risk: `gives no serializer of ${model.name}, so the built-in actions use the DTO of serializerFor.`,
        fix: 'Return super.getSerializer(ctx) for those actions.',
      });
    return undefined;
  }
}
