import { sameSet } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import type { Relation } from './model.js';

/** The values on this side of a relation, under the names of the columns on the other. */
export function joinValues({ from, to }: Relation, row: ColumnValues): ColumnValues {
  const values: ColumnValues = {};
  for (let index = 0; index < to.length; index++) values[to[index] as string] = row[from[index] as string];
  return values;
}

/** The foreign key that points at `target`. It lacks any column that `target` lacks. */
export function foreignKey({ from, to }: Relation, target: ColumnValues): ColumnValues {
  const values: ColumnValues = {};
  from.forEach((name, index) => {
    const value = target[to[index] as string];
    if (value !== undefined) values[name] = value;
  });
  return values;
}

/** Whether a row points at anything through the relation. One null among the columns means that it does not. */
export const isSet = ({ from }: Relation, row: ColumnValues): boolean =>
  from.every((name) => (row[name] ?? null) !== null);

/** The other relations of the model that have this column in their foreign key too. */
export const sharersOf = (relation: Relation, name: string): Relation[] =>
  relation.model.relations.filter((other) => other !== relation && other.fields?.includes(name));

/** Whether another relation has the very same foreign key, as where one column may point into any of several tables. */
export const hasTwin = (relation: Relation): boolean =>
  sharersOf(relation, must(relation.from[0])).some(({ from }) => sameSet(from, relation.from));
