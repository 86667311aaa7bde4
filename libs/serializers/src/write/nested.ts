import { isDeepStrictEqual } from 'node:util';
import { cached, lazy } from '../common/cache.js';
import { kindOf } from '../common/messages.js';
import { isList, isPlainObject, isRecord, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { keyOf } from '../database/keys.js';
import { fail, Failure } from '../fields/codec.js';
import { checkCount } from '../fields/containers.js';
import type { Identity } from '../plan/identity.js';
import type { ObjectField, Plan, RelationField } from '../plan/plan.js';
import { joinValues } from '../schema/relations.js';
import { runHooks } from './callbacks.js';
import { childIdentity, storedChildren } from './children.js';
import { writesNested } from './columns.js';
import { identify, identityData, identityKeys, placed, unknownItem } from './identify.js';
import { type Batch, type Entry, Item, type Validation } from './item.js';

/** One parent's items for a nested field. */
interface Family {
  readonly parent: Item;
  readonly children: readonly Item[];
}

/** The items that still have to be validated, and what their batch should know. */
interface Matched extends Pick<Batch, 'items' | 'deleted' | 'detached'> {
  /** Items that say the same of one shared row as an earlier item, with that item. */
  readonly repeats?: ReadonlyMap<Item, Item>;
}

export function checkList(
  input: unknown,
  field: Pick<ObjectField, 'options'> | undefined,
  limit: number,
): Failure | undefined {
  return isList(input)
    ? checkCount(input.length, field?.options ?? {}, limit)
    : fail('not_a_list', { received: kindOf(input) });
}

function familiesOf(
  run: Validation,
  batch: Batch,
  field: ObjectField | RelationField,
  entries: readonly Entry[],
): Family[] {
  const { nesting, listItems } = run.session.runtime.limits;
  // A Json column is replaced whole, so what goes into it is never partial.
  const inherits = field.kind === 'object' && !field.column;
  const families: Family[] = [];
  for (const { item: parent, input: given } of entries) {
    const input = run.form && field.many && given === '' ? [] : given;
    const partial = inherits && parent.partial;
    const failure =
      batch.depth >= nesting
        ? fail('max_depth', { max: nesting })
        : field.many && checkList(input, field, listItems);
    if (failure) run.failObject(parent, failure, [field.wire], field);
    else if (!field.many) families.push({ parent, children: [new Item(input, partial, parent, field.wire)] });
    else
      families.push({
        parent,
        children: (input as unknown[]).map(
          (child, index) => new Item(child, partial, parent, field.wire, index),
        ),
      });
  }
  return families;
}

function childrenOf(families: readonly Family[]): Item[] {
  const items: Item[] = [];
  for (const { children } of families) for (const child of children) items.push(child);
  return items;
}

function adopt(child: Item, row: Row, identity: Identity): void {
  child.instance = row;
  child.partial = must(child.parent).partial;
  child.data = identityData(identity, row);
}

/** The children of all the families, each with the key that it sent. */
async function keyedChildren(
  { session }: Validation,
  field: RelationField,
  plan: Plan,
  families: readonly Family[],
) {
  const identity = childIdentity(field, plan);
  const all = childrenOf(families);
  const inputs = all.map(({ input }) => input);
  return { identity, all, keys: await identify(session, plan, identity, inputs) };
}

async function matchOwned(
  run: Validation,
  batch: Batch,
  field: RelationField,
  plan: Plan,
  families: readonly Family[],
): Promise<Matched> {
  const { session } = run;
  const { relation, target, onOmit } = field;
  const { identity, all, keys } = await keyedChildren(run, field, plan, families);
  const stored = await storedChildren(
    session,
    field,
    families.map(({ parent }) => parent.instance),
  );
  const omitted: Row[] = [];
  let next = 0;
  families.forEach(({ parent, children }, index) => {
    const rows = new Set(stored[index]);
    const byKey = new Map([...rows].map((row) => [keyOf(row, identity.columns), row]));
    const fixed = relation.side === 'reverse' ? joinValues(relation, parent.instance ?? {}) : undefined;
    for (const child of children) {
      const key = keys[next++];
      child.fixed = fixed;
      const named = key && !(key instanceof Failure) ? byKey.get(keyOf(key, identity.columns)) : undefined;
      // A parent has only one such child, so an object without a key can mean no other.
      const row = named ?? (field.many || (key && !identity.natural) ? undefined : stored[index]?.[0]);
      if (row && !rows.delete(row)) run.failObject(child, placed(identity, fail('duplicate')));
      else if (row) adopt(child, row, identity);
      // A natural key that is wrong is reported by its own field.
      else if (key && !identity.natural) {
        run.failObject(
          child,
          key instanceof Failure ? key : unknownItem(target, identity, child.input, 'does_not_exist.child'),
        );
      }
    }
    for (const row of rows) omitted.push(row);
  });
  const cascades = relation.side === 'reverse' && relation.back.onDelete === 'Cascade';
  const deleted = lazy(async () => {
    const parents = cascades ? ((await batch.deleted?.()) ?? []) : [];
    const orphans = await session.database.findByKeys(
      target,
      relation.to,
      parents.map((row) => joinValues(relation, row)),
    );
    return [...orphans, ...(onOmit === 'delete' ? omitted : [])];
  });
  return {
    items: all.filter(({ failed }) => !failed),
    deleted,
    detached: onOmit === 'detach' ? omitted : [],
  };
}

async function matchShared(
  run: Validation,
  field: RelationField,
  plan: Plan,
  families: readonly Family[],
): Promise<Matched> {
  const { session } = run;
  const { target, options } = field;
  const { identity, all, keys } = await keyedChildren(run, field, plan, families);
  const tuples = keys.filter((key): key is Row => !!key && !(key instanceof Failure));
  const where = await session.scopeWhere(target, options.where);
  const match = await session.database.matchByKeys(target, identity.columns, tuples, { where });
  const keyNames = identityKeys(identity);
  const firsts = new Map<unknown, Item>();
  const repeats = new Map<Item, Item>();
  const items = all.filter((child, index) => {
    const { input } = child;
    const key = keys[index];
    if (!isPlainObject(input)) return true;
    const tuple = key instanceof Failure ? undefined : key;
    const [row] = tuple ? match(tuple) : [];
    const mayWrite = row ? options.allowUpdate : options.allowCreate && identity.natural;
    const first = tuple && mayWrite ? cached(firsts, keyOf(tuple, identity.columns), () => child) : child;
    if (first !== child && isDeepStrictEqual(first.input, input)) {
      repeats.set(child, first);
      return false;
    }
    if (row) {
      adopt(child, row, identity);
      if (!writesNested(field)) child.data = row;
      return !!options.allowUpdate && Object.keys(input).some((name) => !keyNames.includes(name));
    }
    if (options.allowCreate && (!key || identity.natural)) return true;
    const missing = placed(
      identity,
      fail('required'),
      keyNames.find((name) => (input[name] ?? '') === ''),
    );
    run.failObject(
      child,
      key instanceof Failure ? key : key ? unknownItem(target, identity, input, 'does_not_exist') : missing,
    );
    return false;
  });
  return { items, repeats };
}

function matchPlain(field: ObjectField, families: readonly Family[]): Matched {
  if (!field.many) {
    for (const { parent, children } of families) {
      const stored = parent.instance?.[field.column?.name ?? field.name];
      if (isRecord(stored)) must(children[0]).instance = stored;
    }
  }
  return { items: childrenOf(families) };
}

/** Validates a nested field for all the parents of a batch at once. */
export async function readNested(
  run: Validation,
  batch: Batch,
  field: ObjectField | RelationField,
  entries: readonly Entry[],
): Promise<void> {
  const plan = must(field.nested)();
  const families = familiesOf(run, batch, field, entries);
  let matched: Matched;
  if (field.kind === 'object') matched = matchPlain(field, families);
  else if (field.write === 'owned') matched = await matchOwned(run, batch, field, plan, families);
  else matched = await matchShared(run, field, plan, families);
  const relation = field.kind === 'relation' ? field.relation : undefined;
  if (matched.items.length) await run.validateBatch({ ...matched, plan, relation, depth: batch.depth + 1 });
  for (const [item, first] of matched.repeats ?? []) {
    item.data = first.data;
    if (first.failed) run.report(item, [], []);
  }
  for (const { parent, children } of families) {
    if (children.some(({ failed }) => failed)) continue;
    if (!field.many) {
      parent.data[field.name] = must(children[0]).data;
      continue;
    }
    const list = children.map(({ data }) => data);
    const result = plan.hooks.list.length
      ? await runHooks(plan.hooks.list, list, run.contextOf(batch.plan, parent))
      : list;
    if (result instanceof Failure) run.failObject(parent, result, [field.wire]);
    else parent.data[field.name] = result;
  }
}
