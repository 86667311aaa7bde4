import { cached } from '../common/cache.js';
import { DeclarationError } from '../common/declaration-error.js';
import type { Limits } from '../common/limits.js';
import { chunks } from '../common/lists.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { Model, Relation } from '../schema/model.js';
import { type Client, delegateOf, type Send, sender, toData } from './client.js';
import type { Condition } from './conditions.js';
import { dialectOf } from './dialect.js';
import { apiErrorFor, databaseErrorOf, INPUT_MESSAGES } from './errors.js';
import { manyInserter, RowsLost } from './insert-many.js';
import { keyConditions, matcher, readConditions, uniqueWhere } from './keys.js';
import { Transactions } from './transactions.js';

export interface ReadArgs extends Row {
  readonly where?: Condition | undefined;
}

/** Rows in one `connect` or `disconnect`: Prisma binds each twice, and cannot split the statement. */
const CONNECTS_PER_STATEMENT = 400;

export const selectOf = (columns: readonly string[]): Row =>
  Object.fromEntries(columns.map((name) => [name, true]));

/** Turns an error of the database's into the answer that a client gets, and passes any other on. */
function rethrowAsApiError(error: unknown): never {
  const known = databaseErrorOf(error);
  throw known ? apiErrorFor(known, error) : error;
}

/** The app's Prisma client. Every query goes to the open transaction, if there is one. */
export class Database {
  readonly transactions: Transactions;
  private readonly send: Send;
  private readonly omissions = new Map<Model, ReadonlySet<string>>();

  constructor(
    private readonly root: Client,
    limits: Limits,
  ) {
    this.transactions = new Transactions(root, limits);
    this.send = sender(() => this.transactions.client, !root.$on);
  }

  /** Whether queries are sure to pass through no extension. A client that the caller handed us may have some. */
  get isUnextended(): boolean {
    return !this.transactions.current && !!this.root.$on;
  }

  hasDelegate(name: string): boolean {
    return name in this.root;
  }

  /** The columns in the client's global `omit`. An explicit `select` would override it without a word. */
  omitted(model: Model, place: string): ReadonlySet<string> {
    return cached(this.omissions, model, () => {
      if (!delegateOf(this.root, model)) {
        const fix =
          "Run `prisma generate`, and check that the module's `prisma` option names the client itself.";
        throw new DeclarationError(place, `the Prisma client has no model ${model.name}. ${fix}`);
      }
      const omit = this.root._globalOmit?.[model.delegate] ?? {};
      return new Set(Object.keys(omit).filter((name) => omit[name]));
    });
  }

  /** Runs reads side by side, except in a transaction, which has one connection. */
  async all(tasks: readonly (() => Promise<unknown>)[]): Promise<void> {
    if (tasks.length > 1 && !this.transactions.inTransaction) await Promise.all(tasks.map((task) => task()));
    else for (const task of tasks) await task();
  }

  async write<T>(work: () => Promise<T>, singleStatement = false): Promise<T> {
    return this.transactions.write(work, singleStatement).catch(rethrowAsApiError);
  }

  findMany(model: Model, args: ReadArgs): PromiseLike<Row[]> {
    return this.send(model, 'findMany', args).then(undefined, rethrowAsApiError);
  }

  count(model: Model, where: Condition | undefined): PromiseLike<number> {
    return this.send(model, 'count', { where }).then(undefined, rethrowAsApiError);
  }

  /** The rows whose `columns` equal those of any of the tuples. All the matches of one tuple come in order. */
  async findByKeys(
    model: Model,
    columns: readonly string[],
    tuples: readonly Row[],
    args: ReadArgs = {},
  ): Promise<Row[]> {
    const parts: Row[][] = [];
    for (const where of readConditions(model, columns, tuples, args))
      parts.push(await this.findMany(model, { ...args, where }));
    return parts.length === 1 ? must(parts[0]) : parts.flat();
  }

  /** The same, as a function that gives the rows of each tuple. */
  async matchByKeys(
    model: Model,
    columns: readonly string[],
    tuples: readonly Row[],
    args?: ReadArgs,
  ): Promise<(tuple: Row) => Row[]> {
    return matcher(await this.findByKeys(model, columns, tuples, args), columns, tuples);
  }

