import type { ColumnValues } from '../common/types.js';
import { columnsOf, type Plan } from '../plan/plan.js';
import { columnOf, type Relation } from '../schema/model.js';
import { isSet, sharersOf } from '../schema/relations.js';

/** What else a write does, besides setting a relation to null. */
interface Surroundings {
  readonly plan?: Plan;
  /** The columns that the write sets through other fields. */
  readonly values?: ColumnValues;
  readonly instance?: ColumnValues | undefined;
  /** All the relations that the write sets to null. */
  readonly cleared?: readonly Relation[];
}

/**
 * Whether a column of a relation's foreign key is a fact of its own, as `orgId` is in `[folderId, orgId]`, and has a field
 * in the DTO. A column that only spells out the relation, as `folderId` does, is named otherwise on the two ends.
 */
export function hasOwnField(plan: Plan, { from, to }: Relation, name: string): boolean {
  const hasField = (column: string): boolean =>
    plan.fields.some((field) => field.kind === 'value' && columnsOf(field).includes(column));
  return to[from.indexOf(name)] === name && hasField(name) && !from.every(hasField);
}

/**
 * The values that set a to-one relation to null. One null among its columns is enough for that,
 * so those that other fields need are left alone for as long as there is any other to clear.
 */
export function nullKey(
  relation: Relation,
  { plan, values = {}, instance, cleared = [] }: Surroundings = {},
): ColumnValues {
  const { from, model } = relation;
  const after = { ...instance, ...values };
  if (instance && from.some((name) => after[name] === null)) return {};
  const free = from.filter((name) => columnOf(model, name).nullable && !(name in values));
  const sharers = (name: string): Relation[] =>
    sharersOf(relation, name).filter((other) => !cleared.includes(other));
  const unshared = free.filter((name) => !sharers(name).length);
  const choices = [
    unshared.filter((name) => !plan || !hasOwnField(plan, relation, name)),
    unshared,
    free.filter((name) => !sharers(name).some((other) => isSet(other, after))),
    free,
  ];
  return Object.fromEntries(choices.find(({ length }) => length)?.map((name) => [name, null]) ?? []);
}
