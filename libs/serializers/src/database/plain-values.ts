import { types } from 'node:util';
import { Decimal } from '@prisma/client/runtime/client';
import { isList, isPlainObject } from '../common/type-checks.js';
import type { Column } from '../schema/model.js';

/** Native types whose values Prisma converts in ways of its own. */
const CONVERTED = /^(?:Bit|Money|Oid|VarBit|Xml|Inet|Time|Timetz|Year)$/;

/** Whether a parameter in SQL of our own stores the value just as Prisma would. */
export function isPlain({ type, list, native, nullable }: Column, value: unknown): boolean {
  if (list || (native && CONVERTED.test(native[0]))) return false;
  // In a required Json column, null stands for JSON's own.
  if (value === null) return type !== 'Json' || !!nullable;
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
