import type { Decimal } from '@prisma/client/runtime/client';
import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { own, pick } from '../common/properties.js';
import type { Row } from '../common/types.js';
import type { Column, ScalarType } from '../schema/model.js';
import { choicesOf } from './choices.js';
import { type Codec, type CodecSettings, fail, refine } from './codec.js';
import { list } from './containers.js';
import { timeAsDate } from './dates.js';
import { writeDuration } from './duration.js';
import type { FieldOptions, TypeName } from './options.js';
import { createCodec, typeOptions } from './registry.js';
import { toText } from './wire.js';

const INTEGER_BITS: Readonly<Record<string, number>> = {
  TinyInt: 8,
  SmallInt: 16,
  MediumInt: 24,
  BigInt: 64,
};

function integerRange({
  type,
  native: [name = type] = [],
}: Pick<Column, 'type'> & { native?: readonly string[] }) {
  if (name === 'Year') return { min: 1901n, max: 2155n };
  const bits = BigInt(own(INTEGER_BITS, name.replace('Unsigned', '')) ?? (type === 'BigInt' ? 64 : 32));
  const unsigned = name.startsWith('Unsigned') || name === 'Oid';
  return unsigned
    ? { min: 0n, max: 2n ** bits - 1n }
    : { min: -(2n ** (bits - 1n)), max: 2n ** (bits - 1n) - 1n };
}

function textOptions(column: Column): FieldOptions {
  const [name, length] = column.native ?? (column.model.provider === 'mysql' ? ['VarChar', '191'] : []);
  if (name === 'Uuid') return { type: 'uuid' };
  if (name === 'Inet') return { type: 'ip' };
  const allowBlank = !!column.nullable || column.default === '';
  return { type: 'string', allowBlank, ...(Number(length) > 0 && { maxLength: Number(length) }) };
}

/** The options that the schema implies for one value of a column. */
function scalarOptions(column: Column): FieldOptions {
  const [native, precision, scale] = column.native ?? [];
  switch (column.type) {
    case 'String':
      return textOptions(column);
    case 'Int': {
      const { min, max } = integerRange(column);
      return { type: 'integer', min: Number(min), max: Number(max) };
    }
    case 'BigInt':
      return { type: 'bigint', ...integerRange(column) };
    case 'Decimal':
      if (native === 'Money') return { type: 'decimal', maxDigits: 18, decimalPlaces: 2 };
      return {
        type: 'decimal',
        ...(precision && { maxDigits: Number(precision), decimalPlaces: Number(scale ?? 0) }),
      };
    case 'DateTime':
      return {
        type: native === 'Date' ? 'date' : native === 'Time' || native === 'Timetz' ? 'time' : 'datetime',
      };
    case 'Enum':
      return { type: 'choice', choices: column.values?.map(([name]) => name) ?? [] };
    case 'Bytes':
      return {
        type: 'bytes',
        ...(Number(precision) > 0 && native !== 'Bit' && { maxLength: Number(precision) }),
      };
    default:
      return { type: column.type.toLowerCase() as TypeName };
  }
}

/** The declared options over the implied ones, of which only those stay that the declared type understands. */
function overlay(implied: FieldOptions, declared: FieldOptions, place: string): FieldOptions {
  const type = declared.type ?? implied.type;
  if (implied.choices && declared.choices) {
    const values = (options: FieldOptions): string[] => choicesOf(options).map(({ value }) => String(value));
    checkNames(place, 'enum value in choices:', values(declared), values(implied));
  }
  const understood: readonly string[] = typeOptions({ type }, place);
  // A duration's bounds are durations, and a file's length is that of its name.
  const kept = type === 'duration' || type === 'file' ? [] : understood;
  if (type === 'uuid' && implied.type !== 'uuid') return { ...declared, type };
  const names = Object.keys(implied).filter((name) => kept.includes(name));
  return { ...pick(implied as Row, names), ...declared, type };
}

/** A field's options once all that the schema knows of its column is added. */
export function columnOptions(column: Column, declared: FieldOptions, place: string): FieldOptions {
  const implied = scalarOptions(column);
  if (!column.list || typeof declared.type === 'object' || declared.type === 'hidden') {
    return overlay(implied, declared, place);
  }
  const { choices, display, child, ...rest } = declared;
  const item = { ...(choices && { choices }), ...(display && { display }), ...child };
  return { type: 'list', ...rest, child: overlay(implied, item, place) };
}

/** Beside the column's own type, the types that it can hold. Text and JSON hold nearly any. */
const HOLDS: Readonly<Partial<Record<ScalarType, readonly TypeName[]>>> = {
  Int: ['integer', 'duration'],
  BigInt: ['bigint', 'integer', 'duration'],
  Float: ['float', 'integer', 'decimal', 'duration'],
  Decimal: ['decimal', 'integer', 'bigint', 'float'],
  Boolean: ['boolean'],
  DateTime: ['datetime', 'date', 'time'],
  Bytes: ['bytes', 'file'],
  Enum: [],
};

