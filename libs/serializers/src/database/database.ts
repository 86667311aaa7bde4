import type { Db } from '../common/context.js';
import { toList } from '../common/lists.js';
import { pick } from '../common/properties.js';
import { isRecord, must } from '../common/type-checks.js';
import type { ColumnValues, Row } from '../common/types.js';
import type { Model, Relation } from '../schema/model.js';
import { AfterCommit } from './after-commit.js';
import { Batches } from './batches.js';
import { delegateOf, selectOf, toData, withoutStackTrace, withoutUndefined } from './client.js';
import { allOf, type Condition } from './conditions.js';
import { dialectOf } from './dialect.js';
import { apiErrorFor, rethrowAsApiError } from './errors.js';
import type { Caller } from './frame.js';
import { computedBy, type ComputedByName, hasRelationJoins, isIntercepted } from './internals.js';
import { withSomeOrder } from './keyless.js';
import { readConditions } from './keys.js';
import { countLinks, type LinkCounts } from './link-counts.js';
import { Locks } from './locks.js';
import { type ManyToManyChange, manyToManyData, splitLinks, withNewKey } from './many-to-many.js';
import { matchRows, type RowsByKey } from './matching.js';
import { routedClient } from './routed-client.js';
import {
  latestOf,
  looseKeyWhere,
  noteUpdate,
  refersToOldSelf,
  rowConditions,
  rowId,
  rowWhere,
  substituteKeyOf,
  substituteKeys,
  uniqueRowWhere,
} from './row-identity.js';
import { type ReadArgs, Sender } from './sender.js';
import type { PrismaSetup } from './setup.js';
import type { Statement } from './sql.js';
import type { CommitCallback } from './transaction-state.js';
import { Transactions } from './transactions.js';

/**
 * The database as one caller sees it. Every query goes to that caller's client, and to its open transaction if there
 * is one. The client is looked for only when a query needs it.
 */
export class Database {
  readonly transactions: Transactions;
  readonly afterCommit: AfterCommit;
  readonly batches: Batches;
  private readonly sender: Sender;
  private locks: Locks | undefined;
  private routed: object | undefined;

  constructor(
    private readonly setup: PrismaSetup,
    caller: Caller,
  ) {
    this.transactions = new Transactions(setup, caller);
    this.afterCommit = new AfterCommit(setup, this.transactions);
    this.sender = new Sender(setup, this.transactions);
    this.batches = new Batches(this.transactions, this.sender);
  }

  /** The client that the app's code gets, as `ctx.db`. */
  get db(): Db {
    const { transactions } = this;
    const { destination } = transactions;
    const client = transactions.needsRouting(destination)
      ? (this.routed ??= routedClient(transactions))
      : destination.client;
    return client as Db;
  }

  /** Whether queries are sure to pass through no extension. A client that the caller handed us may have some. */
  get isUnextended(): boolean {
    const { frame, client } = this.transactions.destination;
    return !frame && !!client.$on;
  }

  /** Sends this caller's reads to the primary from now on, since a replica could be behind what it writes. */
  readFromPrimary(): void {
    this.transactions.readsPrimary = true;
  }

  /** Runs reads side by side, except in a transaction, which has one connection. */
  async all(tasks: readonly (() => Promise<unknown>)[]): Promise<void> {
    if (tasks.length > 1 && !this.transactions.inTransaction) await Promise.all(tasks.map((task) => task()));
    else for (const task of tasks) await task();
  }

  /**
   * Runs `work` so that all of it happens or none. With `singleStatement`, that may need no transaction.
   * `validated` is what `afterCommit.takeValidated` gave for the data that is being saved.
   */
  async write<T>(
    work: () => Promise<T>,
    singleStatement = false,
    validated: readonly CommitCallback[] = [],
  ): Promise<T> {
    this.readFromPrimary();
    const callbacks = [...this.afterCommit.takeEarly(), ...validated];
    return this.transactions.write(work, { singleStatement, callbacks }).catch(rethrowAsApiError);
  }

  /** Runs the app's own work in a transaction. */
  async transaction<T>(work: (db: Db) => Promise<T>): Promise<T> {
    this.readFromPrimary();
    const start = (): Promise<T> => {
      this.transactions.markAppCode();
      return work(this.db);
    };
    const options = { callbacks: this.afterCommit.takeEarly(), isAppsOwn: true };
    return this.transactions.write(start, options).catch(rethrowAsApiError);
  }

