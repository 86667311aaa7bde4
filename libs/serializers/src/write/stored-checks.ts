import { cached } from '../common/cache.js';
import { quote } from '../common/messages.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/database.js';
import { keyOf } from '../database/keys.js';
import { fail, Failure } from '../fields/codec.js';
import { columnsOf, type Field, type Plan } from '../plan/plan.js';
import type { Relation } from '../schema/model.js';
import { joinValues } from '../schema/relations.js';
import { splitData } from './columns.js';
import type { Batch, Item, Validation } from './item.js';
import { type Candidate, findCollisions, tupleOf, uniqueMessage } from './uniqueness.js';

interface ItemCandidate extends Candidate {
  readonly item: Item;
}

export function candidatesOf(run: Validation, { plan, items }: Batch): ItemCandidate[] {
  return items.map((item) => {
    const values = { ...splitData(plan, item.data, run.session.ctx).values, ...item.fixed };
    return { item, values, instance: item.instance, owner: item.parent?.path };
  });
}

interface ForeignKey {
  readonly relation: Relation;
  readonly fields: readonly Field[];
}

const foreignKeys = new WeakMap<Plan, readonly ForeignKey[]>();

/** The foreign keys that a DTO writes as plain columns. */
function foreignKeysOf(plan: Plan): readonly ForeignKey[] {
  return cached(foreignKeys, plan, () => {
    const plain = plan.fields.filter((field) => field.kind === 'value' && field.writable);
    return must(plan.model).relations.flatMap((relation) => {
      const fields = plain.filter((field) =>
        columnsOf(field).some((name) => relation.fields?.includes(name)),
      );
      return fields.length ? [{ relation, fields }] : [];
    });
  });
}

/** A foreign key that is written as a plain column is held to all that its relation would be. */
export async function checkForeignKeys(
  run: Validation,
  { plan }: Batch,
  candidates: readonly ItemCandidate[],
): Promise<void> {
  const { session } = run;
  for (const { relation, fields } of foreignKeysOf(plan)) {
    const { model, from: columns, target, to } = relation;
    const sent = candidates.flatMap((candidate) => {
      const field = fields.find(({ name }) => Object.hasOwn(candidate.item.data, name));
      const tuple = tupleOf(model, columns, candidate);
      const isNew =
        keyOf(tuple, columns) !== undefined &&
        keyOf(tuple, columns) !== keyOf(candidate.instance ?? {}, columns);
      return field && isNew ? [{ item: candidate.item, field, tuple: joinValues(relation, tuple) }] : [];
    });
    if (!sent.length) continue;
    const tuples = sent.map(({ tuple }) => tuple);
    const args = { select: selectOf(to), where: await session.scopeWhere(target) };
    const match = await session.database.matchByKeys(target, to, tuples, args);
    for (const { item, field, tuple } of sent) {
      if (!match(tuple).length)
        run.failField(
          item,
          field,
          fail('does_not_exist', { model: target.name, input: quote(item.data[field.name]) }),
        );
    }
  }
}

/** Checks the unique rules of single fields, or else those of the object as a whole. */
export async function checkUniques(
  run: Validation,
  batch: Batch,
  candidates: readonly ItemCandidate[],
  ofFields: boolean,
): Promise<void> {
  const { plan, relation, deleted, detached = [] } = batch;
  const model = must(plan.model);
  const passed = ofFields ? candidates : candidates.filter(({ item }) => !item.failed);
  for (const rule of plan.uniques) {
    const { field, columns } = rule;
    if (rule.partial || !!field !== ofFields) continue;
    const concerned = passed.filter(({ item, values }) =>
      field ? Object.hasOwn(item.data, field.name) : columns.some((name) => name in values),
    );
    if (!concerned.length) continue;
    const freed =
      relation?.side === 'reverse' && relation.to.some((name) => columns.includes(name)) ? detached : [];
    const leaving = async (): Promise<Row[]> => [...freed, ...((await deleted?.()) ?? [])];
    const failure = new Failure([uniqueMessage(model, rule)]);
    for (const { item } of await findCollisions(run.session, model, rule, concerned, {
      claims: run.claims(),
      leaving,
    })) {
      if (field) run.failField(item, field, failure);
      else run.failObject(item, failure);
    }
  }
}
