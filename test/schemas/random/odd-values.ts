import { isFreeText, isTime, nativeName } from './column-types.js';

function dateTimes(column, provider) {
  if (isTime(column))
    return nativeName(column) === 'Timetz' ? [`'23:59:58.12+05:30'`] : [`'23:59:58.123456'`];
  // SQLite's own CURRENT_TIMESTAMP writes the first form, and Prisma wrote the second before it had adapters.
  if (provider === 'sqlite') return [`'2021-03-04 05:06:07'`, '1614834367123'];
  return [`'2021-03-04 05:06:07.123456'`, `'1999-12-31 23:59:58.999999'`];
}

/** SQL literals of values that a column can hold, and that other programs write but the API would not. */
export function oddLiterals(column, provider) {
  if (column.list) return ['NULL'];
  if (isFreeText(column)) return [`' a '`, `''`];
  if (nativeName(column) === 'Inet') return [`'10.1.0.0/16'`];
  if (column.type === 'DateTime') return dateTimes(column, provider);
  if (column.type === 'Json') return [`'null'`, `'{"b": 1.50, "a": 12345678901234567890}'`];
  if (column.type === 'Float') return ['0.1234567890123456789'];
  if (column.type === 'Decimal' && provider === 'sqlite') return ['0.1 + 0.2'];
  if (column.type === 'Bytes' && nativeName(column) !== 'Bit') return [provider === 'sqlite' ? "x''" : "''"];
  if (nativeName(column) === 'Year') return ['0'];
  return [];
}