  findMany(model: Model, given: ReadArgs): PromiseLike<ColumnValues[]> {
    const args = withSomeOrder(model, given);
    // A join sends nested rows as JSON, in which Prisma reads a decimal as a float.
    const nests =
      this.joinsRelations(model) && isRecord(args.select) && Object.values(args.select).some(isRecord);
    return this.sender.read(model, 'findMany', nests ? { relationLoadStrategy: 'query', ...args } : args);
  }

  /** What `select` asks of one row. Only here does Prisma leave a nested `take` to the database. */
  findUnique(model: Model, where: Condition, select: Row): PromiseLike<ColumnValues | null> {
    const strategy = this.joinsRelations(model) && { relationLoadStrategy: 'query' };
    return this.sender.read(model, 'findUnique', { ...strategy, where, select });
  }

  /** Sends a statement of our own that reads a model. It rejects with Prisma's own error. */
  query(model: Model, { sql, values }: Statement): PromiseLike<Row[]> {
    if (this.setup.options.prismaFor) this.setup.checkServes(this.transactions.destination.client, model);
    // A raw query takes its stack trace when it is first awaited.
    return this.sender.raw((client) =>
      withoutStackTrace(() => client.$queryRawUnsafe(sql, ...values).then()),
    );
  }

  /** The links of each parent in a many-to-many, if they can be counted without going through all of its table. */
  countLinks(relation: Relation, parents: readonly ColumnValues[]): Promise<LinkCounts | undefined> {
    return countLinks(this.transactions, this.sender, relation, parents);
  }

  /** Whether a query extension of this caller's client runs around a method of the model. */
  intercepts(model: Model, method: string): boolean {
    return isIntercepted(this.transactions.destination.client, model, method);
  }

  /** Whether Prisma would read a nested `select` with a join. */
  joinsRelations(model: Model): boolean {
    return hasRelationJoins(this.transactions.destination.client, model);
  }

  /** What the result extensions of this caller's client compute for a model. */
  computedFields(model: Model): ComputedByName | undefined {
    return computedBy(this.transactions.destination.client, model);
  }

  /** The values of `columns` among the rows that match, each with its `_count` or the other `figures` that are asked for. */
  countGroups(
    model: Model,
    columns: readonly string[],
    where: Condition | undefined,
    figures: Row = { _count: true },
  ): PromiseLike<ColumnValues[]> {
    return this.sender.read(model, 'groupBy', { by: [...columns], where, ...figures });
  }

  count(model: Model, where: Condition | undefined): PromiseLike<number> {
    return this.sender.read(model, 'count', { where });
  }

  /**
   * The rows whose `columns` equal those of any of the tuples. All the matches of one tuple come in order.
   * With `model.key` and whole stored rows, it finds just those rows, even where the key cannot be read exactly.
   */
  async findByKeys(
    model: Model,
    columns: readonly string[],
    tuples: readonly ColumnValues[],
    args: ReadArgs = {},
  ): Promise<ColumnValues[]> {
    const conditions =
      columns === model.key && substituteKeys(model).length
        ? rowConditions(model, tuples).map((condition) => allOf(condition, args.where))
        : readConditions(model, columns, tuples, args);
    const parts: ColumnValues[][] = [];
    for (const where of conditions) parts.push(await this.findMany(model, { ...args, where }));
    return parts.length === 1 ? must(parts[0]) : parts.flat();
  }

  /** The same, as a function that gives the rows of each tuple. */
  async matchByKeys(
    model: Model,
    columns: readonly string[],
    tuples: readonly ColumnValues[],
    args?: ReadArgs,
  ): Promise<RowsByKey> {
    return matchRows(columns, tuples, (some) => this.findByKeys(model, columns, some, args));
  }

  /** Creates a row. `links` go in the same call, so that the app's extensions see one write of the row. */
  create(model: Model, values: ColumnValues, links?: readonly ManyToManyChange[]): PromiseLike<ColumnValues> {
    const data = toData(model, values);
    return links
      ? this.writeWithLinks(model, 'create', { data }, links)
      : this.sender.send(model, 'create', { data });
  }

