import { types } from 'node:util';
import type { Column } from '../schema/model.js';
import { type Codec, fail, type Failure, refine } from './codec.js';
import type { JsonSchema } from './field-type.js';
import type { FieldValue } from './values.js';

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

/**
 * Gives the value that MySQL would make of one for a unique column. It cannot return the row that it wrote, so the row
 * is found again by this value.
 */
function asMysqlStores(value: FieldValue, { native }: Column): FieldValue {
  const [name, size] = native ?? [];
  if (types.isUint8Array(value) && name === 'Binary' && value.length < Number(size))
    return new Uint8Array(Buffer.concat([value], Number(size)));
  if (!types.isDate(value) || !name || name === 'Date') return value;
  const step = 10 ** Math.max(0, 3 - Number(size ?? 0));
  return new Date(Math.floor(value.getTime() / step) * step);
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
  const { provider, uniques } = column.model;
  if (provider !== 'sqlite' && (column.type === 'DateTime' || column.type === 'Bytes')) {
    const findsRows = provider === 'mysql' && uniques.some(({ columns }) => columns.includes(column.name));
    return refine(codec, (sent) => {
      const value = findsRows ? asMysqlStores(sent, column) : sent;
      return types.isDate(value) ? readableMoment(value, column) : value;
    });
  }
  const keywords = column.type === 'String' && textKeywords(column);
  return keywords ? { ...codec, schema: { ...keywords, ...codec.schema } } : codec;
}
