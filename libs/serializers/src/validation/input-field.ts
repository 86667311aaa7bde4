import { cached } from '../common/cache.js';
import { type Setter, setterOf } from '../common/codegen.js';
import type { Field, LinkField, MethodField } from '../plan/plan.js';

/** A field of a kind that can take input. */
export type InputField = Exclude<Field, MethodField | LinkField>;

const setters = new WeakMap<Field, Setter>();

/** The function that puts the field's value into validated data. */
export const setterFor = (field: Field): Setter => cached(setters, field, () => setterOf(field.name));

/** Method fields and links are never writable. */
export const takesInput = (field: Field): field is InputField => field.writable;

/** Whether the field's input is objects for a nested DTO to validate. */
export const takesObjects = (field: Field): boolean =>
  field.kind === 'object' || (field.kind === 'relation' && field.write !== 'reference');

/** Whether the field's input is keys, slugs or links that name stored rows. */
export const takesReferences = (field: Field): boolean =>
  field.kind === 'reference' || (field.kind === 'relation' && field.write === 'reference');
