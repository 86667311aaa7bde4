import { isList, isPlainObject } from '../common/objects.js';
import type { Condition } from '../database/keys.js';
import type { Model } from '../schema/model.js';

/** The condition that no row meets. */
export function nothing(model: Model): Condition {
  const column = model.columns.find(({ type, list }) => type !== 'Boolean' && type !== 'Json' && !list);
  return column ? { [column.name]: { in: [] } } : { OR: [] };
}

const COMBINERS = ['AND', 'OR', 'NOT', 'is', 'isNot', 'some', 'every', 'none'];

/** Prisma drops an empty OR that stands beside another condition, and "any of no teams" would be every row. */
export function keepEmptyOr(model: Model, condition: Condition): Condition {
  if (isList(condition.OR) && !condition.OR.length) return nothing(model);
  const entries = Object.entries(condition).map(([key, value]): [string, unknown] => {
    const field = model.fields.get(key);
    const target = field ? field.kind === 'relation' && field.target : COMBINERS.includes(key) && model;
    const keep = (inner: unknown): unknown =>
      target && isPlainObject(inner) ? keepEmptyOr(target, inner) : inner;
    return [key, isList(value) ? value.map(keep) : keep(value)];
  });
  return Object.fromEntries(entries);
}
