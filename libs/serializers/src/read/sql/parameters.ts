import { types } from 'node:util';
import { Decimal } from '@prisma/client/runtime/client';
import type { ScalarType } from '../../schema/description.js';
import type { Column } from '../../schema/model.js';
import { doubt } from './doubt.js';

// Every parameter is sent as text with no type, as Prisma's adapter sends it. PostgreSQL then reads it as the type of
// the column that it is compared with.

/** Gives a value's text, or nothing if the value is not plainly one of the column's. */
type Writer = (value: unknown, column: Column) => string | false | undefined;

/** Prisma may change the last digits of a number that is larger, or that has more of them. */
const isPlainNumber = (value: unknown): value is number =>
  Number.isSafeInteger(value) ||
  (typeof value === 'number' && Math.abs(value) < 1e15 && Number(value.toPrecision(15)) === value);

function moment(value: unknown, { native }: Column): string | false {
  if (!types.isDate(value) || !(value.getUTCFullYear() >= 1 && value.getUTCFullYear() <= 9999)) return false;
  const [date = '', time = ''] = value.toISOString().slice(0, -1).split('T');
  if (native?.[0] === 'Date') return date;
  return native?.[0] === 'Time' || native?.[0] === 'Timetz' ? time : `${date} ${time}`;
}

function decimal(value: unknown): string | false {
  if (Decimal.isDecimal(value)) return value.isFinite() && Math.abs(value.e) < 100 && value.toFixed();
  if (isPlainNumber(value)) return new Decimal(value).toFixed();
  return typeof value === 'string' && /^-?\d+(?:\.\d+)?$/.test(value) && value;
}

const WRITERS: Readonly<Record<ScalarType, Writer>> = {
  // PostgreSQL has no NUL, and UTF-8 no lone surrogate.
  String: (value) => typeof value === 'string' && !/[\0\p{Surrogate}]/u.test(value) && value,
  Int: (value) => Number.isSafeInteger(value) && String(value),
  BigInt: (value) => (typeof value === 'bigint' || Number.isSafeInteger(value)) && String(value),
  Float: (value) => isPlainNumber(value) && String(value),
  Decimal: decimal,
  Boolean: (value) => typeof value === 'boolean' && String(value),
  DateTime: moment,
  Json: () => false,
  Bytes: (value) => types.isUint8Array(value) && `\\x${Buffer.from(value).toString('hex')}`,
  Enum: (value, { values }) => values?.find(([name]) => name === value)?.[1],
};

/** The parameter that stands for a value in a comparison with a column. */
export function parameterOf(column: Column, value: unknown): string {
  const text = WRITERS[column.type](value, column);
  return typeof text === 'string'
    ? text
    : doubt(`${column.model.name}.${column.name} is compared with an unusual value`);
}
