import { cached, lazy } from '../common/cache.js';
import type { ContextOption } from '../common/context.js';
import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { toList } from '../common/lists.js';
import { isList, must } from '../common/type-checks.js';
import type { Class, Row } from '../common/types.js';
import { allOf, checkCondition, keepEmptyOr } from '../database/conditions.js';
import type { Input, Output, RowOf } from '../declare/data.types.js';
import { columnLoad, type Load, mergeLoads } from '../plan/load.js';
import type { Plan } from '../plan/plan.js';
import type { Planner } from '../plan/planner.js';
import { keyOrder } from '../plan/source.js';
import type { ListOptions, ModelOf } from '../query/list-options.types.js';
import { LIST_OPTIONS, type ListDefinition, ListQuery } from '../query/list-query.js';
import type { Page } from '../query/pagination.js';
import { Completer } from '../read/completer.js';
import { Fetcher } from '../read/fetcher.js';
import { prismaSelect } from '../read/prisma-select.js';
import type { Projections } from '../read/projections.js';
import { shapeFromQuery, type ShapeOptions } from '../read/shape.js';
import { rowColumns } from '../runtime/columns.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Where } from '../schema/model.types.js';
import { Session } from '../session/session.js';
import { Saver } from '../write/saver.js';
import { validate, type Validated } from '../write/validate.js';
import { writesOf } from '../write/write.js';
import { describePlan } from './describe.js';
import { toOutput } from './output.js';
import { standardProperties, type StandardSchema } from './standard-schema.js';

interface CallOptions {
  /** The `ctx` of the request, or what its hooks and scopes need of one, such as `{ user }`. */
  readonly context?: ContextOption | undefined;
  /** A transaction of the caller's to work in. */
  readonly db?: object | undefined;
}

type ReadOptions = CallOptions & ShapeOptions;

interface WriteOptions extends CallOptions {
  /** The row to update. For a list, one for each item. */
  readonly instance?: object | readonly (object | undefined)[] | null | undefined;
  /** Values that do not come from the client, by the name of a field of the DTO or of the model. */
  readonly extra?: Readonly<Row> | undefined;
}

interface ValidateOptions<Partial, Many> extends WriteOptions {
  readonly partial?: Partial;
  readonly many?: Many;
}

type Data<Dto extends Class, IsPartial, Many> = (
  true extends IsPartial ? Partial<Input<Dto>> : Input<Dto>
) extends infer Item
  ? Many extends true
    ? Item[]
    : Item
  : never;

/** A row with all that its DTO needs, which may be less than every column. */
type Loaded<Dto extends Class> = Partial<RowOf<Dto>> & Row;

interface FindArgs<Dto extends Class> {
  readonly where?: Where<ModelOf<Dto>> | undefined;
  readonly orderBy?: object | undefined;
  readonly skip?: number | undefined;
  readonly take?: number | undefined;
  readonly cursor?: object | undefined;
  readonly distinct?: string | readonly string[] | undefined;
}

/** A DTO at work in one app. */
export class Serializer<Dto extends Class> implements StandardSchema<Input<Dto>> {
  readonly '~standard': StandardSchema<Input<Dto>>['~standard'] = standardProperties(
    (input) => this.validate(input) as Promise<Validated<Input<Dto>>>,
  );
  private readonly queries = new WeakMap<object, ListQuery>();
  private readonly plan: () => Plan;

  /** @internal */
  constructor(
    private readonly runtime: Runtime,
    planner: Planner,
    private readonly projections: Projections,
    dto: Dto,
  ) {
    this.plan = lazy(() => planner.plan(dto));
  }

  /** The output for a row, a list or a page. Whatever they lack is loaded first. */
  serialize(rows: readonly object[], options?: ReadOptions): Promise<Output<Dto>[]>;
  serialize(page: Page<object>, options?: ReadOptions): Promise<Page<Output<Dto>>>;
  serialize(row: object, options?: ReadOptions): Promise<Output<Dto>>;
  serialize(row: object | null, options?: ReadOptions): Promise<Output<Dto> | null>;
  serialize(value: object | null, options: ReadOptions = {}): Promise<unknown> {
    return this.call(options, (session, plan) =>
      toOutput(session, this.projections.get(plan, session, options), value),
    );
  }

  validate<IsPartial extends boolean = false, Many extends boolean = false>(
    input: unknown,
    options: ValidateOptions<IsPartial, Many> = {},
  ): Promise<Validated<Data<Dto, IsPartial, Many>>> {
    const { partial, many, extra } = options;
    return this.call(options, async (session, plan) => {
      const instances = await this.instances(session, plan, options);
      return (await validate(session, plan, input, { instances, partial, many, extra })) as Validated<
        Data<Dto, IsPartial, Many>
      >;
    });
  }

