import type { SerializerContext } from '../common/context.js';
import { kindOf } from '../common/messages.js';
import { put } from '../common/properties.js';
import { isList, isPlainObject } from '../common/type-checks.js';
import type { JsonValue, Row } from '../common/types.js';
import {
  type Codec,
  type CodecFactory,
  type CodecSettings,
  fail,
  Failure,
  type PlacedMessage,
  schemaOf,
} from './codec.js';
import type { FieldOptions } from './options.js';
import { type FieldValue, opaque, type OpaqueValue } from './values.js';
import { toText, toWire } from './wire.js';

/** Checks the number of items, before any of them is looked at. */
export function checkCount(count: number, options: FieldOptions, limit: number): Failure | undefined {
  const { allowEmpty = true, minLength: min = 0, maxLength: max = limit } = options;
  if (count === 0 && !allowEmpty) return fail('empty');
  if (count > max) return fail('max_length.list', { max });
  return count < min ? fail('min_length.list', { min }) : undefined;
}

/**
 * The items of a list in input. A form has no lists, so there one value is a list of one, and one empty value is the
 * empty list.
 */
export function readList(input: unknown, form: boolean): readonly unknown[] | Failure {
  if (isList(input)) return form && input.includes('') ? input.filter((item) => item !== '') : input;
  if (form && !isPlainObject(input)) return input === '' ? [] : [input];
  return fail('not_a_list', { received: kindOf(input) });
}

/** The items of a list or the values of a dict: their codec, and whether they may be null. */
export interface Child {
  readonly codec: Codec;
  readonly allowNull: boolean;
}

/** The same schema, with null allowed. */
export function nullable(schema: Codec['schema']): Codec['schema'] {
  return Object.keys(schema).length ? { anyOf: [schema, { type: 'null' }] } : schema;
}

function itemsOf({ codec, allowNull }: Child, limit: number) {
  return {
    schema: allowNull ? nullable(codec.schema) : codec.schema,
    format: (item: unknown, ctx: SerializerContext): unknown =>
      item === null || item === undefined ? null : codec.format(item, ctx),
    parse(
      inputs: readonly unknown[],
      keys: readonly string[] | undefined,
      ctx: SerializerContext,
      form: boolean,
    ) {
      // V8 learns to put the arrays of an array literal in its old generation, which halves the speed of a long list.
      // Each input is then replaced by its value, unless the whole list fails.
      const values = Array.from(inputs) as FieldValue[];
      let messages: PlacedMessage[] | undefined;
      for (let index = 0; index < inputs.length && (messages?.length ?? 0) <= limit; index++) {
        const input = inputs[index] ?? null;
        const value = input === null ? (allowNull ? null : fail('null')) : codec.parse(input, ctx, form);
        if (!(value instanceof Failure)) values[index] = value;
        else {
          for (const message of value.messages) {
            (messages ??= []).push({ ...message, path: [keys?.[index] ?? index, ...(message.path ?? [])] });
          }
        }
      }
      return messages ? new Failure(messages) : values;
    },
  };
}

/** A list whose items all have the type of `child`. */
export function list(options: FieldOptions, { limits }: CodecSettings, child: Child): Codec<FieldValue[]> {
  const items = itemsOf(child, limits.errors);
  const {
    allowEmpty,
    minLength = allowEmpty === false ? 1 : undefined,
    maxLength = limits.listItems,
  } = options;
  return {
    parse(input, ctx, form) {
      const inputs = readList(input, form);
      if (inputs instanceof Failure) return inputs;
      const miscount = checkCount(inputs.length, options, limits.listItems);
      if (miscount && (!inputs.length || inputs.length > Math.max(maxLength, limits.listItems)))
        return miscount;
      // As in DRF, what is wrong with the items is told before what is wrong with their number.
      const values = items.parse(inputs, undefined, ctx, form);
      if (values instanceof Failure) return values;
      if (!options.distinct) return miscount ?? values;
      const distinct = [...new Map(values.map((value) => [toText([value]), value])).values()];
      return checkCount(distinct.length, options, limits.listItems) ?? distinct;
    },
    format: (value, ctx) => Array.from(value as Iterable<unknown>, (item) => items.format(item, ctx)),
    schema: schemaOf({
      type: 'array',
      items: items.schema,
      minItems: minLength,
      maxItems: options.maxLength,
      uniqueItems: options.distinct ? true : undefined,
    }),
  };
}

/** An object with any keys, whose values all have the type of `child`. */
export function dict(
  options: FieldOptions,
  { limits }: CodecSettings,
  child: Child,
): Codec<Record<string, FieldValue>> {
  const items = itemsOf(child, limits.errors);
  return {
    parse(input, ctx, form) {
      if (!isPlainObject(input)) return fail('not_a_dict', { received: kindOf(input) });
      const keys = Object.keys(input);
      const values =
        checkCount(keys.length, options, limits.listItems) ??
        items.parse(Object.values(input), keys, ctx, form);
      if (values instanceof Failure) return values;
      const result: Record<string, FieldValue> = {};
      keys.forEach((key, index) => {
        put(result, key, values[index]);
      });
      return result;
    },
    format: (value, ctx) =>
      Object.fromEntries(Object.entries(value as Row).map(([key, item]) => [key, items.format(item, ctx)])),
    schema: { type: 'object', additionalProperties: items.schema },
  };
}

function checkJson(value: unknown, levels: number, max: number): Failure | undefined {
  if (value === null || typeof value === 'boolean' || typeof value === 'string') return undefined;
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : fail('invalid.json');
  if (!isList(value) && !isPlainObject(value)) return fail('invalid.json');
  if (levels >= max) return fail('max_depth', { max });
  for (const item of isList(value) ? value : Object.values(value)) {
    const failure = checkJson(item, levels + 1, max);
    if (failure) return failure;
  }
  return undefined;
}

/** Any JSON within the limit on nesting. In a form it is sent as text. */
export const json: CodecFactory<JsonValue> = ({ allowNull }, { limits }) => ({
  parse(input, _, form) {
    let value = input;
    if (form && typeof input === 'string') {
      try {
        value = JSON.parse(input);
      } catch {
        return fail('invalid.json');
      }
      if (value === null && !allowNull) return fail('null');
    }
    return checkJson(value, 0, limits.nesting) ?? (value as JsonValue);
  },
  format: (value) => toWire(value),
  schema: {},
});

/** The codec of a field with no declared type, which takes any input as it is. */
export const untyped: Codec<OpaqueValue> = { parse: opaque, format: (value) => toWire(value), schema: {} };
