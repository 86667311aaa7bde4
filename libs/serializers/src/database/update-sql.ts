import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { referrersOf } from '../schema/implied.js';
import { type Column, columnOf, type Model } from '../schema/model.js';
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

/** Whether a model has a key, and of types by which SQL of our own is sure to find a row again. */
export const hasBatchableKey = (model: Model): boolean =>
  model.key.length > 0 &&
  model.key.every((name) => !/^(?:DateTime|Float|Json)$/.test(columnOf(model, name).type));

/** Whether an update can share a statement with others: its key and its values are plain, and the key stays. */
export function isBatchable(model: Model, { row, values, goesAlone }: RowUpdate): boolean {
  // Without foreign keys it is Prisma that carries a change on to the rows which refer to the column.
  const mayBeSet = (column: Column): boolean =>
    !model.key.includes(column.name) && (model.relationMode === 'foreignKeys' || !referrersOf(column).length);
  return (
    !goesAlone &&
    hasBatchableKey(model) &&
    model.key.every((name) => isPlain(columnOf(model, name), row[name])) &&
    Object.entries(values).every(
      ([name, value]) => mayBeSet(columnOf(model, name)) && isPlain(columnOf(model, name), value),
    )
  );
}

/** As many updates in each part as one statement has room for. */
function chunksThatFit(model: Model, updates: readonly RowUpdate[]): RowUpdate[][] {
  const keyLength = model.key.length;
  const stamps = model.columns.filter(({ generated }) => generated === 'updatedAt');
  const room = dialectOf(model).maxBinds - stamps.length;
  const parts: RowUpdate[][] = [];
  let used = Infinity;
  for (const update of updates) {
    const binds = (keyLength + 1) * Object.keys(update.values).length + keyLength;
    if (used + binds > room || parts.at(-1)?.length === ROWS_PER_STATEMENT) {
      parts.push([]);
      used = 0;
    }
    must(parts.at(-1)).push(update);
    used += binds;
  }
  return parts;
}

/**
 * The statements for batchable updates. They renew an `@updatedAt`, as Prisma does. A row that does not set a column
 * which others do gets its own value again, so on MySQL, and under a trigger, all have to set the same ones.
 */
export function* updateStatements(
  model: Model,
  table: string,
  updates: readonly RowUpdate[],
): Generator<Update> {
  const key = model.key.map((name) => columnOf(model, name));
  for (const part of chunksThatFit(model, updates)) {
    const bound = new SqlValues();
    const isRow = ({ row }: RowUpdate): string =>
      key.map((column) => `${columnName(column)} = ${bound.add(column, row[column.name])}`).join(' AND ');
    const assignments = model.columns.flatMap((column) => {
      const name = columnName(column);
      const branches = part
        .filter(({ values }) => Object.hasOwn(values, column.name))
        .map((each) => `WHEN ${isRow(each)} THEN ${bound.add(column, each.values[column.name])}`);
      const isRenewed = column.generated === 'updatedAt' && branches.length < part.length;
      const unsent = isRenewed ? bound.add(column, new Date()) : name;
      if (!branches.length) return isRenewed ? `${name} = ${unsent}` : [];
      // PostgreSQL takes the type of the parameters from the ELSE.
      return `${name} = CASE ${branches.join(' ')}${model.provider === 'mysql' ? '' : ` ELSE ${unsent}`} END`;
    });
    const [only, another] = key;
    const where =
      only && !another
        ? `${columnName(only)} IN (${part.map(({ row }) => bound.add(only, row[only.name])).join(', ')})`
        : part.map((each) => `(${isRow(each)})`).join(' OR ');
    const sql = `UPDATE ${table} SET ${assignments.join(', ')} WHERE ${where}`;
    yield { sql, values: bound.values, count: part.length };
  }
}
