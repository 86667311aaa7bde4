import { chunks } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { type Column, columnOf, type Model, type Relation } from '../schema/model.js';
import { dialectOf } from './dialect.js';
import type { LinkTable } from './link-counts.js';
import { SqlValues, type Statement } from './sql.js';

// Prisma changes the links of one row in each call. Those of many rows go straight to the table that holds them.

/** A row, and one that it is linked with in a many-to-many. */
export type Pair = readonly [own: ColumnValues, other: ColumnValues];

/** SQLite's parser gives up at a thousand levels, and each OR is one. */
const PAIRS_PER_DELETE = 400;
const PAIRS_PER_INSERT = 5000;

const keyColumn = (model: Model): Column => columnOf(model, must(model.key[0]));

/** Whether both ends have a key that a parameter of ours gives exactly. */
export const hasPlainEnds = ({ model, target }: Relation): boolean =>
  [model, target].every((end) => ['Int', 'BigInt', 'String'].includes(keyColumn(end).type));

/** The statements that take some links of a relation away, and then add others. A link that is there already stays. */
export function* linkStatements(
  { model, target }: Relation,
  { table, own, other }: LinkTable,
  removed: readonly Pair[],
  added: readonly Pair[],
): Generator<Statement> {
  const [ownKey, otherKey] = [keyColumn(model), keyColumn(target)];
  const marksOf = (bound: SqlValues, [row, related]: Pair): [string, string] => [
    bound.add(ownKey, row[ownKey.name]),
    bound.add(otherKey, related[otherKey.name]),
  ];
  for (const part of chunks(removed, PAIRS_PER_DELETE)) {
    const bound = new SqlValues();
    const tests = part
      .map((pair) => marksOf(bound, pair))
      .map(([a, b]) => `(${own} = ${a} AND ${other} = ${b})`);
    yield { sql: `DELETE FROM ${table} WHERE ${tests.join(' OR ')}`, values: bound.values };
  }
  const ifPresent =
    model.provider === 'mysql' ? `ON DUPLICATE KEY UPDATE ${own} = ${own}` : 'ON CONFLICT DO NOTHING';
  for (const part of chunks(added, Math.min(PAIRS_PER_INSERT, dialectOf(model).maxBinds / 2))) {
    const bound = new SqlValues();
    const tuples = part.map((pair) => `(${marksOf(bound, pair).join(', ')})`);
    const sql = `INSERT INTO ${table} (${own}, ${other}) VALUES ${tuples.join(', ')} ${ifPresent}`;
    yield { sql, values: bound.values };
  }
}
