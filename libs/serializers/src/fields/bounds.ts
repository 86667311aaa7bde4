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
): (Check<T> | undefined)[] {
  const [min, max] = (['min', 'max'] as const).map((name) => {
    const given = options[name];
    if (given === undefined) return undefined;
    const bound = read(given);
    const text = toText(given);
    if (bound instanceof Failure)
      throw new DeclarationError(place, `${name} '${text}' is no value of this type.`);
    return { bound, text };
  });
  if (min && max && isBelow(max.bound, min.bound))
    throw new DeclarationError(place, 'min is more than max, so nothing could be sent. Change one.');
  return [
    min &&
      ((value) => (isBelow(value, min.bound) ? { key: 'min_value', params: { min: min.text } } : undefined)),
    max &&
      ((value) => (isBelow(max.bound, value) ? { key: 'max_value', params: { max: max.text } } : undefined)),
  ];
}

/** The `isBelow` of values that `<` can compare. */
export const ascending = <T>(a: T, b: T): boolean => a < b;
