import { must } from '../common/type-checks.js';
import { keyConditions, keyOf, sameValue } from '../database/keys.js';
import { substituteKeys } from '../database/row-identity.js';
import { columnLoad, type Load, type LoadedRow, type RelationLoad, setRelation } from '../plan/load.js';
import { isSet } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import type { Finder } from './finder.js';
import { sqlClientOf } from './sql/reader.js';

/** The queries that Prisma's way takes for the relations and counts of a load. */
const queriesFor = ({ relations, counts }: Load): number =>
  relations.reduce((sum, { load }) => sum + 1 + queriesFor(load), counts.length);

/**
 * Gives rows that we already have, as after a write, the relations and counts that all of them lack, in one statement.
 * It returns the relations that it has filled. It fills none unless the rows are stored with the very foreign keys that
 * they have here, since the app may have changed or made them up.
 */
export async function readBack(
  session: Session,
  finder: Finder,
  whole: Load,
  rows: readonly LoadedRow[],
  isLacking: (branch: RelationLoad) => boolean,
): Promise<readonly RelationLoad[]> {
  const { model } = whole;
  const { key } = model;
  if (!rows.length || queriesFor(whole) < 2 || !sqlClientOf(session, model)) return [];
  const relations = whole.relations.filter(
    (branch) => isLacking(branch) && rows.some((row) => isSet(branch.relation, row)),
  );
  const counts = whole.counts.filter(({ slot }) => rows.every((row) => row[slot] === undefined));
  const joining = [...relations, ...counts].flatMap(({ relation }) => relation.from);
  const load = { ...columnLoad(model, [...new Set([...key, ...joining])]), relations, counts };
  // Keys of several columns would make a new statement for each number of rows.
  const hasPlainKey = (key.length === 1 || rows.length === 1) && !substituteKeys(model).length;
  if (queriesFor(load) < 2 || !hasPlainKey || rows.some((row) => keyOf(row, key) === undefined)) return [];
  const [where, more] = keyConditions(model, key, rows);
  const found = more ? undefined : await finder.ask(load, { where }, { atMost: rows.length });
  const byKey = new Map(found?.rows.map((stored) => [keyOf(stored, key), stored]));
  const isStored = (row: LoadedRow): boolean => {
    const stored = byKey.get(keyOf(row, key));
    return !!stored && joining.every((name) => sameValue(stored[name], row[name]));
  };
  if (!found || !rows.every(isStored)) return [];
  await finder.finish(found);
  for (const row of rows) {
    const stored: LoadedRow = must(byKey.get(keyOf(row, key)));
    for (const branch of relations) setRelation(whole, branch, row, stored[branch.slot]);
    for (const { slot } of counts) row[slot] = stored[slot];
  }
  return relations;
}
