import { chunks } from '../common/lists.js';
import { pick } from '../common/properties.js';
import { isPlainObject, must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { columnOf, type Model } from '../schema/model.js';
import { selectOf } from './client.js';
import { dialectOf } from './dialect.js';
import { databaseErrorOf, TryAgain } from './errors.js';
import { isInTransaction } from './frame.js';
import { isIntercepted } from './internals.js';
import { latestOf, rowId, rowWhere, substituteKeyOf, substituteKeys } from './row-identity.js';
import type { Sender } from './sender.js';
import type { PrismaSetup } from './setup.js';
import { columnName, SqlValues, tableOf } from './sql.js';
import type { Transactions } from './transactions.js';

/** Rows in one statement. Each binds a few values, and no database here takes more than 32,000. */
const ROWS_PER_LOCK = 2000;

/** The SQL of `rowWhere` for each of the rows. */
function whereSql(model: Model, rows: readonly ColumnValues[], values: SqlValues): string {
  const [only, second] = model.key.map((name) => columnOf(model, name));
  if (only && !second && !substituteKeys(model).length)
    return `${columnName(only)} IN (${rows.map((row) => values.add(only, row[only.name])).join(', ')})`;
  const test = ([name, value]: [string, unknown]): string => {
    const column = columnOf(model, name);
    const compare = (operator: string, bound: unknown): string =>
      `${columnName(column)} ${operator} ${values.add(column, bound)}`;
    return isPlainObject(value)
      ? `${compare('>=', value.gte)} AND ${compare('<', value.lt)}`
      : compare('=', value);
  };
  return rows.map((row) => `(${Object.entries(rowWhere(model, row)).map(test).join(' AND ')})`).join(' OR ');
}

/** Writers that take their locks in one order cannot wait for each other in a circle. Any order will do, if all keep to it. */
function inKeyOrder(model: Model, rows: readonly ColumnValues[]): ColumnValues[] {
  const byId = new Map(rows.map((row) => [rowId(model, latestOf(row)) as string | number, row]));
  return [...byId].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, row]) => row);
}

/** Holds stored rows until the transaction ends, without writing to them. */
export class Locks {
  /** The models for which the database has refused this caller's lock, and why. */
  private readonly refused = new Map<Model, 'forbidden' | 'unsupported'>();

  constructor(
    private readonly setup: PrismaSetup,
    private readonly transactions: Transactions,
    private readonly sender: Sender,
  ) {}

  /** Locks the rows. Gives whether they are all still there, or nothing if only a read can tell. */
  async take(model: Model, given: readonly ColumnValues[]): Promise<boolean | undefined> {
    const { client, frame } = this.transactions.destination;
    if (!isInTransaction(frame) || model.isView || this.refused.get(model) === 'forbidden') return undefined;
    const rows = inKeyOrder(model, given);
    // An extension that takes queries out of the transaction would have them wait for our own lock. A read shows if there is one.
    if (isIntercepted(client, model, 'findMany')) await this.read(model, must(rows[0]), []);
    if (this.setup.poolOf(client).escaping.has(model)) return undefined;
    const table = this.refused.has(model) ? undefined : await tableOf(client, model);
    const { lockClause } = dialectOf(model);
    const isPlain = model.key.every(
      (name) => columnOf(model, name).type !== 'Json' && !columnOf(model, name).list,
    );
    let isWhole: boolean | undefined;
    if (table && model.provider === 'sqlite') {
      if (!frame.state.lockedModels.size) await this.takeWriteLock(table);
    } else if (table && lockClause && isPlain)
      isWhole = await this.selectForUpdate(model, table, rows, lockClause);
    else for (const row of rows) await this.writeBack(model, row);
    frame.state.lockedModels.add(model);
    return isWhole;
  }

  private async selectForUpdate(
    model: Model,
    table: string,
    rows: readonly ColumnValues[],
    lockClause: string,
  ): Promise<boolean | undefined> {
    const order = model.key.map((name) => columnName(columnOf(model, name))).join(', ');
    let locked = 0;
    for (const part of chunks(rows, ROWS_PER_LOCK)) {
      const values = new SqlValues();
      const sql = `SELECT 1 AS held FROM ${table} WHERE ${whereSql(model, part, values)} ORDER BY ${order} ${lockClause}`;
      const found = await this.sender
        .raw((client) => client.$queryRawUnsafe(sql, ...values.values))
        .then(undefined, (error: unknown) => this.giveUp(model, error));
      locked += found.length;
    }
    // Row-level security also leaves out a row that the caller may read, and perhaps delete, but not update.
    return locked >= rows.length || (model.provider === 'mysql' ? false : undefined);
  }

  /** A role may be allowed to delete rows and not to lock them, and a model may stand for a view that cannot be locked. */
  private giveUp(model: Model, error: unknown): never {
    const kind = databaseErrorOf(error)?.kind;
    if (kind !== 'forbidden' && kind !== 'unsupported') throw error;
    this.refused.set(model, kind);
    throw new TryAgain(`The database would not lock rows of ${model.name}.`, { cause: error });
  }

  /**
   * SQLite has one lock for the whole file. The write queue keeps this process's writers apart, but a transaction
   * that has read cannot wait for another process: it fails at its first write. A statement that matches no row
   * takes the lock while waiting is still possible, and fires no trigger.
   */
  private async takeWriteLock(table: string): Promise<void> {
    try {
      await this.sender.raw((client) => client.$executeRawUnsafe(`/* lock */ DELETE FROM ${table} WHERE 0`));
    } catch (error) {
      // A model may stand for a view, which takes no DELETE. SQLite still lets no write through on a stale read.
      if (databaseErrorOf(error)) throw error;
    }
  }

  /** Prisma itself has no FOR UPDATE, so where we cannot write the SQL, a row is locked by writing back what it holds. */
  private async writeBack(model: Model, row: ColumnValues): Promise<void> {
    const where = rowWhere(model, row);
    const stamps = model.columns.filter(({ generated }) => generated === 'updatedAt').map(({ name }) => name);
    const key = pick(latestOf(row), substituteKeyOf(model, row) ?? model.key);
    // Prisma would renew a stamp that is not written back, and the one in `row` may be out of date.
    const write = async (stored: ColumnValues, onlyIfCurrent: boolean): Promise<number> => {
      const data = stamps.length ? pick(stored, stamps) : key;
      const args = { where: { ...where, ...(onlyIfCurrent && data) }, data };
      return (await this.sender.send(model, 'updateMany', args)).count;
    };
    if (stamps.every((name) => name in row) && (await write(row, true))) return;
    const stored = await this.read(model, row, stamps);
    // A stamp that is finer than a millisecond never equals what was read of it.
    if (stored && !(await write(stored, true))) await write(stored, false);
  }

  private async read(model: Model, row: ColumnValues, columns: string[]): Promise<ColumnValues | undefined> {
    const args = { where: rowWhere(model, row), select: selectOf([...model.key, ...columns]) };
    return (await this.sender.read(model, 'findMany', args))[0];
  }
}
