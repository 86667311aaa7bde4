import type { SerializerContext } from '../common/context.js';

/** A JSON Schema, as OpenAPI documents and Standard Schemas publish it. */
export type JsonSchema = Readonly<Record<string, unknown>>;

/**
 * A field type of the app's own, given as a field's `type`. Neither function may be async.
 *
 * @example
 * const colour: FieldType<number, string> = {
 *   parse(input) {
 *     if (typeof input === 'string' && /^#[\da-f]{6}$/i.test(input)) return parseInt(input.slice(1), 16);
 *     throw new ValidationError('Send a colour as #rrggbb.', 'invalid_colour');
 *   },
 *   format: (value) => `#${value.toString(16).padStart(6, '0')}`,
 * };
 */
export interface FieldType<Value = unknown, Wire = unknown> {
  /** Turns input other than null into a value, or throws a `ValidationError`. On a column, the value is stored. */
  parse(input: unknown, ctx: SerializerContext): Value;
  /** Turns a value other than null into JSON. */
  format(value: Value, ctx: SerializerContext): Wire;
  /** The JSON Schema of what is on the wire, for OpenAPI. */
  readonly schema?: JsonSchema;
}
