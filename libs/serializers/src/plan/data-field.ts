import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { isRecord } from '../common/type-checks.js';
import { checkOptions } from '../fields/check-options.js';
import { Failure } from '../fields/codec.js';
import { columnOptions } from '../fields/column-options.js';
import { columnCodec } from '../fields/column.js';
import type { FieldOptions } from '../fields/options.js';
import { COUNT_OPTIONS, createCodec, typeOptions } from '../fields/registry.js';
import { isConcealed } from '../runtime/columns.js';
import { codecSettings } from '../runtime/runtime.js';
import { isAutomatic, isReadOnlyByPattern, isRequired } from '../schema/implied.js';
import { type Column, columnOf, type Relation } from '../schema/model.js';
import { COMMON_OPTIONS, type Draft, type Implied, planBase, planValidator } from './field-base.js';
import type { Callback, Field, Plan, ValueField } from './plan.js';
import { planReference } from './reference.js';
import { planRelationField } from './relation-field.js';
import { resolvePath, type Source } from './source.js';

const SECRET_WORD = /^pass(?:word|wd|phrase)|^pwd$|(?:password|secret|token)s?$/;

function looksSecret({ name, type }: Column): boolean {
  const words = name.split(/_|\d+|(?<=[a-z])(?=[A-Z])/).map((word) => word.toLowerCase());
  return (
    type === 'String' &&
    (words.some((word) => SECRET_WORD.test(word)) || /(?:api|private)key/.test(words.join('')))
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

/** Keeps a write-only column out of the output, unless this very field says `writeOnly: false`. */
function conceal(draft: Draft, column: Column, options: FieldOptions, declared: FieldOptions): FieldOptions {
  const { runtime, gathered, name, place } = draft;
  const columnName = `${column.model.name}.${column.name}`;
  const implicit = gathered.implicit.has(name) && !gathered.members.has(name);
  if (declared.writeOnly !== undefined || options.type === 'hidden' || draft.overlay?.readable === false)
    return options;
  if (!isConcealed(runtime, column)) {
    if (!implicit || options.writeOnly !== undefined || !looksSecret(column)) return options;
    const fix =
      'Mark it in the schema with /// @serializer({ writeOnly: true }), or writeOnly: false to show it.';
    throw new DeclarationError(place, `would show ${columnName}, which is named like a secret. ${fix}`);
  }
  if (declared.readOnly && !implicit) {
    throw new DeclarationError(
      place,
      `${columnName} is write-only. Remove the field, or add writeOnly: false to show it.`,
    );
  }
  return { ...options, writeOnly: true };
}

/** A relation that is shown as a key shows its foreign key, and so is as write-only as that. */
function concealKey({ runtime, gathered }: Draft, relation: Relation, options: FieldOptions): FieldOptions {
  const { serializer, slug, link = gathered.hyperlinked, writeOnly } = options;
  const isKey = !serializer && slug === undefined && !link && gathered.depth === 0;
  const hides = relation.fields?.some((name) => isConcealed(runtime, columnOf(relation.model, name)));
  return isKey && hides && writeOnly === undefined ? { ...options, writeOnly: true } : options;
}

/** The choices that the DTO gives a column, for the field beside it that displays their labels. */
function siblingChoices({ gathered }: Draft, column: Column | undefined): FieldOptions {
  if (!column || column.model !== gathered.model) return {};
  const member = gathered.members.get(column.name);
  const choices =
    (member?.kind === 'field' && member.options.choices) || gathered.extra[column.name]?.choices;
  return choices ? { choices } : {};
}

/** Without a column, the compiler's type metadata is all there is, and it can be trusted only this far. */
function inferType(draft: Draft, options: FieldOptions, designType: unknown): FieldOptions {
  if (options.type !== undefined || options.choices || options.format || options.source === '*')
    return options;
  if (options.child) return { ...options, type: 'list' };
  if (draft.overlay?.loose) return options;
  if (designType === String) return { ...options, type: 'string' };
  if (designType === Boolean) return { ...options, type: 'boolean' };
  throw new DeclarationError(
    draft.place,
    "has no column to take its type from. Give it one, as in @SerializerField({ type: 'integer' }).",
  );
}

function itemValidators(draft: Draft, { child }: FieldOptions): Callback[][] {
  if (!child) return [];
  const own = (child.validators ?? []).map((option) => planValidator(draft.runtime, option, draft.place));
  const deeper = itemValidators(draft, child);
  return own.length || deeper.length ? [own, ...deeper] : [];
}

function planValueField(
  draft: Draft,
  source: Source,
  given: FieldOptions,
  implied: Implied,
  designType: unknown,
): ValueField {
  const { runtime, place } = draft;
  const column = source.keys.length ? undefined : source.column;
  const loose = source.column && given.type === undefined;
  const options = column
    ? columnOptions(column, given, place)
    : loose
      ? given
      : inferType(draft, given, designType);
  const ofItems: (keyof FieldOptions)[] = column?.list ? ['choices', 'display'] : [];
  checkOptions(place, { ...given, type: options.type }, [
    ...COMMON_OPTIONS,
    'format',
    ...typeOptions(options, place),
    ...ofItems,
  ]);
  if (options.display && !options.choices)
    throw new DeclarationError(place, 'display shows the label of a choice, and there are no choices.');
  if ((options.minLength ?? 0) > (options.maxLength ?? Infinity))
    throw new DeclarationError(
      place,
      'minLength is more than maxLength, so nothing could be sent. Change one.',
    );
  const base = planBase(draft, { ...options, ...(given.display && { display: true }) }, implied);
  const settings = codecSettings(runtime, place);
  const effective = { ...options, allowNull: base.allowNull, readOnly: !base.writable };
  const codec = column ? columnCodec(column, effective, settings) : createCodec(effective, settings);
  if (options.type === 'file' && column?.type === 'String') runtime.storage(place);

  // A default in the schema's annotation is JSON, so a date or a decimal there has to be parsed.
  const literal = typeof given.default === 'string' || typeof given.default === 'number';
  const parsed = (ctx: SerializerContext): unknown => {
    const value = codec.parse(given.default, ctx, false);
    return value instanceof Failure ? given.default : value;
  };
  // A duration's number is its value already, in milliseconds. On the wire it would be seconds.
  const isValue = options.type === 'duration' && typeof given.default === 'number';
  const isStoredAsText =
    column?.type === 'String' && typeof options.type === 'string' && codec.verbatim !== 'string';
  const isData = given.default !== undefined && given.default !== null && typeof given.default !== 'function';
  const needsParsing = !isValue && (isStoredAsText ? isData : literal && !codec.verbatim);
  return {
    ...base,
    ...source,
    declared: given,
    ...(needsParsing && { default: parsed }),
    kind: 'value',
    codec,
    itemValidators: itemValidators(draft, options),
  };
}

/** Plans a field that has a source: anything but a method or a link. */
export function planDataField(
  draft: Draft,
  given: FieldOptions,
  designType: unknown,
  byDepth: (relation: Relation) => Plan,
): Field {
  const { runtime, gathered, name, place } = draft;
  const { model } = gathered;
  checkOptions(place, given);
  if (given.readOnly && (given.writeOnly || given.required)) {
    throw new DeclarationError(
      place,
      `cannot be both readOnly and ${given.writeOnly ? 'writeOnly' : 'required'}. Remove one.`,
    );
  }
  if (
    model &&
    given.source === '*' &&
    !given.serializer &&
    !isRecord(given.type) &&
    typeof given.format !== 'function'
  ) {
    throw new DeclarationError(
      place,
      "source '*' would show the whole row, write-only columns too. Add a serializer, a format function or a FieldType.",
    );
  }
  // A member that the model lacks is read from the row only if a handler put it there.
  const unmapped = given.source === undefined && !model?.fields.has(name);
  const { relation, ...source } = resolvePath(unmapped ? undefined : model, given.source ?? name, place);
  const { via, column, keys } = source;
  const derived =
    given.source === '*' || given.source?.includes('.') ? 'its source' : given.display && 'display';
  if (derived && (given.readOnly === false || given.writeOnly)) {
    throw new DeclarationError(place, `${derived} makes it read-only. Take the input in a field of its own.`);
  }
  const labels = given.display ? siblingChoices(draft, column) : {};
  const declared = derived ? { ...labels, ...given, readOnly: true } : given;
  const stored = relation ?? (keys.length ? undefined : column);
  const merged = overAnnotation(stored?.options, declared, place);
  const options = column ? conceal(draft, column, merged, declared) : merged;
  if (relation)
    return planRelationField(draft, via, relation, concealKey(draft, relation, options), () =>
      byDepth(relation),
    );

  const implied: Implied =
    stored?.kind === 'column'
      ? {
          readOnly: isAutomatic(stored, stored.model.key) || isReadOnlyByPattern(stored) || options.display,
          required: isRequired(stored),
          allowNull: stored.nullable,
          helpText: stored.doc,
        }
      : {};
  const { serializer, model: target, many = false } = options;
  if (!serializer && !target) return planValueField(draft, source, options, implied, designType);

  if (designType === Array && options.many === undefined)
    throw new DeclarationError(place, 'is typed as a list. Add many: true.');
  const allowed = [
    ...COMMON_OPTIONS.filter((option) => option !== 'type'),
    'many' as const,
    ...(many ? COUNT_OPTIONS : []),
  ];
  if (target) {
    checkOptions(place, options, [...allowed, 'model', 'slug', 'link', 'where']);
    if (column)
      throw new DeclarationError(
        place,
        `'model' is for a field with no column. Name the field otherwise, or use a relation.`,
      );
    const reference = planReference(runtime, target, options, place);
    return { ...planBase(draft, options, implied), ...source, kind: 'reference', target, reference };
  }
  checkOptions(place, options, [...allowed, 'serializer']);
  if (column && column.type !== 'Json')
    throw new DeclarationError(
      place,
      `a serializer nests a relation or a Json column, and this is a ${column.type}.`,
    );
  return {
    ...planBase(draft, options, implied),
    ...source,
    kind: 'object',
    nested: draft.planOf(serializer as () => unknown),
  };
}
