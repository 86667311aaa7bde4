/** A database row, or any other object read by key. */
export type Row = Record<string, unknown>;

export type MaybePromise<T> = T | PromiseLike<T>;

/** Any class, whatever its constructor takes. */
export type Class<T = object> = abstract new (...args: never[]) => T;

export type JsonValue = string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue };

export function isRecord(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An object literal or parsed JSON, from this realm or another (Jest runs tests in one of its own). */
export function isPlainObject(value: unknown): value is Row {
  if (!isRecord(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as Row).then === 'function';
}

export function toList<T>(value: T | readonly T[] | undefined): readonly T[] {
  if (value === undefined) return [];
  return isList(value) ? value : [value];
}

/** Sets a key that a client chose: plain assignment would take `__proto__` for the prototype. */
export function put(target: Row, key: string, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Reads a key that a client chose, blind to `constructor`, `toString` and the rest of the prototype. */
export function own<T>(source: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  return source && Object.hasOwn(source, key) ? source[key] : undefined;
}

export function pick(row: Row, keys: readonly string[]): Row {
  const picked: Row = {};
  for (const key of keys) picked[key] = row[key];
  return picked;
}

/** `{ a: { b: leaf } }` for the keys a and b. */
export function nest(keys: readonly string[], leaf: Row): Row {
  return keys.reduceRight<Row>((inner, key) => ({ [key]: inner }), leaf);
}

/** What `nest` put there. Nothing, past a value that is no object. */
export function valueAt(row: unknown, keys: readonly string[]): unknown {
  return keys.reduce((value, key) => (isRecord(value) ? value[key] : undefined), row);
}

export const sameSet = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name) => b.includes(name));

/** Tells a class from a function that can be called. */
export const isClass = (value: unknown): value is Class =>
  typeof value === 'function' && /^class\b/.test(String(value));

interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function cached<K, V>(store: Store<K, V>, key: K, create: () => NoInfer<V>): V {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = create()));
  return value;
}

export function lazy<T>(create: () => T): () => T {
  let box: { value: T } | undefined;
  return () => (box ??= { value: create() }).value;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  const parts: T[][] = [];
  for (let start = 0; start < items.length; start += size) parts.push(items.slice(start, start + size));
  return parts;
}

/** For a value that the surrounding code has already made sure of. */
export function must<T>(value: T | undefined | null): T {
  if (value === undefined || value === null) throw new Error('nest-serializers: a value is missing.');
  return value;
}

export function lowerFirst(name: string): string {
  return name.charAt(0).toLowerCase() + name.slice(1);
}
