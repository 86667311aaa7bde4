import type { Decimal } from '@prisma/client/runtime/client';
import { DeclarationError } from '../common/declaration-error.js';
import { own } from '../common/properties.js';
import type { ScalarType } from '../schema/description.js';
import type { Column } from '../schema/model.js';
import { type Codec, type CodecSettings, fail, type Failure, refine } from './codec.js';
import { scalarOptions } from './column-options.js';
import { list } from './containers.js';
import { timeAsDate } from './dates.js';
import { decimal } from './decimal.js';
import { writeDuration } from './duration.js';
import { withNativeLimits } from './native-limits.js';
import type { FieldOptions, TypeName } from './options.js';
import { createCodec } from './registry.js';
import { type FieldValue, opaque, type TypeValues } from './values.js';
import { toText } from './wire.js';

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

function checkDecimal(value: Decimal, column: Column): Decimal | Failure {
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

function wholeMilliseconds<T>(duration: number, convert: (count: number) => T): T | Failure {
  return Number.isInteger(duration) ? convert(duration) : fail('invalid.milliseconds');
}

type Conversions<Value> = Readonly<
  Partial<Record<ScalarType, (value: Value, column: Column) => FieldValue | Failure>>
>;

/** By field type and then by column type: how a parsed value becomes the one that Prisma stores. */
const CONVERSIONS: { readonly [Name in keyof TypeValues]?: Conversions<TypeValues[Name]> } = {
  time: { DateTime: timeAsDate },
  duration: {
    Int: (value) =>
      wholeMilliseconds(value, (count) => (Math.abs(count) < 2 ** 31 ? count : fail('overflow'))),
    BigInt: (value) => wholeMilliseconds(value, BigInt),
    String: writeDuration,
  },
  date: { String: (value) => toText(value).slice(0, 10) },
  decimal: { Float: Number, Decimal: checkDecimal },
};

/** Has a codec give the value that Prisma takes for the column. `toJson` writes a value that is stored as JSON. */
function fitToColumn(codec: Codec, type: TypeName, column: Column, toJson = codec.format): Codec {
  // A file becomes its key only when the row is saved.
  if (type === 'file') return codec;
  if (column.type === 'Json')
    return type === 'json' ? codec : refine(codec, (value, ctx) => opaque(toJson(value, ctx)));
  // The codec was made for `type`, so its values are the ones that this row of the table takes.
  const convert = (own(CONVERSIONS, type) as Conversions<FieldValue> | undefined)?.[column.type];
  if (convert) return refine(codec, (value) => convert(value, column));
  if (column.type !== 'String' || codec.verbatim === 'string') return codec;
  if (type !== 'json' && type !== 'list' && type !== 'dict') return refine(codec, toText);
  return {
    ...refine(codec, (value, ctx) => JSON.stringify(toJson(value, ctx))),
    format: (value, ctx) => (value === '' ? null : codec.format(JSON.parse(toText(value)), ctx)),
  };
}

/** The codec of a field that stands for a column. `options` come from `columnOptions`. */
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
    const item = columnCodec({ ...column, list: false }, { ...child, readOnly, allowNull: false }, settings);
    const { parse, schema } = list(options, settings, { codec: item, allowNull: false });
    return { ...codec, parse, schema };
  }
  if (column.type === 'String' && child?.validators) {
    throw new DeclarationError(
      settings.place,
      "a text column holds the items as one string, so their validators would not run. Use a FieldType for 'child'.",
    );
  }
  const stored = options.format ? createCodec({ ...options, format: undefined }, settings) : codec;
  return withNativeLimits(fitToColumn(codec, type, column, stored.format), column);
}

/**
 * Reads a value that is compared with a column and not stored in it: a key, a slug, a filter's value.
 * Only the column's type binds it, since stored rows need not meet the rules for new ones.
 */
export function comparisonCodec(column: Column, settings: CodecSettings, declared: FieldOptions = {}): Codec {
  const implied = scalarOptions(column);
  const { type = implied.type, decimalPlaces = implied.decimalPlaces } = Object.assign(
    {},
    column.options,
    declared,
  );
  const isText = implied.type === 'string';
  const keepsType = isText ? false : type === 'date' || type === 'time' || type === 'duration';
  let options = keepsType ? { type } : implied;
  if (isText) options = { type: 'string', trim: false, allowBlank: true };
  if (implied.type === 'decimal') options = { type: 'decimal' };
  if (implied.type === 'decimal') {
    // No column holds such a number, and Prisma throws on one that is past the range of a float.
    const { parse, schema } = refine(decimal(options, settings), (value) =>
      Math.abs(value.e) > 100 ? fail('overflow') : value,
    );
    return { ...createCodec({ type: 'decimal', decimalPlaces }, settings), parse, schema };
  }
  return fitToColumn(createCodec(options, settings), options.type as TypeName, column);
}
