import { mismatchOf, statementsOf } from '../changes/mismatch.js';
import { findCollisions, uniqueMessage } from '../changes/uniqueness.js';
import { writesNested, type WrittenRelation } from '../changes/written-relation.js';
import { DeclarationError } from '../common/declaration-error.js';
import { BuiltInError, NON_FIELD_ERRORS } from '../common/errors.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { blamedColumns, databaseErrorOf } from '../database/errors.js';
import { columnsOf, isVisible, type Plan } from '../plan/plan.js';
import { isRequired } from '../schema/implied.js';
import type { Model, Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { changedValues, needsLock } from './changed-values.js';
import { rethrowAtField, rethrowAtRelation, saveError } from './errors.js';
import { hasUploads, storeUploads } from './files.js';
import { type Change, changeOf, saveHooksOf, type Write } from './write.js';

/** Whether saving is one INSERT or UPDATE and nothing else, which needs no transaction. */
export function isOneStatement(session: Session, plan: Plan, writes: readonly Write[]): boolean {
  const [write, another] = writes;
  if (!write || another || !plan.model || session.runtime.scopeOf(plan.model)) return false;
  const change = changeOf(session, plan, write);
  const onlySetsKey = (written: WrittenRelation): boolean =>
    written.relation.side === 'forward' && !writesNested(written);
  return (
    !saveHooksOf(plan, write).length &&
    [...change.relations.keys()].every(onlySetsKey) &&
    !hasUploads(change.values) &&
    !needsLock(plan, change)
  );
}

/** A row as a write has left it. */
export interface WrittenRow {
  readonly row: ColumnValues;
  /** False if the row had all its values already, so that nothing was sent. */
  readonly isChanged: boolean;
}

/** Updates or creates the rows themselves, with at most one call for each, and gives them back in the same order. */
export async function writeRows(
  session: Session,
  plan: Plan,
  changes: readonly Change[],
): Promise<WrittenRow[]> {
  const { database } = session;
  const model = must(plan.model);
  await checkUnenforcedRules(session, plan, changes);
  const written = new Map<Change, WrittenRow>();
  const blame = (change: Change) => (error: unknown) => rethrowFor(session, plan, change, error);
  for (const change of changes) {
    if (hasUploads(change.values)) await storeUploads(session, model, change.values);
    if (change.instance)
      written.set(change, await updateRow(session, plan, change, change.instance).catch(blame(change)));
    else checkRequired(session, plan, change);
  }
  const creates = changes.filter(({ instance }) => !instance);
  // An INSERT of many rows cannot connect them. If the database refuses one, creating them in turn finds the row to blame.
  const isTogether = creates.length > 1 && creates.every(({ manyToMany }) => !manyToMany.length);
  const created = isTogether
    ? await database.tryCreateMany(
        model,
        creates.map(({ values }) => values),
      )
    : undefined;
  for (const [index, change] of creates.entries()) {
    const { values, manyToMany } = change;
    const row: ColumnValues =
      created?.[index] ??
      (await database
        .create(model, values, manyToMany.length ? manyToMany : undefined)
        .then(undefined, blame(change)));
    written.set(change, { row, isChanged: true });
  }
  return changes.map((change) => must(written.get(change)));
}

async function updateRow(
  { database }: Session,
  plan: Plan,
  change: Change,
  instance: ColumnValues,
): Promise<WrittenRow> {
  const model = must(plan.model);
  const { manyToMany, locked } = change;
  const values = changedValues(plan, change, instance);
  // A row that the lock did not find is gone, or an extension hides it from reads. Only a write can tell which.
  if (!Object.keys(values).length && locked === null) Object.assign(values, pick(instance, model.key));
  if (!Object.keys(values).length && manyToMany.length) Object.assign(values, newStamps(model, change));
  if (!Object.keys(values).length && !manyToMany.length) return { row: locked ?? instance, isChanged: false };
  return { row: await database.update(model, instance, values, manyToMany), isChanged: true };
}

/** The `@updatedAt` for a row whose related rows have changed. Only the row that the caller named gets one. */
export function newStamps(model: Model, { fresh }: Change): ColumnValues {
  const stamps = fresh ? [] : model.columns.filter(({ generated }) => generated === 'updatedAt');
  return Object.fromEntries(stamps.map(({ name }) => [name, new Date()]));
}

/** The row itself is new or locked, so where the database misses a row and names no column, it is one to connect. */
function rethrowFor(
  session: Session,
  plan: Plan,
  { path, manyToMany, locked }: Change,
  error: unknown,
): never {
  const refusal = databaseErrorOf(error);
  const connecting = manyToMany.find(({ connect }) => connect?.length);
  const missesRow =
    refusal?.kind === 'missing' ||
    (refusal?.kind === 'reference' && !blamedColumns(refusal, must(plan.model)));
  if (connecting && missesRow && locked !== null) rethrowAtRelation(session, connecting.path, error);
  rethrowAtField(session, plan, path, error);
}

/**
 * Refuses a relation whose foreign key has ended up only partly its own. Validation could not know the key of a row
 * that was saved since, nor what a hook would add. `targets` are the nested rows that were saved for this change.
 */
export function checkForeignKeys(
  session: Session,
  plan: Plan,
  change: Change,
  targets?: ReadonlyMap<Relation, ColumnValues>,
): void {
  const { data, values, instance, fixed = {}, path } = change;
  const statements = statementsOf(plan, data, session.ctx, targets);
  const isSetAlone = (name: string): boolean =>
    name in fixed || statements.some((each) => !each.relation && each.columns.includes(name));
  for (const statement of statements) {
    const { relation, columns, wire, field } = statement;
    // A hook may well replace a whole foreign key, as it does with `{ ...data, authorId }`.
    if (!relation || !statement.values || columns.length === 1 || columns.every(isSetAlone)) continue;
    const message = mismatchOf(plan, statement, statements, values, {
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
async function checkUnenforcedRules(session: Session, plan: Plan, changes: readonly Change[]): Promise<void> {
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
function checkRequired(session: Session, plan: Plan, { values, path }: Change): void {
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
