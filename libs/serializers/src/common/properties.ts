import { isRecord } from './type-checks.js';
import type { Row } from './types.js';

/** Sets a key that a client chose: plain assignment would take `__proto__` for the prototype. */
export function put(target: Row, key: string, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Reads a key that a client chose, blind to `constructor`, `toString` and the rest of the prototype. */
export function own<T>(source: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  return source && Object.hasOwn(source, key) ? source[key] : undefined;
}

/** A new object with only these keys of a row. */
export function pick(row: Row, keys: readonly string[]): Row {
  const picked: Row = {};
  for (const key of keys) picked[key] = row[key];
  return picked;
}

/** `{ a: { b: leaf } }` for the keys a and b. */
export function nestUnder(keys: readonly string[], leaf: Row): Row {
  return keys.reduceRight<Row>((inner, key) => ({ [key]: inner }), leaf);
}

/** The value at the end of a path of keys. It is undefined where the path meets something that is no object. */
export function valueAt(row: unknown, keys: readonly string[]): unknown {
  return keys.reduce((value, key) => (isRecord(value) ? value[key] : undefined), row);
}

/**
 * The same as `{ ...base, ...over }`, for places that are passed for every field, route or row. Node 20 makes a
 * new hidden class for each literal that begins with a spread, which slows it and all code that reads the result.
 */
export function merged<Base extends object, Over extends object>(
  base: Base,
  over: Over,
): Omit<Base, keyof Over> & Over {
  return Object.assign({}, base, over);
}
