import { groupBy } from '../common/lists.js';
import { merged } from '../common/properties.js';
import type { ColumnValues, Row } from '../common/types.js';
import { columnOf, type Model } from '../schema/model.js';
import { plainDefault } from './plain-values.js';
import type { Statement } from './sql.js';

// SQLite keeps every other write waiting during a write, so a large one must not take a statement for each row. Rows
// can be made to share statements, if the table itself shows that nobody could tell the difference.

/** Sends SQL of our own in the open transaction. */
type Query = (statement: Statement) => PromiseLike<Row[]>;

/** Up to this many sets of columns, new rows are simply sent set by set. */
const FEW_SHAPES = 20;

const TRIGGERS = `SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE`;
const REFERRED_COLUMNS = `SELECT k."to" AS name FROM sqlite_master t, pragma_foreign_key_list(t.name) k
  WHERE t.type = 'table' AND k."table" = ? COLLATE NOCASE AND k."to" IS NOT NULL`;

/**
 * Whether anything could see which columns an UPDATE names, or a value that a row holds only for a moment. A trigger
 * could, and so could a foreign key to another column than the key. The schema need not know of either.
 */
export async function isObserved(query: Query, model: Model): Promise<boolean> {
  const values = [model.dbName];
  if ((await query({ sql: TRIGGERS, values })).length) return true;
  const key = model.key.map((name) => (columnOf(model, name).dbName ?? name).toLowerCase());
  const referred = await query({ sql: REFERRED_COLUMNS, values });
  return referred.some(({ name }) => !key.includes(String(name).toLowerCase()));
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
