import type { ColumnValues, Row } from '../common/types.js';
import type { Model } from '../schema/model.js';
import { databaseErrorOf, INPUT_MESSAGES } from './errors.js';
import { lost, manyInserter, RowsLost } from './insert-many.js';
import { keyOf, readConditions } from './keys.js';
import type { Sender } from './sender.js';
import { tableOf } from './sql.js';
import type { Transactions } from './transactions.js';
import { type RowUpdate, updateStatements } from './update-many.js';

/** Writes many rows in few statements. Where that fails it changes nothing, and the caller goes row by row. */
export class Batches {
  constructor(
    private readonly transactions: Transactions,
    private readonly sender: Sender,
  ) {}

  /** Creates the rows, and gives them in order. It gives nothing if that cannot be done or one is refused. */
  async tryCreate(model: Model, rows: readonly ColumnValues[]): Promise<ColumnValues[] | undefined> {
    const ask = (sql: string): PromiseLike<Row[]> => this.sender.raw((client) => client.$queryRawUnsafe(sql));
    const insert = manyInserter(model, rows, this.mayUseSql ? ask : undefined);
    return insert && this.attempt(() => insert(this.sender.send));
  }

  /** Makes batchable updates that all set the same columns, and gives the rows as they are now, or else nothing. */
  async tryUpdate(model: Model, updates: readonly RowUpdate[]): Promise<ColumnValues[] | undefined> {
    const table = this.mayUseSql && (await tableOf(this.transactions.destination.client, model));
    const rows = updates.map(({ row }) => row);
    if (!table || new Set(rows.map((row) => keyOf(row, model.key))).size < rows.length) return undefined;
    return this.attempt(async () => {
      for (const { sql, values, count } of updateStatements(model, table, updates))
        if ((await this.sender.raw((client) => client.$executeRawUnsafe(sql, ...values))) !== count) lost();
      const stored = new Map<unknown, ColumnValues>();
      for (const where of readConditions(model, model.key, rows, {}))
        for (const row of await this.sender.send(model, 'findMany', { where }))
          stored.set(keyOf(row, model.key), row);
      return rows.map((row) => stored.get(keyOf(row, model.key)) ?? lost());
    });
  }

  /** Runs a batch in a savepoint. Gives nothing if the database refuses it for a reason that one row is to blame for. */
  async attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await this.transactions.write(work);
    } catch (error) {
      const refusal = databaseErrorOf(error);
      if (refusal ? INPUT_MESSAGES[refusal.kind] : error instanceof RowsLost) return undefined;
      throw error;
    }
  }

  /** An extension has to see every write, and may do anything with one. */
  private get mayUseSql(): boolean {
    return !!this.transactions.destination.opener.base.$on;
  }
}
