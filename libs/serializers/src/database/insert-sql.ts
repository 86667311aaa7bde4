import { chunks, groupBy } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues, Row } from '../common/types.js';
import { type Column, columnOf, type Model } from '../schema/model.js';
import { dialectOf } from './dialect.js';
import { idMakerOf } from './new-ids.js';
import { isPlain, plainDefault } from './plain-values.js';
import { columnName, SqlValues, type Statement } from './sql.js';

// Prisma takes five times as long over a new row as the database does, and on SQLite every other write waits for that.
// So where the values are plain, we write the INSERT of many rows ourselves.

/** One INSERT, and the places of its rows among all. It returns the key of each. */
export interface Insert extends Statement {
  readonly places: readonly number[];
}

/** The defaults that Prisma leaves to the database. */
const MADE_BY_DATABASE = ['autoincrement', 'dbgenerated'];

/** Gives what Prisma would send for a column that the row at this place leaves out, if that is known. */
type DefaultOf = (place: number) => unknown;

function defaultOf(column: Column, now: Date): DefaultOf {
  const makeId = idMakerOf(column);
  if (makeId) return (place) => makeId(now.getTime(), place);
  const value = column.generated === 'now' || column.generated === 'updatedAt' ? now : plainDefault(column);
  return () => value;
}

/** The row with the defaults that Prisma would send, in the order of the columns. It gives nothing if one is not known. */
function withDefaults(
  defaults: ReadonlyMap<Column, DefaultOf>,
  row: ColumnValues,
  place: number,
): ColumnValues | undefined {
  const whole: ColumnValues = {};
  for (const [column, defaultAt] of defaults) {
    const { name, generated, nullable } = column;
    const value = row[name] === undefined ? defaultAt(place) : row[name];
    const mayStayUnsent = generated
      ? MADE_BY_DATABASE.includes(generated)
      : nullable && column.default === undefined;
    if (value === undefined && mayStayUnsent) continue;
    if (!isPlain(column, value)) return undefined;
    whole[name] = value;
  }
  return Object.keys(whole).length ? whole : undefined;
}

/** Whether the text of a key column gives its value back. */
const isReadable = ({ type, native }: Column): boolean =>
  type === 'Int' || type === 'BigInt' || (type === 'String' && native?.[0] !== 'Char');

/** The statements that create these rows, if they can be written for sure. */
export function insertStatements(
  model: Model,
  table: string,
  rows: readonly ColumnValues[],
): Iterable<Insert> | undefined {
  const hasReadableKey = model.key.length > 0 && model.key.every((name) => isReadable(columnOf(model, name)));
  if (!dialectOf(model).returnsRows || model.isView || !hasReadableKey) return undefined;
  const now = new Date();
  const defaults = new Map(model.columns.map((column) => [column, defaultOf(column, now)]));
  const wholes = rows
    .map((row, place) => withDefaults(defaults, row, place))
    .filter((row) => row !== undefined);
  return wholes.length === rows.length ? statementsFor(model, table, wholes) : undefined;
}

/** Rows that set the same columns share their statements. */
function* statementsFor(model: Model, table: string, rows: readonly ColumnValues[]): Generator<Insert> {
  const returning = model.key
    .map((name, index) => `CAST(${columnName(columnOf(model, name))} AS TEXT) AS key${index}`)
    .join(', ');
  const namesAt = (place: number): string[] => Object.keys(must(rows[place]));
  for (const group of groupBy(rows.keys(), (place) => namesAt(place).join()).values()) {
    const columns = namesAt(must(group[0])).map((name) => columnOf(model, name));
    const into = `${table} (${columns.map(columnName).join(', ')})`;
    for (const places of chunks(group, Math.max(1, Math.floor(dialectOf(model).maxBinds / columns.length)))) {
      const bound = new SqlValues();
      const tupleAt = (place: number): string =>
        `(${columns.map((column) => bound.add(column, rows[place]?.[column.name])).join(', ')})`;
      const sql = `INSERT INTO ${into} VALUES ${places.map(tupleAt).join(', ')} RETURNING ${returning}`;
      yield { sql, values: bound.values, places };
    }
  }
}

/** The key of a new row, from what its INSERT has returned. */
export function returnedKey(model: Model, returned: Row): ColumnValues {
  const key: ColumnValues = {};
  model.key.forEach((name, index) => {
    const text = String(returned[`key${index}`]);
    const { type } = columnOf(model, name);
    key[name] = type === 'String' ? text : type === 'Int' ? Number(text) : BigInt(text);
  });
  return key;
}
