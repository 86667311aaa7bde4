import { assignmentsOf, mayMismatch, mismatchOf } from '../changes/mismatch.js';
import { splitData } from '../changes/split-data.js';
import { type Candidate, findCollisions, uniqueMessage, valuesAfterWrite } from '../changes/uniqueness.js';
import { cached } from '../common/cache.js';
import { quote } from '../common/messages.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { keyOf } from '../database/keys.js';
import { fail, Failure } from '../fields/codec.js';
import { columnsOf, type Field, type Plan, type UniqueRule } from '../plan/plan.js';
import type { Relation } from '../schema/model.js';
import { joinValues } from '../schema/relations.js';
import type { Item, ItemGroup } from './item.js';
import type { Validation } from './validation.js';

/** An item as the row that it would become. */
interface ItemCandidate extends Candidate {
  readonly item: Item;
}

/** A foreign key that a DTO writes as plain columns, such as `authorId`, with the fields for them. */
interface PlainForeignKey {
  readonly relation: Relation;
  readonly fields: readonly Field[];
}

/** Checks what only the stored rows can tell: that foreign keys lead somewhere, and that unique values are free. */
export async function checkAgainstDatabase(validation: Validation, group: ItemGroup): Promise<void> {
  const { plan, items } = group;
  const { session } = validation;
  const candidates = await session.map(items, (item): ItemCandidate => {
    const { values } = splitData(plan, item.data, session.ctx, item);
    return {
      item,
      values,
      instance: item.instance,
      owner: item.parent?.path,
    };
  });
  if (mayMismatch(plan))
    await session.map(candidates, (candidate) => {
      checkSharedColumns(validation, plan, candidate);
    });
  for (const key of plainForeignKeys(plan)) await checkForeignKey(validation, key, candidates);
  for (const rule of plan.uniques) if (rule.field) await checkUnique(validation, group, rule, candidates);
  // A rule over several fields is about the whole object, and so waits until each of its fields has passed.
  const passed = candidates.filter(({ item }) => !item.failed);
  for (const rule of plan.uniques) if (!rule.field) await checkUnique(validation, group, rule, passed);
}

/** Fails a field that disagrees with another about a column. A field that has failed already would pass for one not sent. */
function checkSharedColumns(validation: Validation, plan: Plan, { item, values }: ItemCandidate): void {
  const assignments = item.failed ? [] : assignmentsOf(plan, item.data, validation.session.ctx);
  for (const assignment of assignments.toReversed()) {
    const { field } = assignment;
    const message = field?.writable && mismatchOf(plan, assignment, assignments, values, item);
    if (!message) continue;
    validation.failField(item, field, new Failure([message]));
    return;
  }
}

const foreignKeysByPlan = new WeakMap<Plan, readonly PlainForeignKey[]>();

function plainForeignKeys(plan: Plan): readonly PlainForeignKey[] {
  return cached(foreignKeysByPlan, plan, () => {
    const plain = plan.fields.filter((field) => field.kind === 'value' && field.writable);
    return must(plan.model).relations.flatMap((relation) => {
      const fields = plain.filter((field) =>
        columnsOf(field).some((name) => relation.fields?.includes(name)),
      );
      return fields.length ? [{ relation, fields }] : [];
    });
  });
}

/** The row that a plain foreign key names has to exist and be in scope, as it would for a relation field. */
async function checkForeignKey(
  validation: Validation,
  { relation, fields }: PlainForeignKey,
  candidates: readonly ItemCandidate[],
): Promise<void> {
  const { session } = validation;
  const { model, from, target, to } = relation;
  const changed = candidates.flatMap((candidate) => {
    const { item, instance = {} } = candidate;
    const field = fields.find(({ name }) => Object.hasOwn(item.data, name));
    const after = valuesAfterWrite(model, from, candidate);
    const key = keyOf(after, from);
    const isNew = key !== undefined && key !== keyOf(instance, from);
    return field && isNew ? [{ item, field, tuple: joinValues(relation, after) }] : [];
  });
  if (!changed.length) return;
  const tuples = changed.map(({ tuple }) => tuple);
  const args = { select: selectOf(to), where: await session.scopeWhere(target) };
  const rowsOf = await session.database.matchByKeys(target, to, tuples, args);
  for (const { item, field, tuple } of changed) {
    if (rowsOf(tuple).length) continue;
    validation.failField(
      item,
      field,
      fail('does_not_exist', { model: target.name, input: quote(item.data[field.name]) }),
    );
  }
}

async function checkUnique(
  validation: Validation,
  { plan, relation, deleted, detached = [], overtaken }: ItemGroup,
  rule: UniqueRule,
  candidates: readonly ItemCandidate[],
): Promise<void> {
  const { field, columns } = rule;
  const concerned = candidates.filter(({ item, values }) =>
    field ? Object.hasOwn(item.data, field.name) : columns.some((name) => name in values),
  );
  // Only the database knows which rows a partial index holds for.
  if (rule.partial || !concerned.length) return;
  // Detaching a row clears its foreign key, which frees any unique key that has those columns.
  const freed =
    relation?.side === 'reverse' && relation.to.some((name) => columns.includes(name)) ? detached : [];
  const leaving = async (): Promise<ColumnValues[]> => [...freed, ...((await deleted?.()) ?? [])];
  const model = must(plan.model);
  const colliding = await findCollisions(validation.session, model, rule, concerned, {
    claims: validation.claims(),
    leaving,
  });
  const clashing = colliding.map(({ item }) => item);
  // Saving will find the row that such an item names.
  const excused = new Set(clashing.length ? await overtaken?.(clashing) : []);
  for (const item of clashing.filter((each) => !excused.has(each))) {
    const failure = new Failure([uniqueMessage(model, rule)]);
    if (field) validation.failField(item, field, failure);
    else validation.failObject(item, failure);
  }
}
