import { isDeepStrictEqual } from 'node:util';
import {
  childIdentity,
  matchOwned,
  matchShared,
  type SentKey,
  storedChildren,
  validKey,
} from '../changes/children.js';
import { writesNested } from '../changes/written-relation.js';
import { cached, lazy } from '../common/cache.js';
import { regroup } from '../common/lists.js';
import { isPlainObject, isRecord, must } from '../common/type-checks.js';
import type { ColumnValues, Row } from '../common/types.js';
import { keyOf } from '../database/keys.js';
import { fail, Failure } from '../fields/codec.js';
import type { Identity } from '../plan/identity.js';
import type { ObjectField, RelationField } from '../plan/plan.js';
import type { Relation } from '../schema/model.js';
import { joinValues } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import { childrenOf, type Family, type NestedField } from './families.js';
import { atKey, identify, identityData, identityKeys, unknownKey } from './identify.js';
import type { Item, ItemGroup } from './item.js';
import type { Validation } from './validation.js';

/** The nested items that have to be validated. One that only names a shared row is not among them. */
interface ChildGroup extends ItemGroup {
  /** Items that say exactly what an earlier item says of one shared row, each with that earlier item. */
  readonly repeats?: ReadonlyMap<Item, Item>;
}

type Matched = Omit<ChildGroup, 'plan' | 'depth' | 'relation'>;

/** Gives each nested item the stored row that it updates, and fails those whose key is wrong. */
export async function matchChildren(
  validation: Validation,
  parents: ItemGroup,
  field: NestedField,
  families: readonly Family[],
): Promise<ChildGroup> {
  const [plan, depth] = [must(field.nested)(), parents.depth + 1];
  if (field.kind === 'object') return { plan, depth, items: plainItems(field, families) };
  const inputs = childrenOf(families).map(({ input }) => input);
  const keys = await identify(validation.session, plan, childIdentity(field), inputs);
  const matched = await (field.write === 'owned'
    ? ownedItems(validation, parents, field, families, keys)
    : sharedItems(validation, field, families, keys));
  return { plan, depth, relation: field.relation, ...matched };
}

/** A plain nested object has no row of its own. Its instance is whatever the parent's instance holds there. */
function plainItems(field: ObjectField, families: readonly Family[]): Item[] {
  for (const { parent, children } of field.many ? [] : families) {
    const stored = parent.instance?.[field.column?.name ?? field.name];
    if (isRecord(stored)) must(children[0]).instance = stored;
  }
  return childrenOf(families);
}

function setInstance(child: Item, row: ColumnValues, identity: Identity): void {
  child.instance = row;
  child.partial = must(child.parent).partial;
  child.data = identityData(identity, row);
}

async function ownedItems(
  validation: Validation,
  parents: ItemGroup,
  field: RelationField,
  families: readonly Family[],
  allKeys: readonly SentKey[],
): Promise<Matched> {
  const { session } = validation;
  const { relation, target, onOmit } = field;
  const identity = childIdentity(field);
  const keys = regroup(
    allKeys,
    families.map(({ children }) => children),
  );
  const stored = await storedChildren(
    session,
    field,
    families.map(({ parent }) => parent.instance),
  );
  const { matches, omitted } = await matchOwned(session, field, stored, keys);
  families.forEach(({ parent, children }, family) => {
    const fixed = relation.side === 'reverse' ? joinValues(relation, parent.instance ?? {}) : undefined;
    children.forEach((child, index) => {
      const [match, key] = [must(matches[family]?.[index]), keys[family]?.[index]];
      child.fixed = fixed;
      if (match.kind === 'stored') setInstance(child, match.row, identity);
      if (match.kind === 'duplicate') validation.failObject(child, atKey(identity, fail('duplicate')));
      if (match.kind === 'unknown')
        validation.failObject(
          child,
          key instanceof Failure ? key : unknownKey(target, identity, child.input, 'does_not_exist.child'),
        );
    });
  });
  const deleted = lazy(async () => [
    ...(await deletedByCascade(session, relation, parents)),
    ...(onOmit === 'delete' ? omitted.flat() : []),
  ]);
  const items = childrenOf(families).filter(({ failed }) => !failed);
  return { items, deleted, detached: onOmit === 'detach' ? omitted.flat() : [] };
}

/** The children that the database will delete along with the rows that this write deletes one level up. */
async function deletedByCascade(
  session: Session,
  relation: Relation,
  parents: ItemGroup,
): Promise<ColumnValues[]> {
  if (relation.side !== 'reverse' || relation.back.onDelete !== 'Cascade') return [];
  const tuples = ((await parents.deleted?.()) ?? []).map((row) => joinValues(relation, row));
  return session.database.findByKeys(relation.target, relation.to, tuples);
}

async function sharedItems(
  validation: Validation,
  field: RelationField,
  families: readonly Family[],
  keys: readonly SentKey[],
): Promise<Matched> {
  const { allowCreate = false, allowUpdate = false } = field.options;
  const identity = childIdentity(field);
  const keyNames = identityKeys(identity);
  const matches = await matchShared(validation.session, field, keys);
  const firstByKey = new Map<unknown, Item>();
  const repeats = new Map<Item, Item>();
  const items = childrenOf(families).filter((child, index) => {
    const { input } = child;
    // Validating it will say that it is no object.
    if (!isPlainObject(input)) return true;
    const { kind, row } = must(matches[index]);
    const key = validKey(keys[index]);
    const mayWrite = row ? allowUpdate : kind === 'new' && allowCreate;
    const first = key && mayWrite ? cached(firstByKey, keyOf(key, identity.columns), () => child) : child;
    if (first !== child && isDeepStrictEqual(first.input, input)) {
      repeats.set(child, first);
      return false;
    }
    if (row) {
      setInstance(child, row, identity);
      // A row that is only connected stands in the data as itself, as it does for a key.
      if (!writesNested(field)) child.data = { ...(row as Row) };
      return mayWrite && Object.keys(input).some((name) => !keyNames.includes(name));
    }
    if (!mayWrite) validation.failObject(child, whyUnmatched(field, input, keys[index]));
    return mayWrite;
  });
  const keyByItem = new Map(childrenOf(families).map((child, index) => [child, keys[index]]));
  const overtaken = async (clashing: readonly Item[]): Promise<Item[]> => {
    const fresh = clashing.filter(({ instance }) => !instance);
    const now = await matchShared(
      validation.session,
      field,
      fresh.map((item) => keyByItem.get(item)),
    );
    return fresh.filter((_, index) => now[index]?.row);
  };
  return { items, repeats, overtaken: allowCreate ? overtaken : undefined };
}

/** The error for an item that names no shared row, and may not create one. */
function whyUnmatched(field: RelationField, input: Row, key: SentKey): Failure {
  const identity = childIdentity(field);
  if (key instanceof Failure) return key;
  if (key) return unknownKey(field.target, identity, input, 'does_not_exist');
  const missing = identityKeys(identity).find((name) => (input[name] ?? '') === '');
  return atKey(identity, fail('required'), missing);
}
