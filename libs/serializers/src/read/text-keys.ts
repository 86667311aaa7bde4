import { groupBy } from '../common/lists.js';
import type { ColumnValues } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { allOf, type Condition } from '../database/conditions.js';
import type { Database } from '../database/database.js';
import { keyConditions, keyOf, readConditions } from '../database/keys.js';
import { type Column, columnOf, type Relation } from '../schema/model.js';
import { joinValues } from '../schema/relations.js';

// A database may take two spellings for one key: under citext, most of MySQL's collations, SQLite's NOCASE or the
// padding of CHAR. A foreign key can then be spelt otherwise than the key that it points at.

const keyColumns = ({ model, from }: Relation): Column[] => from.map((name) => columnOf(model, name));

/** Whether a relation joins by text. Prisma's schema does not show collations, so any text may have a loose one. */
export function joinsByText(relation: Relation): boolean {
  return keyColumns(relation).some(({ type, native }) => type === 'String' && native?.[0] !== 'Uuid');
}

/**
 * Whether a foreign key is sure to compare as the key that it points at does, and so can be searched in its place.
 * In SQLite the key may have a collation that the foreign key lacks, and elsewhere a CHAR may be held in a VARCHAR.
 */
export function comparesAlike(relation: Relation): boolean {
  if (relation.side === 'manyToMany' || !joinsByText(relation)) return true;
  const types = (end: Relation): string =>
    keyColumns(end)
      .map(({ native }) => native?.[0])
      .join();
  return relation.model.provider !== 'sqlite' && types(relation) === types(relation.back);
}

/** Conditions that between them match the rows whose foreign key points at any of the parents, and that meet `where`. */
export function childConditions(
  relation: Relation,
  parents: readonly ColumnValues[],
  where: Condition | undefined,
): (Condition | undefined)[] {
  const { model, target, from, to, back } = relation;
  if (comparesAlike(relation))
    return readConditions(
      target,
      to,
      parents.map((parent) => joinValues(relation, parent)),
      { where },
    );
  return keyConditions(model, from, parents, { where }).map((keys) =>
    allOf({ [back.name]: { is: keys } }, where),
  );
}

/**
 * Sorts the rows that `childConditions` found into a list for each parent, in their order. If a foreign key is spelt
 * as no parent's key is, the database is asked which parent it means.
 */
export async function groupByParent(
  database: Database,
  relation: Relation,
  parents: readonly ColumnValues[],
  children: readonly ColumnValues[],
): Promise<ColumnValues[][]> {
  const { model, from, to, back } = relation;
  const keys = parents.map((parent) => keyOf(parent, from));
  let groups = groupBy(children, (child) => keyOf(child, to));
  const known = joinsByText(relation) ? new Set(keys) : undefined;
  const strays = known ? children.filter((child) => !known.has(keyOf(child, to))) : [];
  if (strays.length) {
    const spellings = strays.map((child) => joinValues(back, child));
    const match = await database.matchByKeys(model, from, spellings, { select: selectOf(from) });
    groups = groupBy(children, (child) => {
      const [parent] = match(joinValues(back, child));
      return parent ? keyOf(parent, from) : keyOf(child, to);
    });
  }
  return keys.map((key) => groups.get(key) ?? []);
}
