import { AnyNull } from '@prisma/client/runtime/client';
import { quote } from '../common/messages.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { type Condition, nothing } from '../database/conditions.js';
import { fail, type Failure } from '../fields/codec.js';
import { comparesAlike } from '../read/text-keys.js';
import type { Column } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { across, isScoped, notAcross, withoutLastJoin } from './across.js';
import type { Criterion } from './criterion.js';
import type { PathStep, QueryPath } from './paths.js';

/** What a filter compares. */
export interface FilterTarget {
  readonly path: QueryPath;
  /** The column at the end of the path. Where the path ends at a relation, it is the key of the related model. */
  readonly column: Column;
}

/**
 * Where to compare: at the end of the path, or in the foreign key before it, which spares a join. A foreign key says
 * nothing of the related row's scope, so under one it serves only for keys that `areInScope`.
 */
async function comparedColumn(
  session: Session,
  { path: { steps }, column }: FilterTarget,
  areInScope = false,
): Promise<{ steps: readonly PathStep[]; column: Column }> {
  const last = steps.at(-1);
  const needsJoin =
    last && (!comparesAlike(last.relation) || (!areInScope && (await isScoped(session, [last]))));
  return needsJoin ? { steps, column } : withoutLastJoin(steps, column);
}

/** The rows whose value at the end of the path meets `test`, which is a Prisma filter such as `{ gt: 5 }`. */
export async function compared(session: Session, target: FilterTarget, test: Row): Promise<Criterion> {
  const end = await comparedColumn(session, target);
  return { where: await across(session, end.steps, { [end.column.name]: test }) };
}

function equalsAny({ name, type }: Column, values: readonly unknown[]): Condition {
  if (values.length === 1) return { [name]: values[0] };
  // Prisma has no `in` for a boolean.
  return type === 'Boolean' ? { OR: values.map((value) => ({ [name]: value })) } : { [name]: { in: values } };
}

function hasAny({ name, type }: Column, values: readonly unknown[]): Condition {
  // Prisma's `hasSome` sends bytes and times of day in a form that the database does not take.
  if (type !== 'Bytes' && type !== 'DateTime') return { [name]: { hasSome: values } };
  return { OR: values.map((has) => ({ [name]: { has } })) };
}

/** The rows that have any of the values. For a relation the values are keys, and each has to name a row. */
export async function oneOf(
  session: Session,
  target: FilterTarget,
  values: readonly unknown[],
): Promise<Criterion | Failure> {
  const { path, column } = target;
  if (column.list) return { where: await across(session, path.steps, hasAny(column, values)) };
  const missing = path.column ? undefined : await checkKeys(session, must(path.steps.at(-1)), column, values);
  if (missing) return missing;
  const end = await comparedColumn(session, target, !path.column);
  return { where: await across(session, end.steps, equalsAny(end.column, values)) };
}

/** The rows that have none of the values. Unlike SQL's `<>`, it keeps those that have no value at all. */
export async function noneOf(
  session: Session,
  target: FilterTarget,
  values: readonly unknown[],
): Promise<Criterion> {
  const { steps, column } = await comparedColumn(session, target);
  const hasValue = column.nullable ? [{ [column.name]: { not: null } }] : [];
  return { where: await notAcross(session, steps, { AND: [equalsAny(column, values), ...hasValue] }) };
}

/** The condition that a path has no value, or has one. An empty list and a row out of scope count as none. */
export async function nullCondition(
  session: Session,
  { path: { steps, column } }: FilterTarget,
  isNull: boolean,
): Promise<Condition> {
  let filled: Condition = {};
  if (column?.list) filled = { NOT: { [column.name]: { equals: null } }, [column.name]: { isEmpty: false } };
  else if (column?.nullable) filled = { [column.name]: { not: column.type === 'Json' ? AnyNull : null } };
  const present = await across(session, steps, filled);
  if (!isNull) return present;
  return Object.keys(present).length
    ? notAcross(session, steps, filled)
    : nothing(steps[0]?.relation.model ?? must(column).model);
}

/**
 * Fails if a value is not the key of a related row. A row out of scope gets the same answer as one that does not
 * exist.
 */
async function checkKeys(
  session: Session,
  { relation, where }: PathStep,
  { name }: Column,
  values: readonly unknown[],
): Promise<Failure | undefined> {
  const tuples = values.map((value) => ({ [name]: value }));
  const args = { select: selectOf([name]), where: await session.scopeWhere(relation.target, where) };
  const match = await session.database.matchByKeys(relation.target, [name], tuples, args);
  const missing = tuples.find((tuple) => !match(tuple).length);
  return missing && fail('invalid_choice', { input: quote(missing[name]) });
}
