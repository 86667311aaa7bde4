import { chunks, groupBy } from '../common/lists.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues, Row } from '../common/types.js';
import type { Model, Relation } from '../schema/model.js';
import { CREATE_METHODS, delegateOf, selectOf, UPDATE_METHODS } from './client.js';
import { dialectOf } from './dialect.js';
import { databaseErrorOf, INPUT_MESSAGES } from './errors.js';
import { lost, manyInserter, RowsLost } from './insert-many.js';
import { type Insert, insertStatements, returnedKey } from './insert-sql.js';
import { computedBy, goesStraightToPrisma, isIntercepted } from './internals.js';
import { keyOf, readConditions } from './keys.js';
import { type LinkTable, linkTableOf } from './link-counts.js';
import { hasPlainEnds, linkStatements, type Pair } from './link-sql.js';
import type { ManyToManyChange } from './many-to-many.js';
import { BatchRefused, findRefusedRow } from './refused-row.js';
import type { Sender } from './sender.js';
import { type Statement, tableOf } from './sql.js';
import { evenOut, isObserved } from './sqlite-tables.js';
import type { Transactions } from './transactions.js';
import { type RowUpdate, updateStatements } from './update-sql.js';

/** Up to this many new rows are created by Prisma, which needs no second query to read them. */
const MAX_PRISMA_INSERT = 1000;
/** Prisma does not yield while it reads rows, so a longer read would keep other requests waiting. */
const ROWS_PER_READ = 10_000;

/** How much of each written row the caller needs. Reading whole rows again can take as long as writing them. */
export type Returning = 'row' | 'key';

/** A change to the links of one stored row. */
export interface RowLinks extends ManyToManyChange {
  readonly row: ColumnValues;
}

const isSqliteTable = ({ provider, isView }: Model): boolean => provider === 'sqlite' && !isView;

function isFaultOfRow(error: unknown): boolean {
  const refusal = databaseErrorOf(error);
  return !!refusal && !!INPUT_MESSAGES[refusal.kind];
}

/** Writes many rows in few statements. Where that fails it changes nothing, and the caller goes row by row. */
export class Batches {
  constructor(
    private readonly transactions: Transactions,
    private readonly sender: Sender,
  ) {}

  /**
   * Creates the rows, and gives them in order. It gives nothing if that cannot be done or one is refused. Where an
   * extension has seen the rows by then, it throws `BatchRefused` instead.
   */
  async tryCreate(
    model: Model,
    given: readonly ColumnValues[],
    returning: Returning,
  ): Promise<ColumnValues[] | undefined> {
    const mayUseSql = this.mayUseSql(model, CREATE_METHODS);
    const rows = mayUseSql && isSqliteTable(model) ? await evenOut(this.query, model, given) : given;
    const { client } = this.transactions.destination;
    const { returnsRows } = dialectOf(model);
    const seesBatch = isIntercepted(client, model, returnsRows ? 'createManyAndReturn' : 'createMany');
    // Rows that have to be read back may not be found, and would then be sent a second time.
    if (seesBatch) return returnsRows ? this.createOnce(model, rows) : undefined;
    if (isIntercepted(client, model, 'create')) return undefined;
    const table = mayUseSql && rows.length > MAX_PRISMA_INSERT && (await tableOf(client, model));
    const statements = table && insertStatements(model, table, rows);
    if (statements) return this.attempt(() => this.insert(model, statements, returning));
    const ask = (sql: string): PromiseLike<Row[]> => this.query({ sql, values: [] });
    const insert = manyInserter(model, rows, mayUseSql ? ask : undefined);
    return insert && this.attempt(() => insert(this.sender.send));
  }

  /** Makes batchable updates, and gives the rows as they are now, or else nothing. */
  async tryUpdate(
    model: Model,
    updates: readonly RowUpdate[],
    returning: Returning,
  ): Promise<ColumnValues[] | undefined> {
    const { client } = this.transactions.destination;
    const table = this.mayUseSql(model, UPDATE_METHODS) && (await tableOf(client, model));
    const rows = updates.map(({ row }) => row);
    if (!table || new Set(rows.map((row) => keyOf(row, model.key))).size < rows.length) return undefined;
    return this.attempt(async () => {
      for (const statement of updateStatements(model, table, updates))
        if ((await this.execute(statement)) !== statement.count) lost();
      return returning === 'row' ? this.readAgain(model, rows) : rows.map((row) => pick(row, model.key));
    });
  }

