import { types } from 'node:util';
import { Decimal } from '@prisma/client/runtime/client';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { Condition } from '../database/conditions.js';
import type { Figure } from '../plan/load.js';
import type { Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { childConditions, groupByParent } from './text-keys.js';

/** Some of one parent's rows: their sum, least or greatest value, and how many of them have a value. */
export interface Part {
  readonly value: unknown;
  readonly count: number;
}

/** Decimals have 20 digits by default, and a column may have 65. */
const Exact = Decimal.clone({ precision: 100 });
/** The digits of an average that has no end. */
const AVERAGE_DIGITS = 20;

const exact = (value: unknown): Decimal => new Exact(types.isDate(value) ? value.getTime() : String(value));

/** One parent's figure, from the parts of its rows. Over no rows a sum is zero, and the others are null. */
export function figureOf({ aggregate, column }: Figure, all: readonly Part[]): unknown {
  const parts = all.filter(({ value }) => value !== null && value !== undefined);
  if (aggregate !== 'sum' && !parts.length) return null;
  if (aggregate === 'min' || aggregate === 'max') {
    const wanted = aggregate === 'min' ? -1 : 1;
    return parts.reduce((best, part) =>
      exact(part.value).comparedTo(exact(best.value)) === wanted ? part : best,
    ).value;
  }
  let total = parts.reduce((sum, { value }) => sum.plus(exact(value)), new Exact(0));
  // SQLite keeps a decimal as a float, so the last digits of its sum are noise.
  if (column.type === 'Decimal' && column.model.provider === 'sqlite') total = total.toSignificantDigits(15);
  // MySQL's own average has only four places.
  if (aggregate === 'avg')
    total = total
      .dividedBy(parts.reduce((sum, { count }) => sum + count, 0))
      .toSignificantDigits(AVERAGE_DIGITS);
  if (column.type === 'Decimal') return new Decimal(total.toFixed());
  return column.type === 'BigInt' && aggregate === 'sum' ? BigInt(total.toFixed()) : total.toNumber();
}

/** The parts of each parent's rows in a one-to-many, which the database works out in one query. */
export async function groupedParts(
  { database }: Session,
  relation: Relation,
  { aggregate, column: { name } }: Figure,
  parents: readonly Row[],
  where: Condition | undefined,
): Promise<Part[][]> {
  const member = `_${aggregate === 'avg' ? 'sum' : aggregate}`;
  const asked = { [member]: { [name]: true }, _count: { [name]: true } };
  const found: Row[][] = [];
  for (const condition of childConditions(relation, parents, where))
    found.push(await database.countGroups(relation.target, relation.to, condition, asked));
  const groups = await groupByParent(database, relation, parents, found.flat());
  const partOf = (group: Row): Part => ({
    value: (must(group[member]) as Row)[name],
    count: Number((group._count as Row)[name]),
  });
  return groups.map((group) => group.map(partOf));
}
