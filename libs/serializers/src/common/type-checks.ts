import type { Class, Row } from './types.js';

/** Whether a value is an object of any class, other than a list. */
export function isRecord(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An object literal or parsed JSON, from this realm or another (Jest runs tests in one of its own). */
export function isPlainObject(value: unknown): value is Row {
  if (!isRecord(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** `Array.isArray`, typed so that it narrows a readonly list too. */
export function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

/** Whether `await` would wait for a value. Prisma's queries are no real promises. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as Row).then === 'function';
}

/** Tells a class from a function that can be called. */
export const isClass = (value: unknown): value is Class =>
  typeof value === 'function' && /^class\b/.test(String(value));

/** Whether `new` can be used on a value, as on a class or a bound one, and unlike on an arrow function. It calls nothing. */
export function isConstructor(value: unknown): boolean {
  if (typeof value !== 'function') return false;
  try {
    Reflect.construct(Object, [], value);
    return true;
  } catch {
    return false;
  }
}

/**
 * Takes null and undefined out of the type of a value that the surrounding code has made sure of. It throws if that
 * was wrong.
 */
export function must<T>(value: T | undefined | null): T {
  if (value === undefined || value === null) throw new Error('nest-serializers: a value is missing.');
  return value;
}
