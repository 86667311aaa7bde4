import type { SerializerContext } from '../common/context.js';
import { merged } from '../common/properties.js';
import type { Path } from '../common/errors.js';
import type { Limits } from '../common/limits.js';
import type { Message, Phrase } from '../common/messages.js';
import { pick } from '../common/properties.js';
import type { JsonSchema } from './field-type.js';
import type { FieldOptions } from './options.js';
import type { FileStorage } from './upload.js';
import type { FieldValue } from './values.js';

/** A message, with the path to the item that it is about where the value is a list or a dict. */
export type PlacedMessage = Message & { readonly path?: Path };

/**
 * What a parse returns in place of a value. It is not thrown, since bad input is common and each throw costs a stack
 * trace.
 */
export class Failure {
  constructor(
    readonly messages: readonly PlacedMessage[],
    /** The parsed value, where only a bound or a format was broken: validators still get to see it. */
    readonly value?: FieldValue,
  ) {}
}

/** A `Failure` with one built-in message. */
export function fail(key: Phrase['key'], params?: Phrase['params']): Failure {
  return new Failure([{ key, params }]);
}

type Format = (value: unknown, ctx: SerializerContext) => unknown;

/** A field type, set up with the options of one field. Its callers deal with null, and never pass it in. */
export interface Codec<Value extends FieldValue = FieldValue> {
  /** Gives the value or a `Failure`. `form` says that the input came from a form or a query string. */
  readonly parse: (input: unknown, ctx: SerializerContext, form: boolean) => Value | Failure;
  /** Turns a stored or validated value into JSON. */
  readonly format: Format;
  /** The JSON Schema of what is on the wire. */
  readonly schema: JsonSchema;
  /** The `typeof` of values that `format` returns unchanged, so that rendering can skip the call. */
  readonly verbatim?: 'string' | 'number' | 'boolean' | undefined;
}

/** What a codec needs to know of the app. `place` is the field that an error in its options names. */
export interface CodecSettings {
  readonly place: string;
  readonly timeZone: string;
  readonly limits: Readonly<Limits>;
  readonly storage: () => FileStorage;
}

/** Makes the codec of a field type for one field. It throws a `DeclarationError` for options that make no sense. */
export type CodecFactory<Value extends FieldValue = FieldValue> = (
  options: FieldOptions,
  settings: CodecSettings,
) => Codec<Value>;

/** One rule for a parsed value. It gives a message if the value breaks the rule. */
export type Check<T> = (value: T) => Phrase | undefined;

/** Runs every check, so that a client hears of all that is wrong with the value at once. */
export function checker<T extends FieldValue>(
  candidates: readonly (Check<T> | false | undefined)[],
): (value: T) => T | Failure {
  const checks = candidates.filter((check) => typeof check === 'function');
  return (value) => {
    let messages: Phrase[] | undefined;
    for (const check of checks) {
      const message = check(value);
      if (message) (messages ??= []).push(message);
    }
    return messages ? new Failure(messages, value) : value;
  };
}

/** Adds a step to the end of a codec's parsing. The step sees neither a `Failure` nor null. */
export function refine<From extends FieldValue, To extends FieldValue>(
  codec: Codec<From | null>,
  step: (value: From, ctx: SerializerContext) => To | Failure,
): Codec<To | null> {
  const parse: Codec<To | null>['parse'] = (input, ctx, form) => {
    const value = codec.parse(input, ctx, form);
    if (value instanceof Failure) return value;
    return value === null ? null : step(value, ctx);
  };
  return merged(codec, { parse });
}

/** A schema without the keywords that have no value. */
export function schemaOf(keywords: JsonSchema): JsonSchema {
  return pick(
    keywords,
    Object.keys(keywords).filter((name) => keywords[name] !== undefined),
  );
}
