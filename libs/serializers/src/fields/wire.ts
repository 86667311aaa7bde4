import { types } from 'node:util';
import { Decimal } from '@prisma/client/runtime/client';
import { put } from '../common/properties.js';
import { isList } from '../common/type-checks.js';
import type { Row } from '../common/types.js';

/** Bytes as they are on the wire. */
export function toBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('base64');
}

/**
 * Whether a value is a `Decimal`. The test of decimal.js looks at one property only, which a client's JSON could
 * have too.
 */
export const isDecimal = (value: unknown): value is Decimal =>
  Decimal.isDecimal(value) && typeof value.toFixed === 'function';

/** JSON for a value of no declared type, such as the result of a method field. */
export function toWire(value: unknown, known?: (value: Date | Decimal) => unknown): unknown {
  if (typeof value !== 'object') return typeof value === 'bigint' ? String(value) : value;
  if (value === null) return null;
  if (isList(value)) return value.map((item) => toWire(item, known));
  if (types.isDate(value)) return known?.(value) ?? value.toJSON();
  if (types.isUint8Array(value)) return toBase64(value);
  if (isDecimal(value)) return known?.(value) ?? value.toFixed();
  if (types.isSet(value)) return toWire([...value], known);
  if (types.isMap(value)) return toWire(Object.fromEntries(value), known);
  const source = value as Row;
  if (typeof source.toJSON === 'function') return toWire((source.toJSON as () => unknown)());
  const output: Row = {};
  for (const key of Object.keys(source)) {
    if (source[key] !== undefined) put(output, key, toWire(source[key], known));
  }
  return output;
}

/** A scalar as it stands in a URL, a cursor or a CSV cell. */
export function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  const wire = toWire(value);
  return typeof wire === 'string' ? wire : JSON.stringify(wire);
}
