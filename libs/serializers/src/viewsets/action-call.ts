import { Attachment } from '../common/attachment.js';
import { cached, lazy } from '../common/cache.js';
import type { SerializerContext } from '../common/context.js';
import { BuiltInError } from '../common/errors.js';
import { quote } from '../common/messages.js';
import { must } from '../common/type-checks.js';
import type { Class, MaybePromise, Row } from '../common/types.js';
import { allOf, checkCondition, type Condition, keepEmptyOr } from '../database/conditions.js';
import { Failure } from '../fields/codec.js';
import type { BodyRules } from '../nest/body/bodies.js';
import type { Responder } from '../nest/responder.js';
import { columnLoad, type Load, mergeLoads } from '../plan/load.js';
import type { Plan } from '../plan/plan.js';
import { Fetcher } from '../read/fetcher.js';
import type { Projection } from '../read/projection.js';
import { shapeFromQuery } from '../read/shape.js';
import { rowColumns } from '../runtime/columns.js';
import type { Where } from '../schema/model.types.js';
import { toOutput } from '../serializer/output.js';
import { Session } from '../session/session.js';
import { type InputOptions, validData } from '../write/validate.js';
import { overrides } from './overrides.js';
import { type Ancestry, resolveParents } from './parents.js';
import { Judge } from './permissions.js';
import type { Resource } from './resource.js';

/** The methods of a viewset that its actions call. */
export interface Hooks {
  scope(ctx: SerializerContext): MaybePromise<Where>;
  serializerFor(ctx: SerializerContext): Class;
  performCreate(data: Row, ctx: SerializerContext): unknown;
  performUpdate(data: Row, ctx: SerializerContext): unknown;
  performDestroy(row: Row, ctx: SerializerContext): unknown;
}

/** What the route adds to a call. An action that is called from a script has none. */
interface Exchange {
  readonly responder: Responder;
  readonly response: object;
  readonly rules: BodyRules;
  /** Whether this is PATCH or DELETE on the list. */
  readonly bulk: boolean;
}

const judges = new Attachment<Judge>();

/** The guard and the action share one, so that `hasPermission` is asked once. */
export function judgeOf(resource: Resource, session: Session): Judge | undefined {
  const rule = resource.ruleFor(session.ctx.action);
  return rule && cached(judges, session, () => new Judge(rule, session.ctx));
}

const withColumns = new WeakMap<Load, Load>();

/** One action at work. */
export class ActionCall {
  readonly ctx: SerializerContext;
  /** The stored state behind the response, where it gets an ETag. */
  state: string | undefined;
  /** Whether `output` has been called. */
  rendered = false;
  /** The row that `getObject` last found. */
  row: Row | undefined;
  readonly plan = lazy((): Plan =>
    this.resource.planOf(this.viewset.serializerFor(this.ctx), this.ctx.action),
  );
  readonly projection = lazy((): Projection =>
    this.resource.runtime.projections.get(this.plan(), this.session, shapeFromQuery(this.ctx.query)),
  );
  readonly ancestry = lazy(async (): Promise<Ancestry> => {
    const parents = this.resource.parents();
    return parents.length ? resolveParents(this.session, parents) : { where: undefined, extra: undefined };
  });
  /** The viewset's own `scope`. */
  readonly scope = lazy(async (): Promise<Condition | undefined> => {
    const { model, controller } = this.resource;
    if (!overrides(this.viewset, 'scope')) return undefined;
    return allOf(
      keepEmptyOr(model, checkCondition(await this.viewset.scope(this.ctx), `${controller.name}.scope`)),
    );
  });

  constructor(
    readonly resource: Resource,
    readonly viewset: Hooks,
    readonly session: Session,
    readonly exchange: Exchange | undefined,
  ) {
    this.ctx = session.ctx;
  }

  /** The same request, as another action would see it. */
  as(action: string, method?: string): ActionCall {
    const { request } = this.ctx;
    const disguised =
      request && method ? (Object.create(request, { method: { value: method } }) as typeof request) : request;
    return new ActionCall(
      this.resource,
      this.viewset,
      Session.open(this.resource.runtime, { ...this.ctx, request: disguised, action }),
      undefined,
    );
  }

  setHeader(name: string, value: string): void {
    this.exchange?.responder.setHeader(this.exchange.response, name, value);
  }

  /** The rows that this viewset serves, but for the module's scope. */
  async ownBounds(): Promise<Condition | undefined> {
    return allOf((await this.ancestry()).where, await this.scope());
  }

  async bounds(): Promise<Condition | undefined> {
    return allOf(await this.ownBounds(), await this.session.scopeWhere(this.resource.model));
  }

  async checkPermission(row: Row): Promise<void> {
    await judgeOf(this.resource, this.session)?.check(row);
  }

  /** The row that the URL names. Without a load, or where a permission will look at it, it has every column. */
  async getObject(load?: Load): Promise<Row> {
    const { resource, session, ctx } = this;
    const { model } = resource;
    const lookup: Row = {};
    for (const { name, codec } of resource.urlParts()) {
      lookup[name] = codec.parse(ctx.params[name], ctx, false);
      if (lookup[name] instanceof Failure) throw new BuiltInError(404, 'not_found');
    }
    const args = { where: allOf(lookup, await this.bounds()), take: 2 };
    const [row, another] = await (load
      ? new Fetcher(session).find(this.forPermissions(load), args)
      : session.database.findMany(model, args));
    if (!row) throw new BuiltInError(404, 'not_found');
    if (another) throw new BuiltInError(409, 'ambiguous', { model: model.name, input: quote(lookup) });
    await this.checkPermission(row);
    return (this.row = row);
  }

  /** The output for rows that were loaded for this call's projection. */
  async output(value: unknown): Promise<object> {
    this.rendered = true;
    return (await toOutput(this.session, this.projection(), value, true)) as object;
  }

  readBody(): Promise<unknown> {
    return this.resource.runtime.bodies.read(must(this.ctx.request), this.plan(), this.exchange?.rules ?? {});
  }

  validate(input: unknown, options: InputOptions): Promise<unknown> {
    return validData(this.session, this.plan(), input, options);
  }

  private forPermissions(load: Load): Load {
    const { model, runtime } = this.resource;
    if (!this.resource.ruleFor(this.ctx.action)) return load;
    return cached(withColumns, load, () =>
      mergeLoads(model, [columnLoad(model, rowColumns(runtime, model)), load]),
    );
  }
}
