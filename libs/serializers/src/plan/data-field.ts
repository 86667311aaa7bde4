import { DeclarationError } from '../common/declaration-error.js';
import { isRecord } from '../common/type-checks.js';
import { checkOptions } from '../fields/check-options.js';
import type { FieldOptions } from '../fields/options.js';
import { typeOptions } from '../fields/registry.js';
import { isReadOnlyByPattern } from '../schema/implied.js';
import type { Column, ModelField } from '../schema/model.js';
import { computedSource, isComputed } from './computed.js';
import { concealColumn, concealKey } from './conceal.js';
import { COMMON_OPTIONS, type FieldDraft } from './field-base.js';
import { planObjectField, planReferenceField } from './object-field.js';
import type { Field } from './plan.js';
import { planRelationField } from './relation-field.js';
import { type ResolvedPath, resolvePath } from './source.js';
import { planValueField } from './value-field.js';

/** Plans a field that has a source, which is any but a method or a link. */
export function planDataField(draft: FieldDraft, given: FieldOptions, designType: unknown): Field {
  checkDeclared(draft, given);
  const { relation, ...source } = resolveSource(draft, given);
  const { via, column, keys } = source;
  const declared = readOnlyIfDerived(draft, given, column);
  const stored = relation ?? (keys.length ? undefined : column);
  if (stored) checkAgainstPattern(draft, stored, declared);
  const merged = overAnnotation(stored?.options, declared, draft.place);
  if (relation) return planRelationField(draft, via, relation, concealKey(draft, relation, merged));
  const options = column ? concealColumn(draft, column, merged, declared) : merged;
  if (options.model) return planReferenceField(draft, source, options, designType);
  if (options.serializer) return planObjectField(draft, source, options, designType);
  return planValueField(draft, source, options, designType);
}

/** Refuses options that are wrong on any field. */
function checkDeclared({ declaration, place }: FieldDraft, given: FieldOptions): void {
  checkOptions(place, given);
  if (given.readOnly && (given.writeOnly || given.required)) {
    throw new DeclarationError(
      place,
      `cannot be both readOnly and ${given.writeOnly ? 'writeOnly' : 'required'}. Remove one.`,
    );
  }
  const picksColumns = !!given.serializer || isRecord(given.type) || typeof given.format === 'function';
  if (declaration.model && given.source === '*' && !picksColumns) {
    throw new DeclarationError(
      place,
      "source '*' would show the whole row, write-only columns too. Add a serializer, a format function or a FieldType.",
    );
  }
}

function resolveSource(
  { runtime, declaration: { model }, name, place }: FieldDraft,
  { source }: FieldOptions,
): ResolvedPath {
  const computed = model && source !== undefined ? computedSource(runtime, model, source) : undefined;
  if (computed) return computed;
  // A member that the model lacks is read from the row, where a handler or a result extension may have put it.
  const isUnmapped = source === undefined && !model?.fields.has(name);
  return resolvePath(isUnmapped ? undefined : model, source ?? name, place);
}

/** A field whose value is derived, by a path or as the label of a choice, has nowhere to write. */
function readOnlyIfDerived(draft: FieldDraft, given: FieldOptions, column: Column | undefined): FieldOptions {
  const { model } = draft.declaration;
  const { source } = given;
  const hasPath =
    !!source &&
    (source === '*' || source.includes('.') || (!!model && isComputed(draft.runtime, model, source)));
  if (!hasPath && !given.display) return given;
  if (given.readOnly === false || given.writeOnly) {
    const cause = hasPath ? 'its source' : 'display';
    throw new DeclarationError(
      draft.place,
      `${cause} makes it read-only. Take the input in a field of its own.`,
    );
  }
  return { ...(given.display && siblingChoices(draft, column)), ...given, readOnly: true };
}

/** The generator's `readOnly` would have the input of a required field ignored. */
function checkAgainstPattern({ place }: FieldDraft, stored: ModelField, declared: FieldOptions): void {
  const isSaid = (declared.readOnly ?? stored.options?.readOnly) !== undefined;
  if (!declared.required || isSaid || !isReadOnlyByPattern(stored)) return;
  throw new DeclarationError(
    place,
    "is required, and the generator's readOnly names its column. Add readOnly: false to take it.",
  );
}

/** The schema's annotation under the DTO's options, less what those make meaningless. */
function overAnnotation(
  annotation: FieldOptions | undefined,
  declared: FieldOptions,
  place: string,
): FieldOptions {
  if (!annotation) return declared;
  checkOptions(place, annotation);
  const understood: readonly string[] = [...COMMON_OPTIONS, ...typeOptions(declared, place)];
  const retyped = declared.type !== undefined && declared.type !== annotation.type;
  const rereferenced = declared.slug !== undefined || declared.link !== undefined;
  const kept = Object.entries(annotation).filter(
    ([name]) =>
      (!retyped || understood.includes(name)) && !(rereferenced && (name === 'slug' || name === 'link')),
  );
  return { ...Object.fromEntries(kept), ...declared };
}

/** The choices that the DTO gives a column, for the field beside it that displays their labels. */
function siblingChoices({ declaration }: FieldDraft, column: Column | undefined): FieldOptions {
  if (!column || column.model !== declaration.model) return {};
  const member = declaration.members.get(column.name);
  const choices =
    (member?.kind === 'field' && member.options.choices) || declaration.extra[column.name]?.choices;
  return choices ? { choices } : {};
}
