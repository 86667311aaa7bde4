import { isDeeper } from '../common/depth.js';
import { isList, isPlainObject } from '../common/type-checks.js';
import { fail, Failure } from '../fields/codec.js';
import { Upload } from '../fields/upload.js';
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

/** One nested object, which may be JSON text, or a part of JSON that `FormData` has made into a file. */
function objectOf(given: unknown, nesting: number): unknown {
  const isJsonPart = given instanceof Upload && given.contentType === 'application/json';
  return parsedIfJson(isJsonPart ? new TextDecoder().decode(given.bytes) : given, nesting);
}

/** `chapters.0.title` names an item of a list. Only the field can tell that from the key of an object. */
function listedIfNumbered(given: unknown): unknown {
  if (!isPlainObject(given)) return given;
  const keys = Object.keys(given);
  return keys.length && keys.every((key) => /^\d{1,9}$/.test(key))
    ? keys.sort((a, b) => Number(a) - Number(b)).map((key) => given[key])
    : given;
}

/** A list of nested objects, which may come whole, or as one part for each. */
function objectsOf(given: unknown, nesting: number): unknown {
  const value = listedIfNumbered(objectOf(given, nesting));
  if (!isList(value)) return value !== given && isPlainObject(value) ? [value] : value;
  const items = value.map((item) => objectOf(item, nesting));
  return items.find((item) => item instanceof Failure) ?? items;
}

/**
 * A form's value as JSON would have sent it, or a `Failure`. A form can neither say null nor leave a control out,
 * so its empty text stands for whichever of the two the field takes.
 */
export function fromForm(field: Field, given: unknown, nesting: number): unknown {
  const { type, allowBlank } = field.options;
  if (field.kind === 'value' ? type === 'list' : field.many)
    return takesObjects(field) ? objectsOf(given, nesting) : listedIfNumbered(parsedIfJson(given, nesting));
  const isObject = type === 'dict' || takesObjects(field);
  if (isObject && given !== '') return objectOf(given, nesting);
  const input =
    isList(given) && type !== 'json' && (field.kind !== 'value' || type !== undefined) ? given.at(-1) : given;
  // This is what `FormData` and Swagger UI make of null. Only a slug is at all likely to be that very word.
  if (input === 'null' && field.allowNull && 'target' in field && field.reference.kind !== 'slug')
    return null;
  if (input !== '' || allowBlank) return input;
  // A browser sends a file control that was left alone as empty.
  if (type === 'file') return undefined;
  return field.allowNull ? null : field.required ? '' : undefined;
}
