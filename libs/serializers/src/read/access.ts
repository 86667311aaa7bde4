import { isList, isPlainObject, must } from '../common/objects.js';
import type { LoadedRow } from '../plan/load.js';
import type { Reference, Source } from '../plan/plan.js';
import { toText } from '../fields/wire.js';
import type { Rendering } from './rendering.js';

export type Writer = (value: unknown, rendering: Rendering) => unknown;

const verbatim: Writer = (value) => value;

/** A shallow copy. A class's getters and methods still run on the original, which has the private fields. */
export function copyOf(row: LoadedRow): LoadedRow {
  const copy = { ...row };
  if (isPlainObject(row)) return copy;
  const get = (_: object, key: string | symbol): unknown => {
    const value: unknown = Reflect.get(row, key);
    return typeof value === 'function' ? value.bind(row) : value;
  };
  return Object.setPrototypeOf(copy, new Proxy({}, { get })) as LoadedRow;
}

function property(holder: unknown, key: string | symbol): unknown {
  const value = (holder as LoadedRow)[key];
  if (typeof value !== 'function') return value;
  // As in DRF, a source may name a method that takes no argument. Those of every object are no data.
  return key in Object.prototype ? undefined : (value.call(holder) as unknown);
}

/**
 * Follows properties from a row, and writes what is at their end. A null on the way gives null,
 * a list on the way gives one flat list, and a key that is missing gives nothing.
 */
export function pathReader(
  keys: readonly (string | symbol)[],
  write = verbatim,
): (row: unknown, rendering: Rendering) => unknown {
  const follow = (start: unknown, from: number, rendering: Rendering, found?: unknown[]): unknown => {
    let value = start;
    for (let index = from; index < keys.length && value !== null && value !== undefined; index++) {
      const key = keys[index] as string;
      if (isList(value) && !(key in value)) {
        const list = found ?? [];
        for (const item of value) follow(item, index, rendering, list);
        return list;
      }
      value = property(value, key);
    }
    const written = value === null || value === undefined ? value : write(value, rendering);
    found?.push(written ?? null);
    return written;
  };
  return (row, rendering) => follow(row, 0, rendering);
}

export function keysOf({ via, column, keys }: Source): string[] {
  return [...via.map(({ name }) => name), ...(column ? [column.name] : []), ...keys];
}

/** Writes a row as its key, slug or link. */
export function referenceWriter(reference: Reference): Writer {
  const readers = reference.parts.map((part) =>
    pathReader(keysOf(part), (value, { ctx }) => part.codec.format(value, ctx)),
  );
  if (reference.kind !== 'link') {
    if (readers.length === 1) return must(readers[0]);
    return (row, rendering) =>
      Object.fromEntries(reference.parts.map(({ name }, index) => [name, readers[index]?.(row, rendering)]));
  }
  const { route } = reference;
  return (row, rendering) => {
    const texts: string[] = [];
    for (const read of readers) {
      const value = read(row, rendering);
      if (value === null || value === undefined) return value;
      // No route matches an empty segment, and clients resolve dots away, escaped or not.
      if (value === '' || value === '.' || value === '..') return null;
      texts.push(toText(value));
    }
    return rendering.linker(route)(texts);
  };
}
