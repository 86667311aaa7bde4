import { choicesOf } from '../fields/choices.js';
import type { Field, Plan } from '../plan/plan.js';
import { propertyPath } from '../plan/source.js';

/** The name of a field's type, as a person would call it. */
export function typeName(field: Field): string {
  if (field.kind === 'method' || field.kind === 'link') return field.kind;
  if (field.kind === 'value') {
    const { type, choices } = field.options;
    return choices ? 'choice' : typeof type === 'object' ? 'custom' : (type ?? 'any');
  }
  const item =
    field.kind === 'object' || field.nested ? 'object' : `${field.reference.kind} of ${field.target.name}`;
  return field.many ? `list of ${item}` : item;
}

const SHOWN = [
  'minLength',
  'maxLength',
  'min',
  'max',
  'maxDigits',
  'decimalPlaces',
  'pattern',
  'slug',
] as const;

/** Whether a field's source passes something that can be null. */
function mayBeNull(field: Field): boolean {
  if (!('via' in field) || field.via.some(({ list }) => list)) return false;
  return field.via.some(({ nullable }) => nullable);
}

function limitsOf({ options }: Field): string[] {
  const choices = choicesOf(options).map(({ value }) => value);
  if (choices.length) return [`choices=${choices.join('|')}`];
  return SHOWN.filter((name) => options[name] !== undefined).map(
    (name) => `${name}=${String(options[name])}`,
  );
}

function traitsOf(plan: Plan, field: Field): string[] {
  const source =
    field.kind === 'relation'
      ? [...field.via, field.relation].map(({ name }) => name)
      : 'keys' in field
        ? propertyPath(field)
        : [field.name];
  const flags = {
    'read-only': !field.writable,
    'create-only': field.createOnly && !field.hidden,
    'set on create': field.createOnly && field.hidden,
    'write-only': field.writable && !field.readable,
    required: field.required,
    nullable: field.allowNull || mayBeNull(field),
    unique: plan.uniques.some((rule) => rule.field === field && !rule.partial),
    conditional: !!field.options.visible,
    expandable: field.kind === 'relation' && !!field.expand,
    [`take=${field.options.take}`]: field.options.take !== undefined,
    [`source=${source.join('.') || '*'}`]: source.join('.') !== field.name,
  };
  return [...Object.keys(flags).filter((flag) => flags[flag]), ...(field.writable ? limitsOf(field) : [])];
}

function lines(plan: Plan, outer: readonly Plan[]): string[] {
  const trail = [...outer, plan];
  return plan.fields.flatMap((field) => {
    const inner = field.nested?.();
    const opens = inner && !trail.includes(inner);
    const line = [`${field.wire}: ${typeName(field)}`, ...traitsOf(plan, field)].join(', ');
    return [line, ...(opens ? lines(inner, trail) : []).map((nested) => `  ${nested}`)];
  });
}

/** A plan as text, with a line for each field. This is what `Serializer.describe()` gives. */
export function describePlan(plan: Plan): string {
  const heading = plan.model ? `${plan.name} (${plan.model.name})` : plan.name;
  return [heading, ...lines(plan, []).map((line) => `  ${line}`)].join('\n');
}
