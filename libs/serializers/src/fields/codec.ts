import type { SerializerContext } from '../common/context.js';
import type { Path } from '../common/errors.js';
import type { Limits } from '../common/limits.js';
import type { Message, Phrase } from '../common/messages.js';
import { pick } from '../common/properties.js';
import type { FieldOptions } from './options.js';
import type { FileStorage } from './upload.js';

export type JsonSchema = Readonly<Record<string, unknown>>;

/** A field type of the app's own. */
export interface FieldType<Value = unknown, Wire = unknown> {
  /** Turns input other than null into a value, or throws a `ValidationError`. */
  parse(input: unknown, ctx: SerializerContext): Value;
  /** Turns a value other than null into JSON. */
  format(value: Value, ctx: SerializerContext): Wire;
  /** The JSON Schema of what is on the wire. */
  readonly schema?: JsonSchema;
}

export type PlacedMessage = Message & { readonly path?: Path };

/** Returned in place of a value. Bad input is common, and throwing costs a stack trace each time. */
export class Failure {
  constructor(
    readonly messages: readonly PlacedMessage[],
    /** The parsed value, where only a bound or a format was broken: validators still get to see it. */
    readonly value?: unknown,
  ) {}
}

export function fail(key: Phrase['key'], params?: Phrase['params']): Failure {
  return new Failure([{ key, params }]);
}

type Format = (value: unknown, ctx: SerializerContext) => unknown;

/** A field type, made for one field's options. Null is handled before it is called. */
export interface Codec {
  /** Gives the value or a `Failure`. `form` says that the input came from a form or a query string. */
  readonly parse: (input: unknown, ctx: SerializerContext, form: boolean) => unknown;
  readonly format: Format;
  readonly schema: JsonSchema;
  /** The `typeof` of values that `format` returns unchanged, so that rendering can skip the call. */
  readonly verbatim?: 'string' | 'number' | 'boolean' | undefined;
}

/** What a codec needs of the app, and the name to blame for a bad option. */
export interface CodecSettings {
  readonly place: string;
  readonly timeZone: string;
  readonly limits: Readonly<Limits>;
  readonly storage: () => FileStorage;
}

export type CodecFactory = (options: FieldOptions, settings: CodecSettings) => Codec;

export type Check<T> = (value: T) => Phrase | undefined;

/** Runs every check, so that a client hears of all that is wrong with the value at once. */
export function checker<T>(candidates: readonly (Check<T> | false | undefined)[]): (value: T) => T | Failure {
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

/** Adds a step to a codec's parsing. */
export function refine(codec: Codec, step: (value: unknown, ctx: SerializerContext) => unknown): Codec {
  return {
    ...codec,
    parse(input, ctx, form) {
      const value = codec.parse(input, ctx, form);
      return value instanceof Failure || value === null ? value : step(value, ctx);
    },
  };
}

/** A schema without the keywords that have no value. */
export function schemaOf(keywords: JsonSchema): JsonSchema {
  return pick(
    keywords,
    Object.keys(keywords).filter((name) => keywords[name] !== undefined),
  );
}
