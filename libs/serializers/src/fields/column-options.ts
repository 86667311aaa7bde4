import { checkNames } from '../common/declaration-error.js';
import { own, pick } from '../common/properties.js';
import type { Row } from '../common/types.js';
import type { Column } from '../schema/model.js';
import { choicesOf } from './choices.js';
import type { FieldOptions, TypeName } from './options.js';
import { typeOptions } from './registry.js';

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
export function scalarOptions(column: Column): FieldOptions {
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

/**
 * Lays the declared options over the implied ones. Of the implied ones, only those stay that the declared type
 * understands.
 */
function overImplied(implied: FieldOptions, declared: FieldOptions, place: string): FieldOptions {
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
  return Object.assign(pick(implied as Row, names), declared, { type });
}

/** A field's options once all that the schema knows of its column is added. */
export function columnOptions(column: Column, declared: FieldOptions, place: string): FieldOptions {
  const implied = scalarOptions(column);
  if (!column.list || typeof declared.type === 'object' || declared.type === 'hidden') {
    return overImplied(implied, declared, place);
  }
  const { choices, display, child, ...rest } = declared;
  const item = { ...(choices && { choices }), ...(display && { display }), ...child };
  return { type: 'list', ...rest, child: overImplied(implied, item, place) };
}
