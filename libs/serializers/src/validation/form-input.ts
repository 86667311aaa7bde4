import { isDeeper } from '../common/depth.js';
import { isList } from '../common/type-checks.js';
import { fail } from '../fields/codec.js';
import type { Field } from '../plan/plan.js';
import { takesObjects } from './input-field.js';

const forms = new WeakSet<object>();

/** Marks parsed input as having come from a form, where everything is text. */
export function markAsForm<T extends object>(input: T): T {
  forms.add(input);
  return input;
}

/** Whether `markAsForm` has marked this input. */
export const isForm = (input: unknown): boolean =>
  typeof input === 'object' && input !== null && forms.has(input);

/** A form has no structure but that of its names, so a list or an object may also come as JSON text. */
function parsedIfJson(given: unknown, nesting: number): unknown {
  if (typeof given !== 'string' || !/^\s*[[{]/.test(given)) return given;
  let value: unknown;
  try {
    value = JSON.parse(given);
  } catch {
    return given;
  }
  return isDeeper(value, nesting) ? fail('max_depth', { max: nesting }) : value;
}

/**
 * A form's value as JSON would have sent it, or a `Failure`. A form can neither say null nor leave a control out,
 * so its empty text stands for whichever of the two the field takes.
 */
export function fromForm(field: Field, given: unknown, nesting: number): unknown {
  const { type, allowBlank } = field.options;
  if (field.kind === 'value' ? type === 'list' : field.many) return parsedIfJson(given, nesting);
  const isObject = type === 'dict' || takesObjects(field);
  if (isObject && given !== '') return parsedIfJson(given, nesting);
  const input =
    isList(given) && type !== 'json' && (field.kind !== 'value' || type !== undefined) ? given.at(-1) : given;
  if (input !== '' || allowBlank) return input;
  // A browser sends a file control that was left alone as empty.
  if (type === 'file') return undefined;
  return field.allowNull ? null : field.required ? '' : undefined;
}
