import { isPlainObject } from '../common/type-checks.js';
import type { LoadedRow } from '../plan/load.js';
import { copyComputed } from './computed.js';

/** A shallow copy. A class's getters and methods still run on the original, which has the private fields. */
export function copyOf(row: LoadedRow): LoadedRow {
  const copy = { ...row };
  copyComputed(row, copy);
  if (isPlainObject(row)) return copy;
  const get = (_: object, key: string | symbol): unknown => {
    const value: unknown = Reflect.get(row, key);
    return typeof value === 'function' ? value.bind(row) : value;
  };
  return Object.setPrototypeOf(copy, new Proxy({}, { get })) as LoadedRow;
}
