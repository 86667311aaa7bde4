import { DeclarationError } from '../common/declaration-error.js';
import { holderOf, isRequired } from '../schema/implied.js';
import { columnsOf, type Plan } from './plan.js';

/** Refuses a DTO that is to create rows but has no way to fill one of their required columns. */
export function checkCreatable(plan: Plan, known: readonly string[], place: string, fix: string): void {
  const { model } = plan;
  if (!model || plan.hooks.create.length) return;
  const filled = new Set([...known, ...plan.fields.filter(({ writable }) => writable).flatMap(columnsOf)]);
  const column = model.columns.find((candidate) => isRequired(candidate) && !filled.has(candidate.name));
  if (!column) return;
  const name = holderOf(column)?.name ?? column.name;
  throw new DeclarationError(
    place,
    `${plan.name} cannot create a ${model.name}: '${name}' is required, and no writable field fills it. ` +
      `Add the field, give it a default, set it in an @OnCreate hook, ${fix}.`,
  );
}

/** The same for every nested field through which a write of this plan can create rows. */
export function checkNestedCreatable(plan: Plan, seen = new Set<Plan>()): void {
  if (seen.has(plan)) return;
  seen.add(plan);
  for (const field of plan.fields) {
    if (field.kind !== 'relation' || !field.writable || !field.nested) continue;
    const { relation, write, options } = field;
    if (write === 'owned' || options.allowCreate) {
      checkCreatable(
        field.nested(),
        relation.side === 'reverse' ? relation.to : [],
        field.place,
        'or make this field readOnly',
      );
    }
    if (write === 'owned' || options.allowCreate || options.allowUpdate)
      checkNestedCreatable(field.nested(), seen);
  }
}
