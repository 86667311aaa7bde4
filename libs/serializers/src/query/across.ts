import { must } from '../common/type-checks.js';
import { allOf, type Condition, nothing } from '../database/conditions.js';
import { type Column, columnOf, type Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';
import type { PathStep } from './paths.js';

/**
 * The condition that a to-one relation has a row, as a join would find it. Prisma's `isNot: null` will not do: it looks
 * only at the foreign key, and takes one of several columns for empty only if all of them are null.
 */
export function hasRelatedRow(relation: Relation): Condition {
  return { [relation.name]: { is: { NOT: nothing(relation.target) } } };
}

/** The same without a join, where the foreign key can tell: a null in any of its columns means that there is no row. */
function isFilled(relation: Relation): Condition {
  const { fields = [], model, nullable } = relation;
  if (!nullable) return {};
  const columns = fields.filter((name) => columnOf(model, name).nullable);
  return columns.length
    ? Object.fromEntries(columns.map((name) => [name, { not: null }]))
    : hasRelatedRow(relation);
}

/**
 * Replaces a related row's key with the foreign key that holds the same value, where there is one, to spare a join.
 */
export function withoutLastJoin(
  steps: readonly PathStep[],
  column: Column,
): { steps: readonly PathStep[]; column: Column } {
  const relation = steps.at(-1)?.relation;
  return relation?.side === 'forward' && relation.to.join() === column.name
    ? { steps: steps.slice(0, -1), column: columnOf(relation.model, must(relation.from[0])) }
    : { steps, column };
}

/** The condition that some row at the end of the steps meets `leaf`. Only rows within scope count, at every step. */
export async function across(
  session: Session,
  steps: readonly PathStep[],
  leaf: Condition,
): Promise<Condition> {
  let condition = leaf;
  for (const { relation, where } of steps.toReversed()) {
    const inner = allOf(condition, await session.scopeWhere(relation.target, where));
    if (relation.list) condition = { [relation.name]: { some: inner ?? {} } };
    // Prisma takes an empty `is` for no condition, where it should ask that the row exist.
    else if (inner) condition = { [relation.name]: { is: inner } };
    else condition = isFilled(relation);
  }
  return condition;
}

/** Whether a scope or a field's `where` narrows any of the steps for this request. */
export async function isScoped(session: Session, steps: readonly PathStep[]): Promise<boolean> {
  for (const { relation, where } of steps) if (await session.scopeWhere(relation.target, where)) return true;
  return false;
}

/** The condition that no row at the end of the steps meets `leaf`. */
export async function notAcross(
  session: Session,
  steps: readonly PathStep[],
  leaf: Condition,
): Promise<Condition> {
  const condition = await across(session, steps, leaf);
  const first = steps[0]?.relation;
  if (!first?.back.list || first.list || !(await isScoped(session, steps))) return { NOT: condition };
  // In SQL a scope that compares a null is neither true nor false, and neither is its NOT. So it is asked through a
  // subquery, which is always one of the two.
  return { NOT: { [first.name]: { is: { [first.back.name]: { some: condition } } } } };
}
