import { types } from 'node:util';
import { Decimal } from '@prisma/client/runtime/client';
import { isList, isPlainObject } from '../common/type-checks.js';
import type { Column } from '../schema/model.js';

/** Native types whose values Prisma converts in ways of its own. */
const CONVERTED = /^(?:Bit|Money|Oid|VarBit|Xml|Inet|Time|Timetz|Year)$/;

/** The further values that are plain on SQLite, which needs no type for a parameter. */
function isPlainOnSqlite({ type }: Column, value: unknown): boolean {
  if (type === 'Bytes') return types.isUint8Array(value);
  if (type === 'Float' || type === 'Decimal') return Number.isFinite(value);
  return (
    type === 'Json' && (typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value))
  );
}

/** Prisma may change the last digit of a number past the safe integers, but not of a Decimal. Any other value stays. */
export const withAllDigits = (value: unknown): unknown =>
  typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER ? new Decimal(value) : value;

/** The value of a default that the schema gives as text, as it does for these types. */
function parseDefault({ type }: Column, text: string): unknown {
  if (type === 'BigInt') return BigInt(text);
  if (type === 'DateTime') return new Date(text);
  if (type === 'Bytes') return new Uint8Array(Buffer.from(text, 'base64'));
  if (type !== 'Json') return text;
  const value: unknown = JSON.parse(text);
  // Parsing may have lost digits, and a null would be taken for the database's own.
  return value !== null && JSON.stringify(value) === text ? value : undefined;
}

/** A column's literal default, if that is plain. */
export function plainDefault(column: Column): unknown {
  const value = typeof column.default === 'string' ? parseDefault(column, column.default) : column.default;
  return isPlain(column, value) ? value : undefined;
}

/** Whether a parameter in SQL of our own stores the value just as Prisma would. */
export function isPlain(column: Column, value: unknown): boolean {
  const { type, list, native, nullable, model } = column;
  if (list || (native && CONVERTED.test(native[0]))) return false;
  // In a required Json column, null stands for JSON's own.
  if (value === null) return type !== 'Json' || !!nullable;
  if (model.provider === 'sqlite' && isPlainOnSqlite(column, value)) return true;
  switch (type) {
    case 'String':
    case 'Enum':
      return typeof value === 'string';
    case 'Int':
    case 'BigInt':
      return typeof value === 'bigint' || Number.isSafeInteger(value);
    case 'Float':
      return typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER;
    case 'Boolean':
      return typeof value === 'boolean';
    case 'DateTime':
      return types.isDate(value);
    case 'Decimal':
      return Decimal.isDecimal(value) || Number.isSafeInteger(value);
    case 'Json':
      return isPlainObject(value) || isList(value);
    default:
      return false;
  }
}
