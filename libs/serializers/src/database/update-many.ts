import { types } from 'node:util';
import { Decimal } from '@prisma/client/runtime/client';
import { chunks } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { type Column, columnOf, type Model } from '../schema/model.js';
import { dialectOf } from './dialect.js';
import { quoteName, SqlValues } from './sql.js';

// Prisma can give many rows the same values, but a row with values of its own costs a call of about a millisecond.
// So where the values are plain, we write the UPDATE ourselves.

/** A stored row, and the values to give it. */
export interface RowUpdate {
  readonly row: ColumnValues;
  readonly values: ColumnValues;
}

/** One UPDATE, and the number of rows that it has to reach. */
interface Statement {
  readonly sql: string;
  readonly values: readonly unknown[];
  readonly count: number;
}

/** A CASE is searched from its top for each row, so a longer one would cost more than it saves. */
const ROWS_PER_STATEMENT = 200;

/** Whether a parameter of ours stores the value just as Prisma would. */
function isPlain({ type, list, native, model }: Column, value: unknown): boolean {
  if (list || /^(?:Bit|Money|Oid|VarBit|Xml|Inet|Time|Timetz|Year)$/.test(native?.[0] ?? '')) return false;
  switch (type) {
    case 'String':
    case 'Enum':
      return value === null || typeof value === 'string';
    case 'Int':
    case 'BigInt':
      return value === null || typeof value === 'bigint' || Number.isSafeInteger(value);
    case 'Boolean':
      return value === null || typeof value === 'boolean';
    case 'DateTime':
      return value === null || types.isDate(value);
    case 'Decimal':
      return model.provider !== 'sqlite' && (value === null || Decimal.isDecimal(value));
    default:
      return false;
  }
}

/** Whether an update can share a statement with others. One of a unique value cannot, since its order may matter. */
export function isBatchable(model: Model, { row, values }: RowUpdate): boolean {
  const [key, another] = model.key.map((name) => columnOf(model, name));
  if (!key || another || key.type === 'DateTime' || !isPlain(key, row[key.name])) return false;
  return Object.entries(values).every(
    ([name, value]) =>
      name !== key.name &&
      isPlain(columnOf(model, name), value) &&
      !model.uniqueIndexes.some(({ columns }) => columns.includes(name)),
  );
}

/** The statements for batchable updates that all set the same columns. They renew an `@updatedAt`, as Prisma does. */
export function* updateStatements(
  model: Model,
  table: string,
  updates: readonly RowUpdate[],
): Generator<Statement> {
  const nameOf = (column: Column): string => quoteName(model, column.dbName ?? column.name);
  const key = columnOf(model, must(model.key[0]));
  const columns = Object.keys(must(updates[0]).values).map((name) => columnOf(model, name));
  const stamps = model.columns.filter((each) => each.generated === 'updatedAt' && !columns.includes(each));
  const fitting = Math.floor((dialectOf(model).maxBinds - stamps.length) / (2 * columns.length + 1));
  for (const part of chunks(updates, Math.max(1, Math.min(fitting, ROWS_PER_STATEMENT)))) {
    const bound = new SqlValues();
    const keyOfRow = ({ row }: RowUpdate): string => bound.add(key, row[key.name]);
    const cases = columns.map((column) => {
      const branches = part.map(
        (each) => `WHEN ${keyOfRow(each)} THEN ${bound.add(column, each.values[column.name])}`,
      );
      // No row comes to the ELSE. PostgreSQL takes the type of the parameters from it.
      const otherwise = model.provider === 'mysql' ? '' : ` ELSE ${nameOf(column)}`;
      return `${nameOf(column)} = CASE ${nameOf(key)} ${branches.join(' ')}${otherwise} END`;
    });
    const renewed = stamps.map((column) => `${nameOf(column)} = ${bound.add(column, new Date())}`);
    const where = `${nameOf(key)} IN (${part.map(keyOfRow).join(', ')})`;
    const sql = `UPDATE ${table} SET ${[...cases, ...renewed].join(', ')} WHERE ${where}`;
    yield { sql, values: bound.values, count: part.length };
  }
}
