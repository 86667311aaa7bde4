import { assignmentsOf, mismatchOf, missingKey } from '../changes/mismatch.js';
import { findCollisions, uniqueMessage } from '../changes/uniqueness.js';
import { DeclarationError } from '../common/declaration-error.js';
import { BuiltInError, NON_FIELD_ERRORS } from '../common/errors.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { columnsOf, isVisible, type Plan } from '../plan/plan.js';
import { isRequired } from '../schema/implied.js';
import type { Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { saveError } from './errors.js';
import type { Change } from './write.js';

// What validation could not check, since hooks and nested saves have added to the data since.

/**
 * Refuses a relation whose foreign key has ended up only partly its own. Validation could not know the key of a row
 * that was saved since, nor what a hook would add. `targets` are the nested rows that were saved for this change.
 */
export function checkMismatches(
  session: Session,
  plan: Plan,
  change: Change,
  targets?: ReadonlyMap<Relation, ColumnValues>,
): void {
  const { data, values, instance, fixed = {}, path } = change;
  const assignments = assignmentsOf(plan, data, session.ctx, targets);
  const isSetAlone = (name: string): boolean =>
    name in fixed || assignments.some((each) => !each.relation && each.columns.includes(name));
  for (const assignment of assignments) {
    const { relation, columns, wire, field } = assignment;
    if (!relation || !assignment.values) continue;
    // A hook may well replace a whole foreign key, as it does with `{ ...data, authorId }`.
    const message =
      columns.length === 1 || columns.every(isSetAlone)
        ? missingKey(relation, assignment.values)
        : mismatchOf(plan, assignment, assignments, values, {
            fixed,
            instance: targets?.has(relation) ? instance : undefined,
          });
    if (message) throw saveError(session, [...path, wire], message, field);
  }
}

/**
 * Checks each `uniqueTogether` that has no constraint in the database, and has a column that no field writes.
 * A hook may have set that column since validation, and nothing else would notice a clash.
 */
export async function checkUnenforcedRules(
  session: Session,
  plan: Plan,
  changes: readonly Change[],
): Promise<void> {
  const model = must(plan.model);
  const isWritten = (name: string): boolean =>
    plan.fields.some((field) => field.writable && columnsOf(field).includes(name));
  for (const rule of plan.uniques) {
    if (rule.key || rule.columns.every(isWritten)) continue;
    const [first] = await findCollisions(session, model, rule, changes, { claims: new Map() });
    if (first) throw saveError(session, [...first.path, NON_FIELD_ERRORS], uniqueMessage(model, rule));
  }
}

/** Refuses a new row that lacks a required column, and blames the client only if the client could have sent it. */
export function checkRequired(session: Session, plan: Plan, { values, path }: Change): void {
  const model = must(plan.model);
  const column = model.columns.find((each) => isRequired(each) && (values[each.name] ?? null) === null);
  if (!column) return;
  const field = plan.fields.find(
    (each) => each.writable && !each.hidden && columnsOf(each).includes(column.name),
  );
  // The caller cannot be asked for a field that it may not know of.
  if (field && !isVisible(field, session.ctx)) throw new BuiltInError(403, 'permission_denied');
  if (field) throw saveError(session, [...path, field.wire], { key: 'required' }, field);
  throw new DeclarationError(
    plan.name,
    `cannot create a ${model.name} without '${column.name}'. Add the field, or pass it in \`extra\`.`,
  );
}
