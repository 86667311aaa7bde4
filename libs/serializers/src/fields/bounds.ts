import { DeclarationError } from '../common/declaration-error.js';
import { type Check, Failure } from './codec.js';
import type { FieldOptions } from './options.js';
import { toText } from './wire.js';

/** The checks for `min` and `max`, each of which is written as a client would write a value. */
export function boundChecks<T>(
  options: FieldOptions,
  place: string,
  read: (bound: unknown) => T | Failure,
  isBelow: (a: T, b: T) => boolean,
): Check<T>[] {
  return (['min', 'max'] as const).flatMap((name): Check<T>[] => {
    const given = options[name];
    if (given === undefined) return [];
    const bound = read(given);
    const text = toText(given);
    if (bound instanceof Failure)
      throw new DeclarationError(place, `${name} '${text}' is no value of this type.`);
    return name === 'min'
      ? [(value) => (isBelow(value, bound) ? { key: 'min_value', params: { min: text } } : undefined)]
      : [(value) => (isBelow(bound, value) ? { key: 'max_value', params: { max: text } } : undefined)];
  });
}

export const ascending = <T>(a: T, b: T): boolean => a < b;
