import { randomBytes, randomUUID } from 'node:crypto';
import { selectOf } from '../database/client.js';
import type { RowUpdate } from '../database/update-sql.js';
import { columnOptions } from '../fields/column-options.js';
import { holderOf, referrersOf } from '../schema/implied.js';
import { type Column, columnOf, type Model } from '../schema/model.js';
import { joinValues } from '../schema/relations.js';
import type { Session } from '../session/session.js';

const DAY = 86_400_000;

/**
 * What a column can hold for a moment in place of its unique value, if anything. Null is the last choice where foreign
 * keys refer to the column, since it would cascade to their rows for good.
 */
export function standInValue(column: Column, serial: number): unknown {
  if (!column.nullable) return unlikelyValue(column, serial);
  return referrersOf(column).length ? (unlikelyValue(column, serial) ?? null) : null;
}

/** Whether giving a stored row these stand-ins would cut other rows loose from it. */
export async function losesReferrers(
  { database }: Session,
  model: Model,
  { row, values }: RowUpdate,
): Promise<boolean> {
  const nulled = Object.keys(values).filter((name) => values[name] === null);
  for (const relation of nulled.flatMap((name) => referrersOf(columnOf(model, name)))) {
    const { target, to } = relation;
    const args = { select: selectOf(to), take: 1 };
    if ((await database.findByKeys(target, to, [joinValues(relation, row)], args)).length) return true;
  }
  return false;
}

/** A value that no row is likely to have, and that fits the column. Each `serial` gives another, as far as there is room. */
function unlikelyValue(column: Column, serial: number): unknown {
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
