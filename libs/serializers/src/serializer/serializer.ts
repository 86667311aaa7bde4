import { cached, lazy } from '../common/cache.js';
import type { ContextOption } from '../common/context.js';
import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { toList } from '../common/lists.js';
import { isList, must } from '../common/type-checks.js';
import type { Class, ColumnValues, Row } from '../common/types.js';
import { allOf, checkCondition, keepEmptyOr } from '../database/conditions.js';
import type { Input, Output, RowOf } from '../declare/data.types.js';
import { columnLoad, type Load, mergeLoads } from '../plan/load.js';
import type { Plan } from '../plan/plan.js';
import type { Planner } from '../plan/planner.js';
import { keyOrder } from '../plan/source.js';
import type { ListOptions, ModelOf } from '../query/list-options.types.js';
import { LIST_OPTIONS, type ListDefinition, ListQuery } from '../query/list-query.js';
import type { Page } from '../query/pagination.js';
import { budgetOfCall } from '../read/budget.js';
import { Completer } from '../read/completer.js';
import { Finder } from '../read/finder.js';
import { prismaSelect } from '../read/prisma-select.js';
import type { Projections } from '../read/projections.js';
import { shapeFromQuery, type ShapeOptions } from '../read/shape.js';
import { describeStatement } from '../read/sql/describe.js';
import { rowColumns } from '../runtime/columns.js';
import type { Runtime } from '../runtime/runtime.js';
import { prepareHold, withHeld } from '../saving/hold.js';
import { Saver } from '../saving/saver.js';
import { isOneStatement } from '../saving/write-rows.js';
import { writesOf } from '../saving/write.js';
import type { Where } from '../schema/model.types.js';
import { Session } from '../session/session.js';
import { validate, type Validated, type ValidData } from '../validation/validate.js';
import { describePlan } from './describe.js';
import { toOutput } from './output.js';
import { standardProperties, type StandardSchema } from './standard-schema.js';

/** Rows that `save` has given. A replica may not have them yet, so what they lack is loaded from the primary. */
const justSaved = new WeakSet<object>();

/** Each projection's load with the key added. Reading keeps what it has worked out by the very load. */
const keyedLoads = new WeakMap<Load, Load>();

interface CallOptions {
  /** The `ctx` of the request, or what its hooks and scopes need of one, such as `{ user }`. */
  readonly context?: ContextOption | undefined;
  /** A transaction of the caller's to work in. */
  readonly db?: object | undefined;
}

type ReadOptions = CallOptions & ShapeOptions;

interface WriteOptions extends CallOptions {
  /** The stored row to update. Its key is enough. For a list, give one for each item, with `undefined` for a new row. */
  readonly instance?: object | readonly (object | undefined)[] | null | undefined;
  /** Values that do not come from the client, by the name of a field of the DTO or of the model. */
  readonly extra?: Readonly<Row> | undefined;
}

interface ValidateOptions<Partial, Many> extends WriteOptions {
  /** Lets fields be left out, as under PATCH. */
  readonly partial?: Partial;
  /** Takes a list of objects, and reports errors by index. */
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

/** The arguments of Prisma's `findMany`, less those that choose columns: the DTO does that. */
interface FindArgs<Dto extends Class> {
  /** The rows to find. The module's scope applies as well. */
  readonly where?: Where<ModelOf<Dto>> | undefined;
  /** Prisma's `orderBy`. The default is the primary key. */
  readonly orderBy?: object | undefined;
  /** How many rows to pass over. */
  readonly skip?: number | undefined;
  /** The most rows to give. */
  readonly take?: number | undefined;
  /** The unique key of the row to start from, as Prisma takes it. */
  readonly cursor?: object | undefined;
  /** Gives only the first row for each value of these columns. */
  readonly distinct?: string | readonly string[] | undefined;
}

/**
 * Reads, validates and saves with one DTO. Get one from `Serializers.of(Dto)`, or from a viewset's `getSerializer`.
 *
 * @example
 * ```ts
 * class RoleDto extends ModelSerializer(models.Role, { fields: ['id', 'title'] }) {}
 *
 * async function addRole(serializers: Serializers, input: unknown) {
 *   const roles = serializers.of(RoleDto);
 *   const result = await roles.validate(input);
 *   if (!result.valid) throw new ValidationError(result.errors);
 *   return roles.serialize(await roles.save(result.data));
 * }
 * ```
 */
export class Serializer<Dto extends Class> implements StandardSchema<Input<Dto>> {
  /** Makes it a Standard Schema, for any library that takes one. */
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
    /** @internal */
    readonly dto: Dto,
  ) {
    this.plan = lazy(() => planner.plan(dto));
  }

  /** The output for a list of rows. Whatever they lack is loaded first, with one query for each relation. */
  serialize(rows: readonly object[], options?: ReadOptions): Promise<Output<Dto>[]>;
  /** The page with the output for its `results`. Its other keys stay as they are. */
  serialize(page: Page<object>, options?: ReadOptions): Promise<Page<Output<Dto>>>;
  /** The output for one row. Whatever it lacks is loaded first. */
  serialize(row: object, options?: ReadOptions): Promise<Output<Dto>>;
  /** The output for one row, or null for null. */
  serialize(row: object | null, options?: ReadOptions): Promise<Output<Dto> | null>;
  serialize(value: object | null, options: ReadOptions = {}): Promise<unknown> {
    return this.call(options, (session, plan) => {
      if (justSaved.has((isList(value) ? value[0] : value) as object)) session.database.readFromPrimary();
      return toOutput(session, this.projections.get(plan, session, options), value);
    });
  }

