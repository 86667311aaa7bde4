import { randomBytes, randomUUID } from 'node:crypto';
import { columnOptions } from '../fields/column-options.js';
import { holderOf } from '../schema/implied.js';
import type { Column } from '../schema/model.js';

const DAY = 86_400_000;

/** Whether a foreign key refers to the column. A null would cascade to its rows, and they would not come back. */
const isPointedAt = ({ model, name }: Column): boolean =>
  model.relations.some(({ side, from }) => side === 'reverse' && from.includes(name));

/** A value that no row is likely to have, and that fits the column. Each `serial` gives another, as far as there is room. */
export function standInValue(column: Column, serial: number): unknown {
  if (column.nullable && !isPointedAt(column)) return null;
  if (holderOf(column)) return undefined;
  const {
    type,
    max,
    maxLength = 32,
    maxDigits = 9,
    decimalPlaces = 0,
  } = columnOptions(column, {}, column.name);
  const nearTop = (top: number): number => top - (serial % Math.ceil(top / 8));
  switch (column.type) {
    case 'Int':
    case 'BigInt':
    case 'Float':
      return nearTop(Math.min(Number(max ?? Infinity), 2 ** 31 - 1));
    case 'Decimal':
      return nearTop(Math.max(1, 10 ** Math.min(9, maxDigits - decimalPlaces) - 1));
    case 'String':
      return type === 'uuid' ? randomUUID() : randomBytes(16).toString('hex').slice(0, maxLength);
    case 'DateTime':
      return new Date((1 + (serial % 10_000)) * DAY);
    default:
      return undefined;
  }
}
