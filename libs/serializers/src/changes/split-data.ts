import type { SerializerContext } from '../common/context.js';
import { isRecord, must } from '../common/type-checks.js';
import type { ColumnValues, FieldData } from '../common/types.js';
import { type Plan, storedIn } from '../plan/plan.js';
import type { ModelField, Relation } from '../schema/model.js';
import { foreignKey, sharersOf } from '../schema/relations.js';
import { storedValue } from './json-column.js';
import { nullKey } from './null-key.js';
import { asRow, slugColumnOf, writesNested, writtenByKey, type WrittenRelation } from './written-relation.js';

/** Validated data in the model's terms. */
export interface SplitData {
  readonly values: ColumnValues;
  /** The value of each relation that takes more than setting a foreign key. */
  readonly relations: Map<WrittenRelation, unknown>;
}

/** The row that some data is for. */
export interface TargetRow {
  /** The stored row, if the data updates one. */
  readonly instance?: ColumnValues | undefined;
  /** Columns that win over the data: the parent's key, or the caller's `extra`. */
  readonly fixed?: ColumnValues | undefined;
}

/** The column or relation that a key of the data sets. A key that a hook added may name any field of the model. */
export function modelFieldOf(plan: Plan, name: string): ModelField | undefined {
  const field = plan.byName.get(name);
  return field ? storedIn(field) : plan.model?.fields.get(name);
}

/** Turns data, which is keyed by field, into column values and relations. Of two keys for one column, the later wins. */
export function splitData(
  plan: Plan,
  data: FieldData,
  ctx: SerializerContext,
  { instance, fixed }: TargetRow = {},
): SplitData {
  const values: ColumnValues = {};
  const relations = new Map<WrittenRelation, unknown>();
  const cleared: Relation[] = [];
  for (const name of Object.keys(data)) {
    const [value, field, stored] = [data[name], plan.byName.get(name), modelFieldOf(plan, name)];
    if (value === undefined || !stored) continue;
    if (stored.kind === 'column') {
      values[stored.name] = storedValue(stored, field, value, ctx);
      continue;
    }
    const written = field?.kind === 'relation' ? field : writtenByKey(stored);
    const mayCreate = writesNested(written) || slugColumnOf(written) !== undefined;
    if (stored.side !== 'forward' || mayCreate || value === null || written.rule)
      relations.set(written, value);
    if (stored.side !== 'forward') continue;
    if (value === null && !isLoneColumn(stored)) cleared.push(stored);
    else if (value === null) Object.assign(values, nullKey(stored));
    else {
      // A nested row that has yet to be saved has no key so far, which counts as null until it has.
      for (const column of stored.from) values[column] ??= null;
      Object.assign(values, foreignKey(stored, targetOf(written, value, ctx)));
    }
  }
  Object.assign(values, fixed);
  // These come last, since what they may clear depends on what the other fields set.
  if (cleared.length)
    Object.assign(
      values,
      ...cleared.map((relation) => nullKey(relation, { plan, values, instance, cleared })),
    );
  return { values, relations };
}

const isLoneColumn = (relation: Relation): boolean =>
  relation.from.length === 1 && !sharersOf(relation, must(relation.from[0])).length;

/** As much as is known, before anything is saved, of the row that a to-one relation is to point at. */
export function targetOf(written: WrittenRelation, value: unknown, ctx: SerializerContext): ColumnValues {
  const { relation, nested } = written;
  if (slugColumnOf(written) !== undefined && isRecord(value)) return value;
  return nested && writesNested(written)
    ? splitData(nested(), value as FieldData, ctx).values
    : asRow(value, relation.to, relation);
}
