import type { Class, Row } from './types.js';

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

/** Tells a class from a function that can be called. */
export const isClass = (value: unknown): value is Class =>
  typeof value === 'function' && /^class\b/.test(String(value));

/** For a value that the surrounding code has already made sure of. */
export function must<T>(value: T | undefined | null): T {
  if (value === undefined || value === null) throw new Error('nest-serializers: a value is missing.');
  return value;
}
