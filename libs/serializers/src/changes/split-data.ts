import type { SerializerContext } from '../common/context.js';
import type { ColumnValues, FieldData } from '../common/types.js';
import { type Plan, storedIn } from '../plan/plan.js';
import { foreignKey } from '../schema/relations.js';
import { storedValue } from './json-column.js';
import { asRow, writesNested, writtenByKey, type WrittenRelation } from './written-relation.js';

/** Validated data in the model's terms. */
export interface SplitData {
  readonly values: ColumnValues;
  /** The value of each relation that takes more than setting a foreign key. */
  readonly relations: Map<WrittenRelation, unknown>;
}

/** Turns data, keyed by field, into column values and relations. A key that a hook added may name any model field. */
export function splitData(plan: Plan, data: FieldData, ctx: SerializerContext): SplitData {
  const values: ColumnValues = {};
  const relations = new Map<WrittenRelation, unknown>();
  for (const name of Object.keys(data)) {
    const value = data[name];
    const field = plan.byName.get(name);
    const stored = field ? storedIn(field) : plan.model?.fields.get(name);
    if (value === undefined || !stored) continue;
    if (stored.kind === 'column') {
      values[stored.name] = storedValue(stored, field, value, ctx);
      continue;
    }
    const written = field?.kind === 'relation' ? field : writtenByKey(stored);
    if (stored.side !== 'forward' || writesNested(written) || value === null) relations.set(written, value);
    if (stored.side === 'forward') Object.assign(values, foreignKey(stored, targetOf(written, value, ctx)));
  }
  return { values, relations };
}

/** As much as is known, before anything is saved, of the row that a to-one relation is to point at. */
function targetOf(written: WrittenRelation, value: unknown, ctx: SerializerContext): ColumnValues | null {
  const { relation, nested } = written;
  if (value === null) return null;
  return nested && writesNested(written)
    ? splitData(nested(), value as FieldData, ctx).values
    : asRow(value, relation.to, relation);
}
