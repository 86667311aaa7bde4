import { DeclarationError } from '../common/declaration-error.js';
import type { FieldOptions } from '../fields/options.js';

/** The options that `setOnCreate` leaves nothing to do for. */
const CONTRADICTED = [
  'default',
  'required',
  'createOnly',
  'allowCreate',
  'allowUpdate',
  'permissions',
] as const;

/** Refuses `setOnCreate` and `createOnly` where they could not take effect, or another option beside them could not. */
export function checkCreateOptions(place: string, given: FieldOptions, takesInput: boolean): void {
  const { setOnCreate, createOnly, source = '' } = given;
  if (createOnly && (!takesInput || given.type === 'hidden')) {
    throw new DeclarationError(
      place,
      'takes no input, so createOnly does nothing. Remove it, or use setOnCreate for a value that the server sets.',
    );
  }
  if (setOnCreate === undefined) return;
  const other = CONTRADICTED.find((name) => given[name] !== undefined);
  if (other)
    throw new DeclarationError(place, `setOnCreate fills the field, so '${other}' does nothing. Remove one.`);
  if (source === '*' || source.includes('.') || given.display)
    throw new DeclarationError(
      place,
      'is derived from other values, so setOnCreate has nothing to set. Put it on their field.',
    );
}
