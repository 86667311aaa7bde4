import { findCollisions, uniqueMessage } from '../changes/uniqueness.js';
import { DeclarationError } from '../common/declaration-error.js';
import { BuiltInError, NON_FIELD_ERRORS } from '../common/errors.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { sameValue } from '../database/keys.js';
import { columnsOf, isVisible, type Plan } from '../plan/plan.js';
import { isRequired } from '../schema/implied.js';
import { columnOf, type Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { rethrowAtField, saveError } from './errors.js';
import { hasUploads, storeUploads } from './files.js';
import type { Change } from './write.js';

/** Updates or creates the rows themselves, without their relations, and gives them back in the same order. */
export async function writeRows(
  session: Session,
  plan: Plan,
  changes: readonly Change[],
): Promise<ColumnValues[]> {
  const model = must(plan.model);
  await checkUnenforcedRules(session, plan, changes);
  const rows = new Map<Change, ColumnValues>();
  const blame = (change: Change) => (error: unknown) => rethrowAtField(session, plan, change.path, error);
  for (const change of changes) {
    if (hasUploads(change.values)) await storeUploads(session, model, change.values);
    if (change.instance)
      rows.set(change, await updateRow(session, model, change, change.instance).catch(blame(change)));
    else checkRequired(session, plan, change);
  }
  const creates = changes.filter(({ instance }) => !instance);
  const created =
    creates.length > 1
      ? await session.database.tryCreateMany(
          model,
          creates.map(({ values }) => values),
        )
      : undefined;
  // If the database refused them together, creating them one by one finds the one to blame.
  for (const [index, change] of creates.entries())
    rows.set(
      change,
      created?.[index] ??
        (await session.database.create(model, change.values).then(undefined, blame(change))),
    );
  return changes.map((change) => must(rows.get(change)));
}

async function updateRow(
  { database }: Session,
  model: Model,
  { values, relations, fresh, parked = {} }: Change,
  instance: ColumnValues,
): Promise<ColumnValues> {
  const isSame = (name: string): boolean =>
    (!!fresh || model.key.includes(name)) &&
    sameValue(values[name], instance[name]) &&
    // A Json column may go from an object to the text of that object.
    (columnOf(model, name).type !== 'Json' || typeof values[name] === typeof instance[name]);
  const changed = {
    ...pick(instance, Object.keys(parked)),
    ...Object.fromEntries(Object.entries(values).filter(([name]) => !isSame(name))),
  };
  const hasChildren = [...relations.keys()].some(({ relation }) => relation.side !== 'forward');
  // Updating the parent locks it, so that two replacements of its children cannot mix.
  if (hasChildren && !Object.keys(changed).length) {
    const stamp = fresh ? undefined : model.columns.find(({ generated }) => generated === 'updatedAt');
    if (stamp) changed[stamp.name] = new Date();
    else if (fresh) await database.lock(model, instance);
    else for (const name of model.key) changed[name] = instance[name];
  }
  return Object.keys(changed).length ? database.update(model, instance, changed) : instance;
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
