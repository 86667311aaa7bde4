import { isDeepStrictEqual } from 'node:util';
import { isTime, nativeName } from '../random/column-types.js';

export const columnOf = (model, name) => model.columns.find((column) => column.name === name);

/** A value as Prisma gives it, in the form that the manual says clients see. */
export function toWire(column, value) {
  if (value === null) return null;
  if (column.list) return value.map((item) => toWire({ ...column, list: false }, item));
  if (column.type === 'BigInt') return String(value);
  if (column.type === 'Bytes') return Buffer.from(value).toString('base64');
  if (column.type === 'Decimal') {
    const places = column.native === 'Money' ? '2' : /,(\d+)/.exec(column.native ?? '')?.[1];
    return value.toFixed(places && Number(places));
  }
  if (column.type !== 'DateTime') return value;
  if (Number.isNaN(value.getTime())) return 'Invalid Date';
  if (isTime(column)) return value.toISOString().slice(11).replace('.000Z', '').replace('Z', '000');
  return nativeName(column) === 'Date' ? value.toISOString().slice(0, 10) : value.toISOString();
}

/** How other rows refer to a row. */
export function referenceTo(model, row) {
  if (model.key.length === 1) return row[model.key[0]];
  return Object.fromEntries(model.key.map((name) => [name, row[name]]));
}

/** Whether a value that came back is the one that was sent, as nearly as its column can hold it. */
export function isKept(column, sent, shown) {
  if (isDeepStrictEqual(sent, shown)) return true;
  if (sent === null || shown === null) return false;
  if (column.list) {
    const item = { ...column, list: false };
    return sent.length === shown.length && sent.every((each, index) => isKept(item, each, shown[index]));
  }
  const instant = (text) => Date.parse(isTime(column) ? `1970-01-01T${text}Z` : text);
  const digits = (text) => (text.includes('.') ? text.replace(/\.?0*$/, '') : text);
  const unpadded = (text) =>
    Buffer.from(text, 'base64')
      .toString('hex')
      .replace(/^(00)+|(00)+$/g, '');
  switch (column.type) {
    case 'String':
      return sent.trim() === shown.trim();
    case 'Float':
      return Math.abs(sent - shown) <= Math.max(Math.abs(sent) * 1e-5, 1e-37);
    case 'Decimal':
      return digits(sent) === digits(shown);
    case 'DateTime':
      return Math.abs(instant(sent) - instant(shown)) < 1000;
    case 'Bytes':
      return /^(Binary|Bit)$/.test(nativeName(column)) && unpadded(sent) === unpadded(shown);
    default:
      return false;
  }
}

/** JSON with its keys in order, by which two values can be compared and sorted. */
export function canonical(value) {
  return JSON.stringify(value, (_, inner) =>
    inner && typeof inner === 'object' && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner,
  );
}
