import { cached } from '../common/cache.js';
import { sum, toList } from '../common/lists.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { allOf, type Condition } from '../database/conditions.js';
import { keyOf } from '../database/keys.js';
import { hasMoreLinks, leavesCountAlone, type LinkCounts, seesMoreLinks } from '../database/link-counts.js';
import type { Load } from '../plan/load.js';
import type { Field, Plan } from '../plan/plan.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { STEP_ROWS } from './slices.js';
import { childConditions, groupByParent } from './text-keys.js';

/** Which parents' lists are read together, and which alone. Parents are given by their index. */
interface Steps {
  readonly batches: readonly (readonly number[])[];
  readonly long: readonly number[];
}

/**
 * How many unwanted rows of one list are read rather than send a query for that list alone. The more parents there
 * are, the more it takes, so that a large page of ordinary lists never has a query for each.
 */
export const spareRows = (parents: number): number => Math.min(250, Math.max(50, parents));

/** Sorts parents into batches of about `step` rows. A list of more than `longest` rows stands alone. */
export function stepsOf(
  sizes: Iterable<readonly [number, number]>,
  longest: number,
  step = STEP_ROWS,
): Steps {
  const batches: number[][] = [];
  const long: number[] = [];
  let rows = Infinity;
  for (const [index, size] of sizes) {
    if (size > longest) long.push(index);
    else if (rows + size > step) {
      batches.push([index]);
      rows = size;
    } else {
      must(batches.at(-1)).push(index);
      rows += size;
    }
  }
  return { batches, long };
}

/** What `select` gives for each parent of a many-to-many, in turn. Nothing, for a parent that is gone. */
export async function selectOfParents(
  session: Session,
  { model, from }: Relation,
  parents: readonly Row[],
  select: Row,
): Promise<(Row | undefined)[]> {
  const rows = await session.database.findByKeys(model, from, parents, {
    select: { ...selectOf(from), ...select },
  });
  const byKey = new Map(rows.map((row) => [keyOf(row, from), row]));
  return parents.map((parent) => byKey.get(keyOf(parent, from)));
}

/** Prisma's own count of a many-to-many. It goes through the links of every parent in the table. */
async function countByPrisma(
  session: Session,
  relation: Relation,
  parents: readonly Row[],
  where: Condition | undefined,
): Promise<number[]> {
  const { name } = relation;
  const rows = await selectOfParents(session, relation, parents, {
    _count: { select: { [name]: where ? { where } : true } },
  });
  return rows.map((row) => Number((row?._count as Row | undefined)?.[name] ?? 0));
}

/**
 * Counts one parent's long list as rows of the related model, which passes through other extensions than a relation
 * does. It gives nothing if those hide any of the parent's `links`.
 */
async function countLongList(
  { database }: Session,
  { model, target, from, back }: Relation,
  parent: Row,
  where: Condition | undefined,
  links: number,
): Promise<number | undefined> {
  const isLinked = { [back.name]: { some: pick(parent, from) } };
  if (database.intercepts(target, 'count') || database.intercepts(model, 'findMany')) {
    if ((await database.count(target, isLinked)) !== links) return undefined;
    if (!where) return links;
  }
  return database.count(target, allOf(isLinked, where));
}

/**
 * Counts a many-to-many at a cost that depends on these parents alone. Only Prisma can apply a condition or an
 * extension, so under those it reads the keys of the short lists, and counts each long one. Prisma's own count is left
 * for long lists of which an extension hides some rows.
 */
export async function countLinked(
  session: Session,
  relation: Relation,
  parents: readonly Row[],
  where: Condition | undefined,
  links: LinkCounts | undefined,
): Promise<readonly number[]> {
  if (!links) return countByPrisma(session, relation, parents, where);
  if (links.isExact && !where) return links.counts;
  const { model, name, to } = relation;
  const { batches, long } = stepsOf(links.counts.entries(), spareRows(parents.length) * 4);
  if (!links.isExact && (long.length || batches.length > 1)) {
    const isAlone = await leavesCountAlone(session.database.transactions.destination.client, relation);
    // Row-level security is the only other way in which an extension could hide a linked row.
    if (isAlone && !where && !['postgresql', 'cockroachdb'].includes(model.provider)) return links.counts;
    if (!isAlone && long.length) return countByPrisma(session, relation, parents, where);
  }
  const counts = parents.map(() => 0);
  for (const index of long) {
    const all = must(links.counts[index]);
    const count = await countLongList(session, relation, must(parents[index]), where, all);
    if (count === undefined) return countByPrisma(session, relation, parents, where);
    counts[index] = count;
    await session.pause();
  }
  for (const batch of batches) {
    const some = batch.map((index) => must(parents[index]));
    const select = { [name]: { select: selectOf(to), ...(where && { where }) } };
    const rows = await selectOfParents(session, relation, some, select);
    batch.forEach((index, at) => (counts[index] = toList(rows[at]?.[name]).length));
    await session.pause();
  }
  return counts;
}

/** How many rows that meet `where` each of the parents has in a to-many relation. */
export async function listSizes(
  session: Session,
  relation: Relation,
  parents: readonly Row[],
  where: Condition | undefined,
): Promise<readonly number[]> {
  const { database } = session;
  if (relation.side === 'manyToMany')
    return countLinked(session, relation, parents, where, await database.countLinks(relation, parents));
  // Prisma's own _count groups the whole table before it joins.
  const parts: Row[][] = [];
  for (const condition of childConditions(relation, parents, where))
    parts.push(await database.countGroups(relation.target, relation.to, condition));
  const groups = await groupByParent(database, relation, parents, parts.flat());
  return groups.map((group) => sum(group.map(({ _count }) => Number(_count))));
}

const longRelations = new WeakMap<Runtime, Set<Relation>>();

/** Whether a many-to-many is known to have so many links that they have to be counted before they are read. */
export const hasManyLinks = (runtime: Runtime, relation: Relation): boolean =>
  !!longRelations.get(runtime)?.has(relation);

/** Notes how many links of a many-to-many were met at once. */
export function noteLinks(runtime: Runtime, relation: Relation, count: number): void {
  if (count > STEP_ROWS)
    cached(longRelations, runtime, () => new Set())
      .add(relation)
      .add(relation.back);
}

/** Looks once for each request whether the table of a many-to-many has grown that large, unless that is known. */
export async function lookAtLinks(session: Session, relation: Relation): Promise<void> {
  const { runtime, database } = session;
  if (hasManyLinks(runtime, relation)) return;
  if (await session.once(relation, () => seesMoreLinks(database.transactions, relation, STEP_ROWS)))
    noteLinks(runtime, relation, Infinity);
}

/** Looks at start-up for the many-to-many relations of these plans whose tables are large already. */
export async function findManyLinks(runtime: Runtime, plans: Iterable<Plan>): Promise<void> {
  if (!runtime.hasDatabase) return;
  const relations = [...plans].flatMap(({ fields }) => fields.flatMap((field) => relationsOf(field)));
  for (const relation of new Set(relations.filter(({ side }) => side === 'manyToMany'))) {
    if (await hasMoreLinks(runtime.prisma.options.client(), relation, STEP_ROWS))
      noteLinks(runtime, relation, Infinity);
  }
}

const relationsIn = (load: Load | undefined): Relation[] =>
  load?.relations.flatMap((branch) => [branch.relation, ...relationsIn(branch.load)]) ?? [];

/** The relations whose rows a field reads. */
function relationsOf(field: Field): readonly Relation[] {
  if (field.kind === 'method') return relationsIn(field.load);
  if (field.kind === 'relation') return [...field.via, field.relation];
  return 'via' in field ? field.via : [];
}