  /** Checks input, and gives the data or the errors. It throws for no input, and writes nothing. */
  validate<IsPartial extends boolean = false, Many extends boolean = false>(
    input: unknown,
    options: ValidateOptions<IsPartial, Many> = {},
  ): Promise<Validated<Data<Dto, IsPartial, Many>>> {
    const { partial, many, extra } = options;
    return this.call(options, async (session, plan) => {
      session.database.readFromPrimary();
      const instances = await this.instances(session, plan, options);
      return (await validate(session, plan, input, { instances, partial, many, extra })) as Validated<
        Data<Dto, IsPartial, Many>
      >;
    });
  }

  /** Saves a list of validated data in one transaction, and gives the rows in the same order. */
  save(data: readonly Partial<Input<Dto>>[], options?: WriteOptions): Promise<RowOf<Dto>[]>;
  /** Creates a row from validated data, or updates `instance`. It throws a `ValidationError` if the database refuses. */
  save(data: Partial<Input<Dto>>, options?: WriteOptions): Promise<RowOf<Dto>>;
  save(data: unknown, options: WriteOptions = {}): Promise<unknown> {
    return this.call(options, async (session, plan) => {
      session.database.readFromPrimary();
      const instances = await this.instances(session, plan, options);
      const writes = writesOf(session, plan, data as ValidData, { instances, extra: options.extra });
      const { database } = session;
      const callbacks = database.afterCommit.takeValidated(plan, data);
      const { model } = plan;
      const stored = instances.slice(0, writes.length).filter((row) => row !== undefined);
      const reach = model &&
        stored.length > 0 && { model, rows: stored, where: await session.scopeWhere(model) };
      const hold = reach ? await prepareHold(session, reach, plan.hooks.update.length > 0) : undefined;
      const work = async (): Promise<ColumnValues[]> =>
        new Saver(session).saveAll(plan, withHeld(writes, await hold?.()));
      const rows = await (this.runtime.hasDatabase
        ? database.write(work, isOneStatement(session, plan, writes), callbacks)
        : database.afterCommit.expectingWrite(work, callbacks));
      for (const row of rows) justSaved.add(row);
      return isList(data) ? rows : rows[0];
    });
  }

  /** The first row within scope that matches, with all that the DTO needs. */
  async find(where: Where<ModelOf<Dto>>, options?: ReadOptions): Promise<Loaded<Dto> | null> {
    const [row] = await this.findMany({ where: checkCondition(where, 'find(where)'), take: 1 }, options);
    return row ?? null;
  }

  /** The rows within scope that match, with all that the DTO needs, so that serializing them takes no query. */
  findMany(args: FindArgs<Dto> = {}, options: ReadOptions = {}): Promise<Loaded<Dto>[]> {
    return this.call(options, async (session, plan) => {
      const load = this.load(session, plan, options);
      const budget = budgetOfCall(session, this.projections.get(plan, session, options));
      const { model } = load;
      const where = allOf(keepEmptyOr(model, flattenKeys(plan, args.where)), await session.scopeWhere(model));
      const orderBy = args.orderBy ?? keyOrder(model);
      return (await new Finder(session, budget).find(load, { ...args, where, orderBy })) as Loaded<Dto>[];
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
      const shape = shapeFromQuery(session);
      const load = this.load(session, plan, shape);
      const query = cached(this.queries, options, () => {
        const place = `${plan.name}.list()`;
        checkNames(place, 'option', Object.keys(options), LIST_OPTIONS);
        return new ListQuery(this.runtime, [plan], options as ListDefinition, place);
      });
      const budget = budgetOfCall(session, this.projections.get(plan, session, shape), !!query.paginator);
      const rows = await query.open(session, load, checkCondition(where, 'list(where)'), budget);
      return (await (query.paginator?.paginate(rows, session.ctx) ?? rows.fetch())) as
        Page<Loaded<Dto>> | Loaded<Dto>[];
    });
  }

  /** One nested Prisma `select` of all that the DTO reads. */
  select(): Record<string, unknown> {
    return prismaSelect(this.runtime, this.projectionLoad(undefined, this.plan(), undefined));
  }

  /**
   * A line of text for each field, with its type and its rules. On PostgreSQL it goes on with the SQL statement that reads
   * a page, or with why there is none. It is for reading and for snapshot tests.
   */
  describe(): string {
    const plan = this.plan();
    if (plan.model?.provider !== 'postgresql') return describePlan(plan);
    const load = this.projectionLoad(undefined, plan, undefined);
    return [describePlan(plan), ...describeStatement(this.runtime, load)].join('\n');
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

  /** What the DTO reads, and the key too, so that the rows can be passed on as `instance`. */
  private load(session: Session, plan: Plan, shape: ShapeOptions | undefined): Load {
    const load = this.projectionLoad(session, plan, shape);
    const { model } = load;
    return cached(keyedLoads, load, () => mergeLoads(model, [columnLoad(model, model.key), load]));
  }

  /** Hooks and unique rules see the whole stored row, however little of it the caller had selected. */
  private async instances(
    session: Session,
    plan: Plan,
    { instance, extra }: WriteOptions,
  ): Promise<(ColumnValues | undefined)[]> {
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
