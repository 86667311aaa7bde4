import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { isList, isPlainObject } from '../common/type-checks.js';
import type { MaybePromise, Row } from '../common/types.js';
import type { Model } from '../schema/model.js';

/** A Prisma `where`. */
export type Condition = Readonly<Row>;

/** A function of the app's that gives a `where` for each request: a scope, or the `where` option of a relation. */
export type WhereFunction = (ctx: SerializerContext) => MaybePromise<Condition>;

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

/** The condition that all of these hold. It is `undefined` if none of them asks for anything. */
export function allOf(...conditions: readonly (Condition | undefined)[]): Condition | undefined {
  const given = conditions.filter((condition) => condition && Object.keys(condition).length);
  return given.length > 1 ? { AND: given } : given[0];
}

function undefinedAt(value: unknown): string[] | undefined {
  if (value === undefined) return [];
  if (!isList(value) && !isPlainObject(value)) return undefined;
  for (const [key, inner] of Object.entries(value)) {
    const path = undefinedAt(inner);
    if (path) return [key, ...path];
  }
  return undefined;
}

/** Prisma drops an undefined condition, which would widen a scope to every row. */
export function checkCondition(condition: unknown, place: string): Condition {
  if (!isPlainObject(condition))
    throw new DeclarationError(place, 'must give a Prisma where. Give {} for every row.');
  const path = undefinedAt(condition);
  if (path)
    throw new DeclarationError(
      place,
      `'${path.join('.')}' is undefined, which Prisma would take for no condition at all.`,
    );
  return condition;
}
