import { chunks } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { columnOf, type Model } from '../schema/model.js';
import { dialectOf } from './dialect.js';
import { isPlain } from './plain-values.js';
import { columnName, SqlValues, type Statement } from './sql.js';

// Prisma can give many rows the same values, but a row with values of its own costs a call of about a millisecond.
// So where the values are plain, we write the UPDATE ourselves.

/** A stored row, and the values to give it. */
export interface RowUpdate {
  readonly row: ColumnValues;
  readonly values: ColumnValues;
  /** Whether it needs a call to Prisma whatever its values are. */
  readonly goesAlone?: boolean;
}

/** One UPDATE, and the number of rows that it has to reach. */
interface Update extends Statement {
  readonly count: number;
}

/** A CASE is searched from its top for each row, so a longer one would cost more than it saves. */
const ROWS_PER_STATEMENT = 200;

/** Whether an update can share a statement with others: its key and its values are plain, and the key stays. */
export function isBatchable(model: Model, { row, values, goesAlone }: RowUpdate): boolean {
  const key = model.key.map((name) => columnOf(model, name));
  const isExact = key.every(
    (column) => !/^(?:DateTime|Float|Json)$/.test(column.type) && isPlain(column, row[column.name]),
  );
  return (
    !goesAlone &&
    key.length > 0 &&
    isExact &&
    Object.entries(values).every(
      ([name, value]) => !model.key.includes(name) && isPlain(columnOf(model, name), value),
    )
  );
}

/** The statements for batchable updates that all set the same columns. They renew an `@updatedAt`, as Prisma does. */
export function* updateStatements(
  model: Model,
  table: string,
  updates: readonly RowUpdate[],
): Generator<Update> {
  const key = model.key.map((name) => columnOf(model, name));
  const columns = Object.keys(must(updates[0]).values).map((name) => columnOf(model, name));
  const stamps = model.columns.filter((each) => each.generated === 'updatedAt' && !columns.includes(each));
  const bindsPerRow = (key.length + 1) * columns.length + key.length;
  const fitting = Math.floor((dialectOf(model).maxBinds - stamps.length) / bindsPerRow);
  for (const part of chunks(updates, Math.max(1, Math.min(fitting, ROWS_PER_STATEMENT)))) {
    const bound = new SqlValues();
    const isRow = ({ row }: RowUpdate): string =>
      key.map((column) => `${columnName(column)} = ${bound.add(column, row[column.name])}`).join(' AND ');
    const cases = columns.map((column) => {
      const branches = part.map(
        (each) => `WHEN ${isRow(each)} THEN ${bound.add(column, each.values[column.name])}`,
      );
      // No row comes to the ELSE. PostgreSQL takes the type of the parameters from it.
      const otherwise = model.provider === 'mysql' ? '' : ` ELSE ${columnName(column)}`;
      return `${columnName(column)} = CASE ${branches.join(' ')}${otherwise} END`;
    });
    const renewed = stamps.map((column) => `${columnName(column)} = ${bound.add(column, new Date())}`);
    const [only, another] = key;
    const where =
      only && !another
        ? `${columnName(only)} IN (${part.map(({ row }) => bound.add(only, row[only.name])).join(', ')})`
        : part.map((each) => `(${isRow(each)})`).join(' OR ');
    const sql = `UPDATE ${table} SET ${[...cases, ...renewed].join(', ')} WHERE ${where}`;
    yield { sql, values: bound.values, count: part.length };
  }
}
