import { DeclarationError } from '../common/declaration-error.js';
import { merged } from '../common/properties.js';
import { isClass, isList, isPlainObject, isRecord } from '../common/type-checks.js';
import type { Class } from '../common/types.js';
import type { FieldOptions, Validator, ValidatorOption } from '../fields/options.js';
import type { Runtime } from '../runtime/runtime.js';
import { isAutomatic, isReadOnlyByPattern, isRequired } from '../schema/implied.js';
import type { Column, Relation } from '../schema/model.js';
import type { MergedDeclaration } from './gather.js';
import type { InteropField } from './interop.js';
import type { Callback, FieldBase, Plan } from './plan.js';
import { checkCreateOptions } from './set-on-create.js';

/** All that is known of a field before it is planned. */
export interface FieldDraft {
  readonly runtime: Runtime;
  readonly declaration: MergedDeclaration;
  readonly name: string;
  readonly place: string;
  readonly hooks: readonly Callback[];
  readonly interop: InteropField | undefined;
  /** The plan of the DTO that a thunk gives. It is made on first use, since DTOs may nest each other. */
  readonly planOf: (thunk: () => unknown) => () => Plan;
  /** The plan of the object that `depth` nests for a relation. */
  readonly planByDepth: (relation: Relation) => Plan;
}

/** The options that every field with a source understands. */
export const COMMON_OPTIONS: readonly (keyof FieldOptions)[] = [
  'type',
  'source',
  'readOnly',
  'writeOnly',
  'required',
  'default',
  'allowNull',
  'validators',
  'errorMessages',
  'label',
  'helpText',
  'visible',
  'setOnCreate',
  'createOnly',
];

/** Makes a function of a validator in any of its forms. */
export function planValidator(runtime: Runtime, option: ValidatorOption, place: string): Callback {
  const prototype: unknown = typeof option === 'function' ? option.prototype : undefined;
  const validator =
    isRecord(prototype) && 'validate' in prototype ? runtime.instantiate(option as Class<Validator>) : option;
  if (typeof validator === 'function' && !isClass(validator)) return validator;
  if (isRecord(validator) && typeof validator.validate === 'function')
    return (value, ctx) => (validator as Validator).validate(value, ctx);
  throw new DeclarationError(
    place,
    'a validator is a function, or a class or object with a validate(value, ctx) method.',
  );
}

function planDefault(given: unknown): FieldBase['default'] {
  if (given === undefined || typeof given === 'function') return given as FieldBase['default'];
  // A hook that changes one request's default must not change the next one's.
  return isList(given) || isPlainObject(given) ? () => structuredClone(given) : () => given;
}

/** What holds for a field when its options do not say. */
export interface Implied {
  readonly readOnly?: boolean | undefined;
  readonly required?: boolean | undefined;
  readonly allowNull?: boolean | undefined;
  readonly helpText?: string | undefined;
}

/** What a field's column implies for it, if it has one. */
export function impliedBy(column: Column | undefined, { display }: FieldOptions): Implied {
  if (!column) return {};
  return {
    readOnly: isAutomatic(column, column.model.key) || isReadOnlyByPattern(column) || display,
    required: isRequired(column),
    allowNull: column.nullable,
    helpText: column.doc,
  };
}

/**
 * Works out what every kind of field has: who may read and write it, its default and its validators. The caller adds
 * its own members to the result, since a copy of it would be a good part of a field's cost at start-up.
 */
export function planBase(draft: FieldDraft, given: FieldOptions, implied: Implied): FieldBase {
  const { runtime, declaration, name, place, interop } = draft;
  const { setOnCreate } = given;
  const fallback = setOnCreate ?? given.default;
  const hidden = given.type === 'hidden' || !!setOnCreate;
  if (hidden && fallback === undefined) {
    throw new DeclarationError(place, 'a hidden field needs a default, as in default: currentUser.');
  }
  const listed = declaration.readOnly === true || declaration.readOnly.includes(name);
  const isOpen = !listed && !(given.readOnly ?? (!hidden && implied.readOnly)) && interop?.writable !== false;
  // Being read-only is about the client, whose input `setOnCreate` never takes.
  const writable = isOpen || !!setOnCreate;
  checkCreateOptions(place, given, writable);
  const checks = [given.visible, interop?.visible].filter((check) => check !== undefined);
  const options: FieldOptions = merged(setOnCreate ? { ...given, default: setOnCreate } : given, {
    helpText: given.helpText ?? implied.helpText,
    visible: checks.length > 1 ? (ctx) => checks.every((check) => check(ctx)) : checks[0],
  });
  return {
    name,
    wire: interop?.wire ?? name,
    place,
    options,
    declared: given,
    implicit: declaration.implicit.has(name) && !declaration.members.has(name),
    readable: given.type !== 'hidden' && !given.writeOnly && interop?.readable !== false,
    writable,
    hidden,
    createOnly: !!given.createOnly || !!setOnCreate,
    required:
      writable && fallback === undefined && (given.required ?? interop?.required ?? implied.required ?? true),
    allowNull: given.allowNull ?? interop?.allowNull ?? implied.allowNull ?? false,
    default: planDefault(fallback),
    validators: (given.validators ?? []).map((option) => planValidator(runtime, option, place)),
    hooks: draft.hooks,
    transform: interop?.transform,
    nested: undefined,
    many: given.many ?? false,
  };
}
