import { cached } from '../common/cache.js';
import type { SerializerContext } from '../common/context.js';
import type { Phrase } from '../common/messages.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues, FieldData } from '../common/types.js';
import { sameReference } from '../database/keys.js';
import { columnsOf, type Field, type Plan, storedIn } from '../plan/plan.js';
import { columnOf, type Model, type Relation } from '../schema/model.js';
import { foreignKey, hasTwin, isSet, sharersOf } from '../schema/relations.js';
import { hasOwnField } from './null-key.js';
import { modelFieldOf, targetOf, type TargetRow } from './split-data.js';
import { writtenByKey } from './written-relation.js';

// Several fields may stand for one column, as `org` and `folder` do for `orgId` where the folder's key is
// `[folderId, orgId]`. A write in which they disagree is refused, since one of them would change in silence.

/** What one key of the data says of the model's columns. */
export interface Assignment {
  /** The name by which the client knows it. */
  readonly wire: string;
  readonly field: Field | undefined;
  readonly relation: Relation | undefined;
  readonly columns: readonly string[];
  /** The values that it gives them. A relation that is set to null gives none. */
  readonly values: ColumnValues | undefined;
}

const overlapping = new WeakMap<Plan, boolean>();

/** Whether `mismatchOf` can find anything in a write of this plan. For most plans it cannot. */
export function mayMismatch(plan: Plan): boolean {
  return cached(overlapping, plan, () => {
    const written = plan.fields.filter(({ writable }) => writable).flatMap(columnsOf);
    const isDelicate = ({ references = [], target }: Relation): boolean =>
      references.length > 1 || references.some((name) => columnOf(target, name).nullable);
    return new Set(written).size < written.length || !!plan.model?.relations.some(isDelicate);
  });
}

/** The assignments in some data. `targets` are the nested rows that have been saved by now. */
export function assignmentsOf(
  plan: Plan,
  data: FieldData,
  ctx: SerializerContext,
  targets?: ReadonlyMap<Relation, ColumnValues>,
): Assignment[] {
  return Object.entries(data).flatMap(([name, value]): Assignment[] => {
    const [field, stored] = [plan.byName.get(name), modelFieldOf(plan, name)];
    if (value === undefined || !stored) return [];
    const wire = field?.wire ?? name;
    if (stored.kind === 'column')
      return [{ wire, field, relation: undefined, columns: [stored.name], values: { [stored.name]: value } }];
    if (stored.side !== 'forward') return [];
    const written = field?.kind === 'relation' ? field : writtenByKey(stored);
    const values =
      value === null ? undefined : foreignKey(stored, targets?.get(stored) ?? targetOf(written, value, ctx));
    return [{ wire, field, relation: stored, columns: stored.from, values }];
  });
}

/** A foreign key may refer to a unique column that takes null. A row with null there cannot be referred to. */
export function missingKey(relation: Relation, key: ColumnValues): Phrase | undefined {
  const name = relation.to[relation.from.findIndex((column) => key[column] === null)];
  return name === undefined ? undefined : { key: 'no_key', params: { model: relation.target.name, name } };
}

/** Why an assignment cannot stand, if it cannot. `after` are the values that the whole write sets. */
export function mismatchOf(
  plan: Plan,
  assignment: Assignment,
  all: readonly Assignment[],
  after: ColumnValues,
  { instance, fixed }: TargetRow,
): Phrase | undefined {
  const missing =
    assignment.relation && assignment.values && missingKey(assignment.relation, assignment.values);
  if (missing) return missing;
  const others = all.filter((other) => other !== assignment);
  const name =
    (assignment.values
      ? contradicted(must(plan.model), assignment, others, fixed)
      : keptSet(assignment, others, { ...instance, ...after })) ??
    (instance && displaced(plan, assignment, others, after, instance));
  return name === undefined ? undefined : { key: 'mismatch', params: { name } };
}

/** The name of whatever gives one of the assignment's columns another value. The one with more columns takes the blame. */
function contradicted(
  model: Model,
  { columns, values = {} }: Assignment,
  others: readonly Assignment[],
  fixed: ColumnValues = {},
): string | undefined {
  for (const [column, value] of Object.entries(values)) {
    const differs = (other: ColumnValues = {}): boolean =>
      other[column] !== undefined && !sameReference(columnOf(model, column), other[column], value);
    const other = others.find((each) => each.columns.length <= columns.length && differs(each.values));
    if (other) return other.wire;
    if (differs(fixed))
      return model.relations.find(({ fields }) => fields?.join() === column)?.name ?? column;
  }
  return undefined;
}

/** For a relation that is set to null: the name of a field that keeps all its columns filled, so that it would not be. */
function keptSet(
  { relation, columns }: Assignment,
  others: readonly Assignment[],
  row: ColumnValues,
): string | undefined {
  const stated = others.reduce((all, { values }) => ({ ...all, ...values }), row);
  if (!relation || !isSet(relation, stated) || hasTwin(relation)) return undefined;
  return others.find(({ values = {} }) => columns.some((name) => name in values))?.wire;
}

/** For an update: the name of something that was not sent, and whose column the relation would change. */
function displaced(
  plan: Plan,
  { relation, columns, values }: Assignment,
  others: readonly Assignment[],
  after: ColumnValues,
  instance: ColumnValues,
): string | undefined {
  if (!relation) return undefined;
  const isSent = (name: string): boolean => others.some((other) => other.columns.includes(name));
  // Which columns a null clears depends on the other fields, so those are taken from the whole write.
  const sets =
    values ??
    pick(
      after,
      columns.filter((name) => name in after),
    );
  const changed = Object.keys(sets).filter(
    (name) => !sameReference(columnOf(relation.model, name), sets[name], instance[name]),
  );
  for (const name of changed) {
    for (const sharer of sharersOf(relation, name)) {
      const field = plan.fields.find((each) => storedIn(each) === sharer);
      const isWider = columns.every((column) => sharer.from.includes(column));
      const isRestated =
        others.some((other) => other.relation === sharer) ||
        (isWider ? sharer.from.filter((column) => !columns.includes(column)) : sharer.from).every(isSent);
      // A DTO with `org` and no `folder` gives a client no way to change both, so the database is left to decide.
      if (isSet(sharer, instance) && !isRestated && (field ?? !isWider)) return field?.wire ?? sharer.name;
    }
    if (!isSent(name) && instance[name] !== null && hasOwnField(plan, relation, name)) return name;
  }
  return undefined;
}