  /** Creates a row, or updates `instance`, in one transaction. Throws a `ValidationError` if the database refuses. */
  save(data: readonly Partial<Input<Dto>>[], options?: WriteOptions): Promise<RowOf<Dto>[]>;
  save(data: Partial<Input<Dto>>, options?: WriteOptions): Promise<RowOf<Dto>>;
  save(data: unknown, options: WriteOptions = {}): Promise<unknown> {
    return this.call(options, async (session, plan) => {
      const writes = writesOf(
        session,
        plan,
        data,
        await this.instances(session, plan, options),
        options.extra,
      );
      const saver = new Saver(session);
      const work = (): Promise<Row[]> => saver.saveAll(plan, writes);
      const rows = await (this.runtime.hasDatabase
        ? session.database.write(work, saver.isOneStatement(plan, writes))
        : work());
      return isList(data) ? rows : rows[0];
    });
  }

  /** The first row within scope that matches, with all that the DTO needs. */
  async find(where: Where<ModelOf<Dto>>, options?: ReadOptions): Promise<Loaded<Dto> | null> {
    const [row] = await this.findMany({ where: checkCondition(where, 'find(where)'), take: 1 }, options);
    return row ?? null;
  }

  findMany(args: FindArgs<Dto> = {}, options: ReadOptions = {}): Promise<Loaded<Dto>[]> {
    return this.call(options, async (session, plan) => {
      const load = this.load(session, plan, options);
      const { model } = load;
      const where = allOf(keepEmptyOr(model, flattenKeys(plan, args.where)), await session.scopeWhere(model));
      const orderBy = args.orderBy ?? keyOrder(model);
      return (await new Fetcher(session).find(load, { ...args, where, orderBy })) as Loaded<Dto>[];
    });
  }

  /** Filters, searches, orders and pages as a viewset does, by the query string of `context`. Keep `options` in a constant. */
  list<
    const Filtered extends string = never,
    const Searched extends string = never,
    const Ordered extends string = never,
  >(
    context: ContextOption,
    options: ListOptions<Dto, Filtered, Searched, Ordered> = {},
    where: Where<ModelOf<Dto>> = {},
  ): Promise<Page<Loaded<Dto>> | Loaded<Dto>[]> {
    return this.call({ context }, async (session, plan) => {
      const load = this.load(session, plan, shapeFromQuery(session.ctx.query));
      const query = cached(this.queries, options, () => {
        const place = `${plan.name}.list()`;
        checkNames(place, 'option', Object.keys(options), LIST_OPTIONS);
        return new ListQuery(this.runtime, [plan], options as ListDefinition, place);
      });
      const rows = await query.open(session, load, checkCondition(where, 'list(where)'));
      return (await (query.paginator?.paginate(rows, session.ctx) ?? rows.fetch())) as
        Page<Loaded<Dto>> | Loaded<Dto>[];
    });
  }

  /** One nested Prisma `select` of all that the DTO reads. */
  select(): Record<string, unknown> {
    return prismaSelect(this.projectionLoad(undefined, this.plan(), undefined));
  }

  /** The fields, as text. */
  describe(): string {
    return describePlan(this.plan());
  }

  private async call<T>(
    { context, db }: CallOptions,
    work: (session: Session, plan: Plan) => Promise<T>,
  ): Promise<T> {
    const session = Session.open(this.runtime, context);
    const plan = this.plan();
    return db ? session.database.transactions.using(db, () => work(session, plan)) : work(session, plan);
  }

  private projectionLoad(session: Session | undefined, plan: Plan, shape: ShapeOptions | undefined): Load {
    const { load } = this.projections.get(plan, session, shape);
    if (!load)
      throw new DeclarationError(plan.name, 'has no model to query. Have it extend ModelSerializer.');
    return load;
  }

  /** With the key, so that the rows can be passed on as `instance`. */
  private load(session: Session, plan: Plan, shape: ShapeOptions | undefined): Load {
    const load = this.projectionLoad(session, plan, shape);
    return mergeLoads(load.model, [columnLoad(load.model, load.model.key), load]);
  }

  /** Hooks and unique rules see the whole stored row, however little of it the caller had selected. */
  private async instances(
    session: Session,
    plan: Plan,
    { instance, extra }: WriteOptions,
  ): Promise<(Row | undefined)[]> {
    const { model } = plan;
    if (model && extra)
      checkNames(plan.name, 'field in extra:', Object.keys(extra), [
        ...model.fields.keys(),
        ...plan.byName.keys(),
      ]);
    const given = toList<Row | undefined>((instance ?? undefined) as Row | (Row | undefined)[] | undefined);
    const rows = given.filter((row) => row !== undefined);
    if (!model || !rows.length) return [...given];
    const whole = await new Completer(session).complete(
      columnLoad(model, rowColumns(this.runtime, model)),
      rows,
    );
    if (whole.some((row) => model.key.some((name) => row[name] === undefined))) {
      throw new DeclarationError(plan.name, `instance must be a ${model.name} row with its key.`);
    }
    let next = 0;
    return given.map((row) => row && must(whole[next++]));
  }
}

/** `findMany` takes a compound key's columns, where `findUnique` takes them under the key's name. */
function flattenKeys({ model }: Plan, where: Readonly<Row> = {}): Row {
  const isCompound = (key: string): boolean => !!model?.uniqueIndexes.some(({ name }) => name === key);
  return Object.fromEntries(
    Object.entries(where).flatMap(([key, value]) =>
      isCompound(key) ? Object.entries(value as Row) : [[key, value]],
    ),
  );
}
