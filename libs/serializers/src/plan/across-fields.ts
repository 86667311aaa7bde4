import { cached } from '../common/cache.js';
import { DeclarationError, mapAll } from '../common/declaration-error.js';
import { isRequiredRelation, requiredColumns } from '../schema/implied.js';
import type { ModelField } from '../schema/model.js';
import { columnsOf, type Field, storedIn } from './plan.js';

// The rules that concern several fields of a DTO, and so wait until each has been planned.

/** Refuses two fields that write the same column or relation, unless `visible` chooses between them. */
export function checkOneWriter(fields: readonly Field[]): void {
  const writers = new Map<ModelField, Field>();
  mapAll(fields, (field) => {
    const stored = field.writable && !field.options.visible && storedIn(field);
    if (!stored) return;
    const first = cached(writers, stored, () => field);
    if (first !== field) {
      throw new DeclarationError(
        field.place,
        `writes '${stored.name}', as ${first.name} does. Make one of them readOnly.`,
      );
    }
  });
}

/** An optional relation is required for the sake of its columns alone, and so not where other fields fill those. */
export function spareFilledRelation(field: Field, fields: readonly Field[]): Field {
  if (field.kind !== 'relation' || !field.relation.nullable || !field.required || field.declared.required)
    return field;
  const fill = (others: readonly Field[]): boolean =>
    requiredColumns(field.relation).every((name) => others.flatMap(columnsOf).includes(name));
  const others = fields.filter((other) => other !== field && other.writable);
  if (!fill(others) || !isRequiredRelation(field.relation)) return field;
  const sure = others.filter((other) => other.kind !== 'relation' || !other.relation.nullable);
  return { ...field, required: false, asked: !fill(sure) };
}
