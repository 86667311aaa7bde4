import { sum } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { withoutUndefined } from '../database/client.js';
import type { Condition } from '../database/conditions.js';
import { uniqueWhere } from '../database/keys.js';
import type { ReadArgs } from '../database/sender.js';
import type { RelationLoad } from '../plan/load.js';
import { keyOrder } from '../plan/source.js';
import type { Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { countLinked, listSizes, noteLinks, selectOfParents, spareRows, stepsOf } from './list-sizes.js';
import { readInSlices, type Slice, stepRows } from './slices.js';
import { childConditions, comparesAlike, groupByParent } from './text-keys.js';

/** What a reader asks of the response that it reads for. */
export interface Allowance {
  /** How many more rows may be read. */
  readonly room: number;
  /** Counts rows, and throws if they are too many. */
  spend(count: number): void;
}

/** Applies a relation's `skip` and `take` to the rows of one parent, as Prisma would. */
function sliceOf(rows: Row[], { window }: RelationLoad): Row[] {
  if (!window) return rows;
  const { skip = 0, take = Infinity } = window;
  return take < 0
    ? rows.slice(0, Math.max(0, rows.length - skip)).slice(take)
    : rows.slice(skip, skip + take);
}

/**
 * Reads one to-many relation for many parents, and never many more rows than it keeps. Short lists share a query.
 * Where there are more rows than one statement should read, they are counted first: too many are refused unread, and
 * the rest are read in steps. Prisma applies a nested `take` in memory, so a long list with one has a query of its own.
 */
export class ListReader {
  private readonly relation: Relation;
  private readonly orderBy: readonly Row[];
  private readonly skip: number;
  private readonly take: number;

  constructor(
    private readonly session: Session,
    private readonly branch: RelationLoad,
    private readonly where: Condition | undefined,
    private readonly select: Row,
    private readonly allowance: Allowance,
  ) {
    this.relation = branch.relation;
    this.orderBy = branch.orderBy ?? keyOrder(branch.relation.target);
    this.skip = branch.window?.skip ?? 0;
    this.take = Math.abs(branch.window?.take ?? Infinity);
  }

  /** The rows of a one-to-many for each parent. The first query is all that it takes, unless that one fills up. */
  async children(parents: readonly Row[]): Promise<Row[][]> {
    const { session, relation, allowance } = this;
    const ordinary = this.branch.window ? 100 + 2 * parents.length * (this.skip + this.take) : allowance.room;
    const most = Math.min(stepRows(this.select), ordinary);
    const rows = await this.findChildren(parents, most + 1);
    const groups = await groupByParent(session.database, relation, parents, rows);
    if (rows.length <= most) return this.kept(groups);
    await session.pause();
    const sizes = await listSizes(session, relation, parents, this.where);
    const whole = groups.map((group, index) =>
      group.length && group.length === sizes[index] ? group : undefined,
    );
    return this.inSteps(parents, sizes, whole);
  }

  /** The rows of a many-to-many for each parent. No `take` bounds Prisma's query for them, so only a count can. */
  async linked(parents: readonly Row[], countsFirst: boolean): Promise<Row[][]> {
    const { session, relation, where } = this;
    if (!countsFirst) {
      const groups = await this.together(parents);
      noteLinks(session.runtime, relation, sum(groups.map(({ length }) => length)));
      return this.kept(groups);
    }
    const links = await session.database.countLinks(relation, parents);
    // Links to rows that are out of scope may shape the queries, but must not decide on a refusal.
    if (links && this.keptOf(links.counts) <= this.allowance.room) {
      const groups = await this.inSteps(parents, links.counts, [], false);
      this.allowance.spend(sum(groups.map(({ length }) => length)));
      return groups;
    }
    return this.inSteps(parents, await countLinked(session, relation, parents, where, links), []);
  }

  /** How many rows are kept of lists of these sizes. */
  private keptOf(sizes: readonly number[]): number {
    return sum(sizes.map((size) => Math.min(this.take, Math.max(0, size - this.skip))));
  }

  private kept(groups: Row[][]): Row[][] {
    const lists = this.branch.window ? groups.map((group) => sliceOf(group, this.branch)) : groups;
    this.allowance.spend(lists.reduce((total, { length }) => total + length, 0));
    return lists;
  }

  /** Reads the lists that are not `known` yet, and lets other requests run between its queries. */
  private async inSteps(
    parents: readonly Row[],
    sizes: readonly number[],
    known: readonly (Row[] | undefined)[],
    spends = true,
  ): Promise<Row[][]> {
    const { session, branch } = this;
    if (spends) this.allowance.spend(this.keptOf(sizes));
    const lists = parents.map((_, index) => sliceOf(known[index] ?? [], branch));
    const step = stepRows(this.select);
    const { batches, long } = stepsOf(
      [...sizes.entries()].filter(([index]) => !known[index]),
      Math.min(step, this.take + spareRows(parents.length)),
      step,
    );
    for (const batch of batches) {
      await session.pause();
      const groups = await this.together(batch.map((index) => must(parents[index])));
      batch.forEach((index, at) => (lists[index] = sliceOf(must(groups[at]), branch)));
    }
    for (const index of long) {
      await session.pause();
      lists[index] = await this.alone(must(parents[index]));
    }
    return lists;
  }

  /** The whole lists of some parents. */
  private async together(parents: readonly Row[]): Promise<Row[][]> {
    const { session, relation } = this;
    if (relation.side !== 'manyToMany')
      return groupByParent(session.database, relation, parents, await this.findChildren(parents));
    const rows = await selectOfParents(session, relation, parents, {
      [relation.name]: this.args(this.where),
    });
    return rows.map((row) => (row?.[relation.name] ?? []) as Row[]);
  }

  /** One parent's list, which the database cuts to its window. */
  private alone(parent: Row): Promise<Row[]> {
    const { session, relation, select, orderBy, branch } = this;
    const read = (slice: Slice): Promise<Row[]> => this.slice(parent, slice);
    return readInSlices(session, { model: relation.target, select, orderBy, read }, branch.window ?? {});
  }

  private async slice(parent: Row, slice: Slice): Promise<Row[]> {
    const { database } = this.session;
    const { relation, where } = this;
    const { model, target, name } = relation;
    const window = withoutUndefined({ ...slice });
    if (relation.side === 'manyToMany') {
      const row = await database.findUnique(model, uniqueWhere(model, parent), {
        [name]: { ...this.args(where), ...window },
      });
      return (row?.[name] ?? []) as Row[];
    }
    const [condition] = childConditions(relation, [parent], where);
    return database.findMany(target, { ...this.args(must(condition)), ...window });
  }

  private args(where: Condition | undefined): ReadArgs {
    return { select: this.select, orderBy: this.orderBy, ...(where && { where }) };
  }

  /** Up to `most` rows of a one-to-many. Each parent's come together, so that a cut leaves most lists whole. */
  private async findChildren(parents: readonly Row[], most = Infinity): Promise<Row[]> {
    const { relation } = this;
    // Where one key may be spelt in ways that sort apart, sorting by it would break a list's own order.
    const together = comparesAlike(relation) && most !== Infinity ? relation.to : [];
    const orderBy = [...together.map((name) => ({ [name]: 'asc' })), ...this.orderBy];
    let rows: Row[] = [];
    for (const where of childConditions(relation, parents, this.where)) {
      const take = most === Infinity ? undefined : most - rows.length;
      const found = await this.session.database.findMany(relation.target, {
        ...this.args(where),
        orderBy,
        take,
      });
      rows = rows.length ? rows.concat(found) : found;
      if (rows.length >= most) break;
    }
    return rows;
  }
}
