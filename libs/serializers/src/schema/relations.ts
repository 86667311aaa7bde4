import type { ColumnValues } from '../common/types.js';
import type { Relation } from './model.js';

/** The values on this side of a relation, under the names of the columns on the other. */
export function joinValues({ from, to }: Relation, row: ColumnValues): ColumnValues {
  const values: ColumnValues = {};
  for (let index = 0; index < to.length; index++) values[to[index] as string] = row[from[index] as string];
  return values;
}

/** The foreign key that points at `target`, which may be null. */
export function foreignKey(relation: Relation, target: ColumnValues | null): ColumnValues {
  const { from, to, model } = relation;
  // A column that is also part of another key, as a tenant's is, stays when the relation is cleared.
  const set = from.filter((name) => target ?? model.fields.get(name)?.nullable);
  return Object.fromEntries(set.map((name) => [name, target?.[to[from.indexOf(name)] ?? ''] ?? null]));
}
