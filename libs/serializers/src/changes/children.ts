import { lazy } from '../common/cache.js';
import { groupBy } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { keyOf } from '../database/keys.js';
import { looseKeyOf } from '../database/matching.js';
import { Failure } from '../fields/codec.js';
import { type Identity, identityOf } from '../plan/identity.js';
import { columnLoad } from '../plan/load.js';
import { Fetcher } from '../read/fetcher.js';
import { rowColumns } from '../runtime/columns.js';
import type { Model, Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';
import type { WrittenRelation } from './written-relation.js';

// Validation matches nested items to stored rows, so that each is checked against its own row. Saving matches
// them again under the parent's lock, since the rows may have changed in between. Both use this file.

/** The key that a nested item sent: its columns, what was wrong with it, or nothing if it sent none. */
export type SentKey = ColumnValues | Failure | undefined;

/** What a nested item stands for. */
export type ChildMatch =
  /** A stored row. It is a `duplicate` if an earlier item of the same list has named that row. */
  | { readonly kind: 'stored' | 'duplicate'; readonly row: ColumnValues }
  /** A row that has yet to be created, or a key that names no row which the item may name. */
  | { readonly kind: 'new' | 'unknown'; readonly row?: undefined };

/** The key, unless it is missing or wrong. */
export const validKey = (key: SentKey): ColumnValues | undefined =>
  key instanceof Failure ? undefined : key;

/** How an item of a nested field says which row it means. It never has to repeat its parent's key. */
export function childIdentity({ relation, write, nested }: WrittenRelation): Identity {
  const fromParent = write === 'owned' && relation.side === 'reverse' ? relation.to : [];
  return identityOf(must(nested)(), relation.target, fromParent);
}

/** The related rows that each parent has now, of those that are in scope. A parent that is new has none. */
export async function storedChildren(
  session: Session,
  { relation, options }: WrittenRelation,
  parents: readonly (ColumnValues | undefined)[],
): Promise<ColumnValues[][]> {
  const { target, name } = relation;
  const stored = parents.filter((parent) => parent !== undefined);
  const load = columnLoad(
    target,
    relation.side === 'manyToMany' ? target.key : rowColumns(session.runtime, target),
  );
  const groups = stored.length
    ? await new Fetcher(session).related({ slot: name, relation, load, where: options.where }, stored)
    : [];
  let next = 0;
  return parents.map((parent) => (parent && groups[next++]) ?? []);
}

/**
 * Matches the items of an owned relation among their own parent's rows. `stored` and `keys` have one list for each
 * parent, and so have `matches` and `omitted`, which are the stored rows that no item named.
 */
export async function matchOwned(
  session: Session,
  written: WrittenRelation,
  stored: readonly (readonly ColumnValues[])[],
  keys: readonly (readonly SentKey[])[],
): Promise<{ matches: ChildMatch[][]; omitted: ColumnValues[][] }> {
  const { columns, natural } = childIdentity(written);
  const rowByKey = await namedRows(session, written.relation.target, columns, stored, keys);
  const isSingle = hasOneAtMost(written.relation);
  const omitted: ColumnValues[][] = [];
  const matches = stored.map((rows, parent) => {
    const unnamed = new Set(rows);
    const ofParent = must(keys[parent]).map((sent): ChildMatch => {
      const named = rowByKey.get(sent);
      if (sent && !named && !natural) return { kind: 'unknown' };
      // Where the parent has only one child, the item can mean no other.
      const row = named ?? (isSingle ? rows[0] : undefined);
      if (!row) return { kind: 'new' };
      return { kind: unnamed.delete(row) ? 'stored' : 'duplicate', row };
    });
    omitted.push([...unnamed]);
    return ofParent;
  });
  return { matches, omitted };
}

/** Whether a relation is to one row. So is a list whose foreign key holds a whole key of the child. */
function hasOneAtMost({ list, side, target, to }: Relation): boolean {
  const isHeld = (key: readonly string[]): boolean =>
    key.length > 0 && key.every((name) => to.includes(name));
  return (
    !list ||
    (side === 'reverse' && (isHeld(target.key) || target.uniques.some(({ columns }) => isHeld(columns))))
  );
}

/** The row of its own parent that each key names. If a key differs from a row's only in spelling, the database decides. */
async function namedRows(
  session: Session,
  model: Model,
  columns: readonly string[],
  stored: readonly (readonly ColumnValues[])[],
  keys: readonly (readonly SentKey[])[],
): Promise<Map<SentKey, ColumnValues>> {
  const named = new Map<SentKey, ColumnValues>();
  const alike: { key: ColumnValues; row: ColumnValues; tuple: ColumnValues }[] = [];
  stored.forEach((rows, parent) => {
    const byKey = new Map(rows.map((row) => [keyOf(row, columns), row]));
    const bySpelling = lazy(() => groupBy(rows, (row) => looseKeyOf(row, columns)));
    for (const key of rows.length ? must(keys[parent]).map(validKey) : []) {
      const row = key && byKey.get(keyOf(key, columns));
      if (row) named.set(key, row);
      else if (key)
        for (const other of bySpelling().get(looseKeyOf(key, columns)) ?? [])
          alike.push({ key, row: other, tuple: { ...other, ...key } });
    }
  });
  if (!alike.length) return named;
  const all = [...new Set([...model.key, ...columns])];
  const rowsOf = await session.database.matchByKeys(
    model,
    all,
    alike.map(({ tuple }) => tuple),
    { select: selectOf(all) },
  );
  for (const { key, row, tuple } of alike)
    if (rowsOf(tuple).some((found) => keyOf(found, model.key) === keyOf(row, model.key))) named.set(key, row);
  return named;
}

/** Matches the items of a shared relation among all the rows in scope, with one query for all of them. */
export async function matchShared(
  session: Session,
  written: WrittenRelation,
  keys: readonly SentKey[],
): Promise<ChildMatch[]> {
  const { relation, options } = written;
  const { columns, natural } = childIdentity(written);
  const where = await session.scopeWhere(relation.target, options.where);
  const tuples = keys.map(validKey).filter((key) => key !== undefined);
  const rowsOf = await session.database.matchByKeys(relation.target, columns, tuples, { where });
  return keys.map((sent): ChildMatch => {
    const key = validKey(sent);
    const [row] = key ? rowsOf(key) : [];
    if (row) return { kind: 'stored', row };
    return { kind: !sent || (natural && options.allowCreate) ? 'new' : 'unknown' };
  });
}