  /** Changes a stored row, and gives it as it is now. `links` go in the same call, as for `create`. */
  async update(
    model: Model,
    row: ColumnValues,
    values: ColumnValues,
    links: readonly ManyToManyChange[] = [],
  ): Promise<ColumnValues> {
    const hasSubstitute = !!substituteKeyOf(model, row);
    const args = { where: uniqueRowWhere(model, row), data: toData(model, values) };
    const stored = await (links.length
      ? this.writeWithLinks(model, 'update', args, withNewKey(links, row, values))
      : hasSubstitute && !dialectOf(model).returnsRows
        ? this.updateAndRead(model, row, values)
        : this.sender.send(model, 'update', args));
    if (hasSubstitute) {
      const undo = noteUpdate(row, stored);
      this.transactions.current?.onFailure.push(undo);
    }
    if (!refersToOldSelf(model, row, stored)) return stored;
    return (await this.findByKeys(model, model.key, [stored]))[0] ?? stored;
  }

  /** Gives the same values to all the rows. */
  async updateAll(model: Model, rows: readonly ColumnValues[], values: ColumnValues): Promise<void> {
    for (const where of rowConditions(model, rows, values))
      await this.sender.send(model, 'updateMany', { where, data: toData(model, values) });
  }

  /** Holds one row or many until the transaction ends, without writing to them. Gives whether all are still there. */
  async lock(model: Model, given: ColumnValues | readonly ColumnValues[]): Promise<boolean> {
    const rows = toList<ColumnValues>(given);
    const isWhole = await this.takeLocks(model, rows);
    if (isWhole !== undefined) return isWhole;
    const found = await this.findByKeys(model, model.key, rows, { select: selectOf(model.key) });
    return found.length >= new Set(rows.map((row) => rowId(model, latestOf(row)))).size;
  }

  /** Locks the rows, and gives each as it is stored now, in the order given. One that is gone is `undefined`. */
  async lockAndRead(model: Model, rows: readonly ColumnValues[]): Promise<(ColumnValues | undefined)[]> {
    await this.takeLocks(model, rows);
    const found = await this.findByKeys(model, model.key, rows);
    if (rows.length === 1) return [found[0]];
    const byId = new Map(found.map((row) => [rowId(model, row), row]));
    return rows.map((row) => byId.get(rowId(model, latestOf(row))));
  }

  /** Deletes a row. If it is gone already, the answer is a 404. */
  async delete(model: Model, row: ColumnValues): Promise<void> {
    if (dialectOf(model).returnsRows) {
      await this.sender.send(model, 'delete', {
        where: uniqueRowWhere(model, row),
        select: selectOf(model.key),
      });
      return;
    }
    // Here Prisma's delete reads first, and so succeeds for each of several that race.
    const { count } = await this.sender.send(model, 'deleteMany', { where: rowWhere(model, row) });
    if (!count) throw apiErrorFor({ kind: 'missing' }, undefined);
  }

  /** Deletes those of the rows that are still there. */
  async deleteAll(model: Model, rows: readonly ColumnValues[]): Promise<void> {
    for (const where of rowConditions(model, rows)) await this.sender.send(model, 'deleteMany', { where });
  }

  /** The app's extensions see one write with all its links. Those that one call cannot hold follow it, unseen. */
  private async writeWithLinks(
    model: Model,
    method: 'create' | 'update',
    args: Row & { readonly data: Row },
    links: readonly ManyToManyChange[],
  ): Promise<ColumnValues> {
    let rest: Row[] = [];
    const whole = { ...args, data: { ...args.data, ...manyToManyData(links) } };
    const row = await this.sender.sendRewritten(model, method, whole, (final) => {
      const [data, ...more] = splitLinks(final.data as Row, links);
      rest = more;
      return { ...final, data };
    });
    const [where, select] = [uniqueRowWhere(model, row), selectOf(model.key)];
    for (const data of rest)
      await this.sender.raw((client) => must(delegateOf(client, model)).update({ where, data, select }));
    return row;
  }

  /** Where an UPDATE returns nothing, Prisma's `update` goes by the key as it has read it, which here is not exact. */
  private async updateAndRead(model: Model, row: ColumnValues, values: ColumnValues): Promise<ColumnValues> {
    const data = toData(model, values);
    const { count } = await this.sender.send(model, 'updateMany', { where: rowWhere(model, row), data });
    const now = { ...latestOf(row), ...withoutUndefined(values) };
    const where = { ...looseKeyWhere(model, now), ...pick(now, must(substituteKeyOf(model, row))) };
    const [stored] = count ? await this.findMany(model, { where }) : [];
    if (!stored) throw apiErrorFor({ kind: 'missing' }, undefined);
    return stored;
  }

  private async takeLocks(model: Model, rows: readonly ColumnValues[]): Promise<boolean | undefined> {
    this.locks ??= new Locks(this.setup, this.transactions, this.sender);
    return !rows.length || this.locks.take(model, rows);
  }
}