  /** For each tuple that has any rows, its columns and their `_count`. */
  async countByKeys(
    model: Model,
    columns: readonly string[],
    tuples: readonly Row[],
    where: Condition | undefined,
  ): Promise<Row[]> {
    const parts: Row[][] = [];
    for (const condition of readConditions(model, columns, tuples, { where })) {
      const args = { by: [...columns], where: condition, _count: true };
      parts.push(await this.send(model, 'groupBy', args).then(undefined, rethrowAsApiError));
    }
    return parts.flat();
  }

  create(model: Model, values: Row): PromiseLike<Row> {
    return this.send(model, 'create', { data: toData(model, values) });
  }

  /** Creates the rows in few statements. Gives nothing, having changed nothing, if that cannot be done or one is refused. */
  async tryCreateMany(model: Model, rows: readonly Row[]): Promise<Row[] | undefined> {
    const insert = manyInserter(model, rows);
    return insert && this.attempt(() => insert(this.send));
  }

  update(model: Model, row: Row, values: Row): PromiseLike<Row> {
    return this.send(model, 'update', { where: uniqueWhere(model, row), data: toData(model, values) });
  }

  async updateAll(model: Model, rows: readonly Row[], values: Row): Promise<void> {
    for (const where of keyConditions(model, model.key, rows, values))
      await this.send(model, 'updateMany', { where, data: values });
  }

  /** Holds the row until the transaction ends. Prisma has no FOR UPDATE, so this writes back what is there. */
  async lock(model: Model, row: Row): Promise<void> {
    const key = pick(row, model.key);
    const stamps = model.columns.filter(({ generated }) => generated === 'updatedAt').map(({ name }) => name);
    // Prisma would renew a stamp that is not written back, and the one in `row` may be out of date.
    const writeBack = async (stored: Row, onlyIfCurrent: boolean): Promise<number> => {
      const data = stamps.length ? pick(stored, stamps) : key;
      return (await this.send(model, 'updateMany', { where: { ...key, ...(onlyIfCurrent && data) }, data }))
        .count;
    };
    if (stamps.every((name) => name in row) && (await writeBack(row, true))) return;
    const [stored] = await this.findMany(model, { where: key, select: selectOf([...model.key, ...stamps]) });
    // A stamp that is finer than a millisecond never equals what was read of it.
    if (stored && !(await writeBack(stored, true))) await writeBack(stored, false);
  }

  async delete(model: Model, row: Row): Promise<void> {
    if (dialectOf(model).returnsRows) {
      await this.send(model, 'delete', { where: uniqueWhere(model, row), select: selectOf(model.key) });
      return;
    }
    // Here Prisma's delete reads first, and so succeeds for each of several that race.
    const { count } = await this.send(model, 'deleteMany', { where: pick(row, model.key) });
    if (!count) throw apiErrorFor({ kind: 'missing' }, undefined);
  }

  async deleteAll(model: Model, rows: readonly Row[]): Promise<void> {
    for (const where of keyConditions(model, model.key, rows))
      await this.send(model, 'deleteMany', { where });
  }

  /** Deletes the rows in few statements. Gives false, having changed nothing, if one is refused. */
  async tryDeleteAll(model: Model, rows: readonly Row[]): Promise<boolean> {
    return (await this.attempt(() => this.deleteAll(model, rows).then(() => true))) ?? false;
  }

  /** Adds or removes links of an implicit many-to-many. */
  async changeManyToMany(
    relation: Relation,
    row: Row,
    action: 'connect' | 'disconnect',
    targets: readonly Row[],
  ): Promise<void> {
    const { model, target } = relation;
    for (const part of chunks(targets, CONNECTS_PER_STATEMENT)) {
      const data = { [relation.name]: { [action]: part.map((other) => uniqueWhere(target, other)) } };
      await this.send(model, 'update', { where: uniqueWhere(model, row), data, select: selectOf(model.key) });
    }
  }

  private async attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await this.transactions.write(work);
    } catch (error) {
      const known = databaseErrorOf(error);
      if (known ? INPUT_MESSAGES[known.kind] : error instanceof RowsLost) return undefined;
      throw error;
    }
  }
}
