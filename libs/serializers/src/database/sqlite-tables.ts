import { groupBy } from '../common/lists.js';
import { merged } from '../common/properties.js';
import type { ColumnValues, Row } from '../common/types.js';
import type { Model } from '../schema/model.js';
import { plainDefault } from './plain-values.js';
import type { Statement } from './sql.js';

// SQLite keeps every other query waiting during a write, so a large one must not take a statement for each row. Rows
// can be made to share statements, if the table itself shows that nobody could tell the difference.

/** Sends SQL of our own in the open transaction. */
type Query = (statement: Statement) => PromiseLike<Row[]>;

/** Up to this many sets of columns, new rows are simply sent set by set. */
const FEW_SHAPES = 20;

/** Whether a trigger could see which columns an UPDATE names, or a value that a row holds only for a moment. */
export async function hasTriggers(query: Query, { dbName }: Model): Promise<boolean> {
  const sql = `SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE`;
  return (await query({ sql, values: [dbName] })).length > 0;
}

/** New rows that set many different columns, each with the values that it would get anyway, so that most are alike. */
export async function evenOut(
  query: Query,
  model: Model,
  rows: readonly ColumnValues[],
): Promise<readonly ColumnValues[]> {
  if (groupBy(rows, (row) => Object.keys(row).join()).size <= FEW_SHAPES) return rows;
  // The database may have a default that the schema does not know of.
  const sql = 'SELECT name FROM pragma_table_info(?) WHERE dflt_value IS NULL';
  const withoutDefault = (await query({ sql, values: [model.dbName] })).map(({ name }) => name);
  const unsent: ColumnValues = {};
  for (const column of model.columns) {
    const { name, dbName = name, nullable, generated } = column;
    if (generated) continue;
    const isNull = nullable && column.default === undefined && withoutDefault.includes(dbName);
    const value = isNull ? null : plainDefault(column);
    if (value !== undefined) unsent[name] = value;
  }
  return rows.map((row) => merged(unsent, row));
}