function checkDecimal(column: Column, value: Decimal): unknown {
  // SQLite keeps a decimal as a float, and would drop the further digits without a word.
  if (column.model.provider === 'sqlite') {
    return value.equals(value.toNumber()) && value.precision() <= 15
      ? value
      : fail('max_digits', { max: 15 });
  }
  // Without a native type Prisma makes the column DECIMAL(65, 30), which rounds.
  if (column.native) return value;
  if (value.decimalPlaces() > 30) return fail('max_decimal_places', { max: 30 });
  return value.e < 35 ? value : fail('max_whole_digits', { max: 35 });
}

/** Makes the type's value into the one that Prisma takes for the column. `toJson` writes it for storage. */
function fitToColumn(codec: Codec, type: TypeName, column: Column, toJson = codec.format): Codec {
  if (column.type === 'Json') return type === 'json' || type === 'file' ? codec : refine(codec, toJson);
  const whole = (value: unknown, convert: (value: number) => unknown): unknown =>
    Number.isInteger(value) ? convert(value as number) : fail('invalid.milliseconds');
  switch (`${type} in ${column.type}`) {
    case 'time in DateTime':
      return refine(codec, (value) => timeAsDate(value as string));
    case 'duration in Int':
      return refine(codec, (value) =>
        whole(value, (count) => (Math.abs(count) < 2 ** 31 ? count : fail('overflow'))),
      );
    case 'duration in BigInt':
      return refine(codec, (value) => whole(value, BigInt));
    case 'duration in String':
      return refine(codec, (value) => writeDuration(value as number));
    case 'date in String':
      return refine(codec, (value) => toText(value).slice(0, 10));
    case 'decimal in Float':
      return refine(codec, Number);
    case 'decimal in Decimal':
      return refine(codec, (value) => checkDecimal(column, value as Decimal));
    case 'file in String':
      return codec;
    case 'json in String':
    case 'list in String':
    case 'dict in String':
      return {
        ...refine(codec, (value, ctx) => JSON.stringify(toJson(value, ctx))),
        format: (value, ctx) => (value === '' ? null : codec.format(JSON.parse(toText(value)), ctx)),
      };
    default:
      return column.type === 'String' && codec.verbatim !== 'string' ? refine(codec, toText) : codec;
  }
}

export function columnCodec(column: Column, options: FieldOptions, settings: CodecSettings): Codec {
  const { type } = options;
  if (type === 'choice' && column.type !== 'Enum') {
    return columnCodec(column, { ...options, type: scalarOptions(column).type }, settings);
  }
  const codec = createCodec(options, settings);
  if (typeof type !== 'string' || type === 'hidden' || type === 'choice') return codec;
  const holds = column.list ? ['list'] : HOLDS[column.type];
  if (holds && !holds.includes(type) && !options.readOnly) {
    const fix = `Use ${[...holds, 'choice'].map((name) => `'${name}'`).join(' or ')}, or make the field readOnly.`;
    throw new DeclarationError(
      settings.place,
      `a column of type ${column.type} cannot store a '${type}'. ${fix}`,
    );
  }
  const { child, readOnly = false } = options;
  if (column.list) {
    const item = columnCodec({ ...column, list: false }, { ...child, readOnly }, settings);
    return { ...codec, parse: list(options, settings, { codec: item, allowNull: false }).parse };
  }
  if (column.type === 'String' && child?.validators) {
    throw new DeclarationError(
      settings.place,
      "a text column holds the items as one string, so their validators would not run. Use a FieldType for 'child'.",
    );
  }
  const stored = options.format ? createCodec({ ...options, format: undefined }, settings) : codec;
  return fitToColumn(codec, type, column, stored.format);
}

/**
 * Reads a value that is compared with a column and not stored in it: a key, a slug, a filter's value.
 * Only the column's type binds it, since stored rows need not meet the rules for new ones.
 */
export function comparisonCodec(column: Column, settings: CodecSettings, declared: FieldOptions = {}): Codec {
  const implied = scalarOptions(column);
  const { type = implied.type, decimalPlaces = implied.decimalPlaces } = { ...column.options, ...declared };
  const isText = implied.type === 'string';
  const keepsType = isText ? false : type === 'date' || type === 'time' || type === 'duration';
  let options = keepsType ? { type } : implied;
  if (isText) options = { type: 'string', trim: false, allowBlank: true };
  if (implied.type === 'decimal') options = { type: 'decimal' };
  const codec = createCodec(options, settings);
  if (implied.type === 'decimal') {
    // No column holds such a number, and Prisma throws on one that is past the range of a float.
    const { parse } = refine(codec, (value) =>
      Math.abs((value as Decimal).e) > 100 ? fail('overflow') : value,
    );
    return { ...createCodec({ type: 'decimal', decimalPlaces }, settings), parse };
  }
  return fitToColumn(codec, options.type as TypeName, column);
}
