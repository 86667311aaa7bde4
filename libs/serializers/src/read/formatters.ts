import { isList, must } from '../common/type-checks.js';
import { toText } from '../fields/wire.js';
import type { LoadedRow } from '../plan/load.js';
import type { Reference } from '../plan/plan.js';
import { propertyPath } from '../plan/source.js';
import type { Rendering } from './projection.js';

/** Turns a value that is not null into its JSON form. */
export type Formatter = (value: unknown, rendering: Rendering) => unknown;

const verbatim: Formatter = (value) => value;

function valueOf(holder: unknown, key: string | symbol): unknown {
  const value = (holder as LoadedRow)[key];
  if (typeof value !== 'function') return value;
  // As in DRF, a source may name a method that takes no argument. One that all objects have, like toString, is no data.
  return key in Object.prototype ? undefined : (value.call(holder) as unknown);
}

/**
 * Makes a function that follows properties from a row, and formats what is at their end. A null on the way gives
 * null, a list on the way gives one flat list, and a property that is missing gives undefined.
 */
export function pathReader(
  keys: readonly (string | symbol)[],
  format = verbatim,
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
      value = valueOf(value, key);
    }
    const formatted = value === null || value === undefined ? value : format(value, rendering);
    found?.push(formatted ?? null);
    return formatted;
  };
  return (row, rendering) => follow(row, 0, rendering);
}

/** Makes a function that shows a row as its key, slug or link. */
export function referenceFormatter(reference: Reference): Formatter {
  const readers = reference.parts.map((part) =>
    pathReader(propertyPath(part), (value, { ctx }) => part.codec.format(value, ctx)),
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
