import { DeclarationError } from '../common/declaration-error.js';
import { merged } from '../common/properties.js';
import { checkOptions } from '../fields/check-options.js';
import { type Codec, Failure } from '../fields/codec.js';
import { columnOptions } from '../fields/column-options.js';
import { columnCodec } from '../fields/column.js';
import type { FieldOptions, OptionName } from '../fields/options.js';
import { createCodec, typeOptions } from '../fields/registry.js';
import { codecSettings, withModuleFormat } from '../runtime/runtime.js';
import type { Column } from '../schema/model.js';
import {
  COMMON_OPTIONS,
  type FieldDraft,
  type Implied,
  impliedBy,
  planBase,
  planValidator,
} from './field-base.js';
import type { Callback, FieldBase, ValueField } from './plan.js';
import type { Source } from './source.js';

/** Plans a field whose value a codec parses and formats. */
export function planValueField(
  draft: FieldDraft,
  source: Source,
  given: FieldOptions,
  designType: unknown,
): ValueField {
  const { runtime, place } = draft;
  // A path that goes on into a column's JSON has a value of which the schema knows nothing.
  const column = source.keys.length ? undefined : source.column;
  const options = typedOptions(draft, source, given, designType);
  checkValueOptions(place, given, options, column);
  const base = planBase(draft, options, impliedAcross(source, impliedBy(column, given)));
  const settings = codecSettings(runtime, place);
  const effective = merged(withModuleFormat(runtime, options), {
    allowNull: base.allowNull,
    readOnly: !base.writable,
  });
  const codec = column ? columnCodec(column, effective, settings) : createCodec(effective, settings);
  // This throws if the module has no storage.
  if (options.type === 'file' && column?.type === 'String') runtime.storage(place);
  const field = Object.assign(base, source, {
    declared: given,
    kind: 'value' as const,
    codec,
    itemValidators: itemValidators(draft, options),
  });
  if (defaultNeedsParsing(options, codec, column))
    Object.assign(field, { default: parsedDefault(options, codec) });
  return given.display ? Object.assign(field, { options: { ...base.options, display: true } }) : field;
}

/** A value whose row may be missing is shown as null then, so input may be null too, or leave it out. */
const impliedAcross = ({ via }: Source, implied: Implied): Implied =>
  via.some(({ nullable }) => nullable) ? { ...implied, required: false, allowNull: true } : implied;

/** The field's options with its type, which comes from its column, or else from its member. */
function typedOptions(
  draft: FieldDraft,
  { column, keys }: Source,
  given: FieldOptions,
  designType: unknown,
): FieldOptions {
  if (!column) return inferType(draft, given, designType);
  return keys.length ? given : columnOptions(column, given, draft.place);
}

/** Without a column, the compiler's type metadata is all there is, and it can be trusted only this far. */
function inferType(draft: FieldDraft, options: FieldOptions, designType: unknown): FieldOptions {
  if (options.type !== undefined || options.choices || options.format || options.source === '*')
    return options;
  if (options.child) return { ...options, type: 'list' };
  if (draft.interop?.loose) return options;
  if (designType === String) return { ...options, type: 'string' };
  if (designType === Boolean) return { ...options, type: 'boolean' };
  throw new DeclarationError(
    draft.place,
    "has no column to take its type from. Give it one, as in @SerializerField({ type: 'integer' }).",
  );
}

function checkValueOptions(
  place: string,
  given: FieldOptions,
  options: FieldOptions,
  column: Column | undefined,
): void {
  // Most fields give no option, and what a column implies needs no check.
  if (column && !Object.keys(given).length) return;
  const ofItems: OptionName[] = column?.list ? ['choices', 'display'] : [];
  checkOptions(place, { ...given, type: options.type }, [
    ...COMMON_OPTIONS,
    'format',
    ...typeOptions(options, place),
    ...ofItems,
  ]);
  if (given.blankAsNull && given.allowBlank === false)
    throw new DeclarationError(
      place,
      'blankAsNull takes a blank, and allowBlank: false refuses it. Remove one.',
    );
  if (options.display && !options.choices)
    throw new DeclarationError(place, 'display shows the label of a choice, and there are no choices.');
  if ((options.minLength ?? 0) > (options.maxLength ?? Infinity))
    throw new DeclarationError(
      place,
      'minLength is more than maxLength, so nothing could be sent. Change one.',
    );
}

/** A default in the schema's annotation is JSON, so a date or a decimal there has to be parsed. */
function defaultNeedsParsing(
  { type, default: given }: FieldOptions,
  codec: Codec,
  column: Column | undefined,
): boolean {
  // A duration's number is its value already, in milliseconds. On the wire it would be seconds.
  if (type === 'duration' && typeof given === 'number') return false;
  const isStoredAsText = column?.type === 'String' && typeof type === 'string' && codec.verbatim !== 'string';
  if (isStoredAsText) return given !== undefined && given !== null && typeof given !== 'function';
  return (typeof given === 'string' || typeof given === 'number') && !codec.verbatim;
}

function parsedDefault({ default: given }: FieldOptions, codec: Codec): FieldBase['default'] {
  return (ctx) => {
    const value = codec.parse(given, ctx, false);
    return value instanceof Failure ? given : value;
  };
}

function itemValidators(draft: FieldDraft, { child }: FieldOptions): Callback[][] {
  if (!child) return [];
  const own = (child.validators ?? []).map((option) => planValidator(draft.runtime, option, draft.place));
  const deeper = itemValidators(draft, child);
  return own.length || deeper.length ? [own, ...deeper] : [];
}
