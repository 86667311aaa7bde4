import { types } from 'node:util';
import type { Column } from '../schema/model.js';
import { type Codec, fail, type Failure, refine } from './codec.js';
import type { JsonSchema } from './field-type.js';

const END_OF_DAY = Date.UTC(1970, 0, 2);
const END_OF_YEAR_9999 = Date.UTC(10_000, 0, 1);

/** Gives the moment to store in a `DateTime` column, so that Prisma can read it back. */
function readableMoment(value: Date, { native, model }: Column): Date | Failure {
  const [name, digits] = native ?? [];
  const isTimeOfDay = name === 'Time' || name === 'Timetz';
  // Prisma's adapter for MySQL reads a time in the year 1 as one in 2001, and so on up to the year 99.
  if (model.provider === 'mysql' && name !== 'Date' && value.getUTCFullYear() < 100) return fail('overflow');
  if (digits === undefined || Number(digits) >= 3) return value;
  // A column that keeps fewer digits of a second would round the very last moments up to 24:00, or to the year 10000.
  const last = (isTimeOfDay ? END_OF_DAY : END_OF_YEAR_9999) - 10 ** (3 - Number(digits));
  return value.getTime() > last ? new Date(last) : value;
}

/** What OpenAPI should say of the text columns that take only text of some form. The database checks it. */
function textKeywords({ native }: Column): JsonSchema | undefined {
  const [name, length] = native ?? [];
  if (name === 'Xml') return { format: 'xml' };
  if (name === 'Bit') return { pattern: `^[01]{${length ?? 1}}$` };
  return name === 'VarBit' ? { pattern: '^[01]*$' } : undefined;
}

/** Adds to a column's codec what its native type demands of a stored value, and no field option can say. */
export function withNativeLimits(codec: Codec, column: Column): Codec {
  if (column.type === 'DateTime' && column.model.provider !== 'sqlite')
    return refine(codec, (value) => (types.isDate(value) ? readableMoment(value, column) : value));
  const keywords = column.type === 'String' && textKeywords(column);
  return keywords ? { ...codec, schema: { ...keywords, ...codec.schema } } : codec;
}
