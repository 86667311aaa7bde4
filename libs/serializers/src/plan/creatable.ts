import { DeclarationError, mapAll } from '../common/declaration-error.js';
import { holderOf, isRequired } from '../schema/implied.js';
import type { Model } from '../schema/model.js';
import { filledColumns } from './dotted.js';
import { columnsOf, type Field, type Plan, type RelationField, storedIn } from './plan.js';

/** Whether a field says both `readOnly` and `default`, though only input gets a default. */
export const hasUnusedDefault = (field: Field): boolean =>
  !field.writable && !!field.declared.readOnly && field.declared.default !== undefined && !!storedIn(field);

/** Refuses a DTO that is to create rows but has no way to fill one of their required columns. */
export function checkCreatable(plan: Plan, known: readonly string[], place: string, fix: string): void {
  const { model } = plan;
  if (!model || plan.hooks.create.length || whyNotCreatable(model)) return;
  const filled = new Set([...known, ...filledColumns(plan)]);
  const column = model.columns.find((candidate) => isRequired(candidate) && !filled.has(candidate.name));
  if (!column) return;
  const name = holderOf(column)?.name ?? column.name;
  const isDefaulted = plan.fields.some(
    (field) => hasUnusedDefault(field) && columnsOf(field).includes(column.name),
  );
  throw new DeclarationError(
    place,
    `${plan.name} cannot create a ${model.name}: '${name}' is required, and no writable field fills it. ` +
      (isDefaulted
        ? 'The default of a readOnly field is never stored. Use setOnCreate in place of both.'
        : `Add the field, give it a default, set it in an @OnCreate hook, ${fix}.`),
  );
}

/** Whether a write creates the rows that a nested field holds. */
export const createsRows = ({ write, options }: RelationField): boolean =>
  write === 'owned' || !!options.allowCreate;

/** The nested fields, at any depth, through which a write of this plan creates or changes rows. */
export function nestedWriters(root: Plan): { readonly field: RelationField; readonly plan: Plan }[] {
  const writers = [];
  const plans = new Set([root]);
  for (const { fields } of plans) {
    for (const field of fields) {
      if (field.kind !== 'relation' || !field.writable || !field.nested) continue;
      if (!createsRows(field) && !field.options.allowUpdate) continue;
      writers.push({ field, plan: field.nested() });
      plans.add(field.nested());
    }
  }
  return writers;
}

/** Does as `checkCreatable` for every nested field through which a write of this plan can create rows. */
export function checkNestedCreatable(root: Plan): void {
  mapAll(nestedWriters(root), ({ field, plan }) => {
    if (!createsRows(field)) return;
    const known = field.relation.side === 'reverse' ? field.relation.to : [];
    checkCreatable(plan, known, field.place, 'or make this field readOnly');
  });
}

/** Why Prisma's client cannot create rows of a model, if it cannot. */
export function whyNotCreatable({ name, isView, unfillable }: Model): string | undefined {
  if (isView) return `${name} is a view`;
  const column = unfillable.find(({ reason }) => reason === 'unsupported');
  return column && `${name}.${column.name} is required and of a type that Prisma does not support`;
}
