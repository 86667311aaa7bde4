import { DeclarationError } from '../common/declaration-error.js';
import { merged } from '../common/properties.js';
import { isRecord } from '../common/type-checks.js';
import { checkOptions } from '../fields/check-options.js';
import type { FieldOptions } from '../fields/options.js';
import { typeOptions } from '../fields/registry.js';
import { isReadOnlyByPattern } from '../schema/implied.js';
import type { Column, ModelField } from '../schema/model.js';
import { planAggregateField } from './aggregate-field.js';
import { computedSource, isComputed } from './computed.js';
import { concealColumn, concealKey } from './conceal.js';
import { checkDottedWrite } from './dotted.js';
import { COMMON_OPTIONS, type FieldDraft } from './field-base.js';
import { planObjectField, planReferenceField } from './object-field.js';
import type { Field } from './plan.js';
import { planRelationField } from './relation-field.js';
import { type ResolvedPath, resolvePath } from './source.js';
import { planTextRelation } from './text-relation.js';
import { planValueField } from './value-field.js';

/** Plans a field that has a source, which is any but a method or a link. */
export function planDataField(draft: FieldDraft, given: FieldOptions, designType: unknown): Field {
  checkDeclared(draft, given);
  const { relation, via, column, keys } = resolveSource(draft, given);
  const source = { via, column, keys };
  if (given.aggregate !== undefined) return planAggregateField(draft, { ...source, relation }, given);
  if (relation && typeof given.format === 'function')
    return planTextRelation(draft, source.via, relation, given);
  const declared = readOnlyIfMarker(draft, readOnlyIfDerived(draft, given, source), source);
  const stored = relation ?? (keys.length ? undefined : column);
  if (stored) checkAgainstPattern(draft, stored, declared);
  const annotated = overAnnotation(stored?.options, declared, draft.place);
  if (relation) return planRelationField(draft, via, relation, concealKey(draft, relation, annotated));
  const options = column ? concealColumn(draft, column, annotated, declared) : annotated;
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

/** A field whose value is derived, by a path or as the label of a choice, is read-only. A path can be told to write. */
function readOnlyIfDerived(draft: FieldDraft, given: FieldOptions, path: ResolvedPath): FieldOptions {
  const { runtime, declaration, place } = draft;
  const { model } = declaration;
  const { source = '' } = given;
  const isWhole = source === '*' || (!!source && !!model && isComputed(runtime, model, source));
  if (!isWhole && !source.includes('.') && !given.display) return given;
  if (given.readOnly === false || given.writeOnly) {
    if (isWhole || given.display) {
      const cause = given.display ? 'display' : 'its source';
      throw new DeclarationError(place, `${cause} makes it read-only. Take the input in a field of its own.`);
    }
    if (model) checkDottedWrite(place, path, given);
    return given;
  }
  if (given.required && !given.display) {
    runtime.report.warn({
      kind: 'Options that cannot take effect',
      place,
      risk: 'is required, but its source makes it read-only, so its input is dropped.',
      fix: "Add readOnly: false to write it, or remove 'required'.",
    });
  }
  return { ...(given.display && siblingChoices(draft, path.column)), ...given, readOnly: true };
}

/** Only a delete sets the column that marks a row as deleted. */
function readOnlyIfMarker(
  { runtime, place }: FieldDraft,
  given: FieldOptions,
  { column }: ResolvedPath,
): FieldOptions {
  if (!column || runtime.softDelete.markerOf(column.model) !== column) return given;
  if (given.readOnly === false || given.required || given.writeOnly || given.setOnCreate)
    throw new DeclarationError(
      place,
      'marks deleted rows under softDelete, so it is read-only. Take no input for it.',
    );
  return { ...given, readOnly: true };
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
  const retyped = declared.type !== undefined && declared.type !== annotation.type;
  const rereferenced = declared.slug !== undefined || declared.link !== undefined;
  if (!retyped && !rereferenced) return merged(annotation, declared);
  const understood: readonly string[] = [...COMMON_OPTIONS, ...typeOptions(declared, place)];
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
