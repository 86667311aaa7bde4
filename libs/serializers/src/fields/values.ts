import type { Decimal } from '@prisma/client/runtime/client';
import type { JsonValue } from '../common/types.js';
import type { Upload } from './upload.js';

/** What each built-in type parses its input into, where that does not depend on other options. */
export interface TypeValues
  extends
    Record<'string' | 'email' | 'url' | 'slug' | 'uuid' | 'ip' | 'time', string>,
    Record<'integer' | 'float' | 'duration', number>,
    Record<'date' | 'datetime', Date> {
  boolean: boolean;
  bigint: bigint;
  decimal: Decimal;
  json: JsonValue;
  bytes: Uint8Array;
  file: Upload;
}

declare const OPAQUE: unique symbol;

/** A value that the library only passes on: the result of an app's `FieldType`, or input to a field with no type. */
export interface OpaqueValue {
  readonly [OPAQUE]: true;
}

/** Marks a value as one that the library does not look into. */
export const opaque = (value: unknown): OpaqueValue => value as OpaqueValue;

/** What parsing can give. No member of it admits a `Failure`, so the compiler has every caller check for one. */
export type FieldValue =
  | string
  | number
  | bigint
  | boolean
  | null
  | Date
  | Decimal
  | Uint8Array
  | Upload
  | OpaqueValue
  | readonly FieldValue[]
  | { readonly [key: string]: FieldValue };