  /** Whether this is a table of SQLite's whose rows may be updated in any way that ends alike, since nothing observes it. */
  async mayRearrange(model: Model): Promise<boolean> {
    return (
      isSqliteTable(model) && this.mayUseSql(model, UPDATE_METHODS) && !(await isObserved(this.query, model))
    );
  }

  /** Whether `tryLink` can change the links of this many-to-many. */
  async canLink(relation: Relation): Promise<boolean> {
    return !!(await this.linkTableOf(relation));
  }

  /** Changes the links of many rows. It gives false if a row to connect is gone, or the database refuses a link. */
  async tryLink(changes: readonly RowLinks[]): Promise<boolean> {
    const link = async (): Promise<boolean> => {
      for (const [relation, same] of groupBy(changes, (change) => change.relation)) {
        const pairs = (action: 'connect' | 'disconnect'): Pair[] =>
          same.flatMap((change) => (change[action] ?? []).map((other): Pair => [change.row, other]));
        const { target } = relation;
        const added = pairs('connect');
        // Prisma too connects only rows that it can read, which a foreign key would not see to.
        const others = new Map(added.map(([, other]) => [keyOf(other, target.key), other]));
        await this.readAgain(target, [...others.values()], selectOf(target.key));
        const table = must(await this.linkTableOf(relation));
        for (const statement of linkStatements(relation, table, pairs('disconnect'), added))
          await this.execute(statement);
      }
      return true;
    };
    return (await this.attempt(link)) ?? false;
  }

  /** Runs a batch in a savepoint. Gives nothing if the database refuses it for a reason that one row is to blame for. */
  async attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await this.transactions.write(work);
    } catch (error) {
      if (isFaultOfRow(error) || error instanceof RowsLost) return undefined;
      throw error;
    }
  }

  private async createOnce(model: Model, rows: readonly ColumnValues[]): Promise<ColumnValues[]> {
    const { transactions, sender } = this;
    try {
      return await transactions.write(() => must(manyInserter(model, rows, undefined))(sender.send));
    } catch (error) {
      if (!isFaultOfRow(error)) throw error;
      throw new BatchRefused(await findRefusedRow(transactions, sender, model, rows, error), error);
    }
  }

  private async insert(
    model: Model,
    statements: Iterable<Insert>,
    returning: Returning,
  ): Promise<ColumnValues[]> {
    const keys: ColumnValues[] = [];
    for (const statement of statements) {
      const returned = await this.query(statement);
      statement.places.forEach((place, at) => (keys[place] = returnedKey(model, returned[at] ?? lost())));
    }
    return returning === 'row' ? this.readAgain(model, keys) : keys;
  }

  /** The stored row for each of these keys. It gives the batch up if one has none. */
  private async readAgain(
    model: Model,
    keys: readonly ColumnValues[],
    select?: Row,
  ): Promise<ColumnValues[]> {
    const stored = new Map<unknown, ColumnValues>();
    const parts = chunks(keys, ROWS_PER_READ);
    for (const where of parts.flatMap((part) => readConditions(model, model.key, part, {})))
      for (const row of await this.readAsWritten(model, { where, ...(select && { select }) }))
        stored.set(keyOf(row, model.key), row);
    return keys.map((key) => stored.get(keyOf(key, model.key)) ?? lost());
  }

  /** Reads rows as a write of Prisma's gives them back: with what result extensions compute, and else as they are stored. */
  private readAsWritten(model: Model, args: Row): PromiseLike<ColumnValues[]> {
    return computedBy(this.transactions.destination.client, model)
      ? this.sender.send(model, 'findMany', args)
      : this.sender.raw((client) => must(delegateOf(client, model)).findMany(args));
  }

  private readonly query = ({ sql, values }: Statement): PromiseLike<Row[]> =>
    this.sender.raw((client) => client.$queryRawUnsafe(sql, ...values));

  private execute({ sql, values }: Statement): PromiseLike<number> {
    return this.sender.raw((client) => client.$executeRawUnsafe(sql, ...values));
  }

  private async linkTableOf(relation: Relation): Promise<LinkTable | undefined> {
    // Otherwise the links go in the call that creates or updates their row.
    const mayUseSql = this.mayUseSql(relation.model, [...CREATE_METHODS, ...UPDATE_METHODS]);
    if (!mayUseSql || !hasPlainEnds(relation)) return undefined;
    return linkTableOf(this.transactions.destination.client, relation);
  }

  /** Whether SQL of our own may take the place of these methods. The app's code around one has to see every call. */
  private mayUseSql(model: Model, methods: readonly string[]): boolean {
    return goesStraightToPrisma(this.transactions.destination.client, model, methods);
  }
}
