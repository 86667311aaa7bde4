import { cached } from '../common/cache.js';
import { groupBy, sum, toList } from '../common/lists.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { allOf, type Condition } from '../database/conditions.js';
import { dialectOf } from '../database/dialect.js';
import { keyOf } from '../database/keys.js';
import type { ReadArgs } from '../database/sender.js';
import {
  columnLoad,
  type CountLoad,
  type Figure,
  type Load,
  type LoadedRow,
  type RelationLoad,
  setRelation,
} from '../plan/load.js';
import type { Relation } from '../schema/model.js';
import { joinValues } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import type { Budget, Slots } from './budget.js';
import { hasComputed, plainRows, withComputed } from './computed.js';
import { readUnlessLong, uniqueWhereOf } from './cut-read.js';
import { figureOf, groupedParts, type Part } from './figures.js';
import { ListReader } from './list-reader.js';
import { hasManyLinks, listSizes, lookAtLinks, noteLinks } from './list-sizes.js';
import {
  fixedSelect,
  NESTED_ROWS,
  nestedLists,
  type NestedReads,
  nestedReadsOf,
  nestedSelect,
  NO_NESTED_READS,
} from './nested-select.js';
import { noteExact } from './rounded.js';
import { readInSlices, type Slice } from './slices.js';
import { childConditions, groupByParent, joinsByText } from './text-keys.js';

/** Prisma gives each parent its own copy of a shared row. One copy is kept, and is loaded further once. */
function shareChildren(branch: RelationLoad, parents: readonly LoadedRow[]): Row[] {
  const { slot, relation } = branch;
  const shared = new Map<unknown, Row>();
  const share = (child: Row): Row =>
    cached(shared, relation.side === 'reverse' ? child : keyOf(child, relation.to), () => child);
  for (const parent of parents) {
    const value = parent[slot];
    if (relation.list) parent[slot] = (value as Row[]).map(share);
    else if (value) parent[slot] = share(value as Row);
  }
  return [...shared.values()];
}

/** Asks for no more than one row past those that there is room for, which is enough to refuse them all. */
export function withinRoom(budget: Budget | undefined, load: Load, args: ReadArgs): ReadArgs {
  const take = Number(args.take);
  const room = budget?.roomFor(load) ?? Infinity;
  if (Math.abs(take) <= room || room === Infinity) return args;
  return { ...args, take: take < 0 ? -room - 1 : room + 1 };
}

/** After a query for more rows than this, other requests get a turn. */
const PAUSE_ROWS = 1000;

/** Finds some rows, with what `select` asks of each. */
type Query = (select: Row) => PromiseLike<Row[]>;

/**
 * Reads rows with one query for each relation, whatever their number. Among many rows, one that
 * they share is read once, where Prisma's nested `select` would map it again for each of them.
 */
export class Fetcher {
  /** Without a `budget` it reads any number of rows. `slots` lead to its rows from those of the response. */
  constructor(
    private readonly session: Session,
    private readonly budget?: Budget,
    private readonly slots: Slots = [],
    /** Whether the links of a many-to-many are counted before they are read, at the cost of a query. */
    private readonly countsLinks = budget?.isStrict ?? false,
  ) {}

  /**
   * The rows that match `args`, with all that the load needs. `inspect` is shown them before their relations are
   * added.
   */
  async find(load: Load, args: ReadArgs, inspect?: (rows: Row[]) => void): Promise<Row[]> {
    const { session } = this;
    const take = Math.abs(Number(args.take));
    const own = args.select as Row | undefined;
    // A query extension sees no nested read, and has to hide the same rows from a short list as from a long one.
    const nests = take <= NESTED_ROWS && !inspect && session.database.isUnextended;
    // Prisma binds the key of each parent in a nested read. A third of the limit is left for that read's own conditions.
    const isFew = take <= (dialectOf(load.model).maxBinds * 2) / 3;
    const nested = isFew ? await this.nestedReads(load, nests) : NO_NESTED_READS;
    const select = fixedSelect(load, nested) ?? (await nestedSelect(session, load, nested));
    const bounded = withinRoom(this.budget, load, args);
    return this.read(
      load,
      nested,
      own ? { ...select, ...own } : select,
      async (all) => this.spent(load, await this.findMany(load, { ...bounded, select: all })),
      inspect,
    );
  }

  /** The row that has these values and meets `where`, and a second one if there is any. */
  async findOne(load: Load, values: Row, where: Condition | undefined): Promise<Row[]> {
    const { session, budget } = this;
    // Nothing has looked how large the tables of links are, unless the response may be refused.
    const mayBeLong =
      !budget?.refuses && load.relations.some(({ relation }) => relation.side === 'manyToMany');
    const unique = mayBeLong && session.database.isUnextended && uniqueWhereOf(load.model, values);
    if (unique) {
      const nested = await this.nestedReads(load, true);
      const select = fixedSelect(load, nested) ?? (await nestedSelect(session, load, nested));
      const lists = [...nested.keys()].flatMap(({ relation }) => (relation.list ? [relation] : []));
      // With an AND, Prisma does not merge the call with others into a `findMany`, which it cannot cut.
      const rows = await readUnlessLong(
        session,
        load.model,
        { ...unique, AND: toList(where) },
        select,
        lists,
      );
      if (rows) return this.read(load, nested, select, () => Promise.resolve(this.spent(load, rows)));
    }
    return this.find(load, { where: allOf(values, where), take: 2 });
  }

  /** The rows whose `columns` equal those of any of the tuples, with all that the load needs. */
  async findByKeys(
    load: Load,
    columns: readonly string[],
    tuples: readonly Row[],
    args: ReadArgs = {},
  ): Promise<Row[]> {
    const { database } = this.session;
    return this.readBy(load, columns, async (select) =>
      this.spent(load, await database.findByKeys(load.model, columns, tuples, { ...args, select })),
    );
  }

  /** The rows on the other side of a relation, for each of the parents in turn. */
  async related(branch: RelationLoad, parents: readonly Row[]): Promise<Row[][]> {
    const { relation } = branch;
    const where = await this.session.scopeWhere(relation.target, branch.where);
    const fetcher = this.through(branch);
    if (relation.list) return fetcher.lists(branch, parents, where);
    if (relation.side === 'forward') return fetcher.pointedAt(branch, parents, where);
    const { database } = this.session;
    const children = await fetcher.readBy(branch.load, relation.to, async (select) => {
      const parts: Row[][] = [];
      for (const condition of childConditions(relation, parents, where))
        parts.push(await database.findMany(relation.target, { where: condition, select }));
      return fetcher.spent(branch.load, parts.flat());
    });
    return groupByParent(database, relation, parents, children);
  }

  /** Loads one relation for all the parents, and stores each one's rows on it. */
  async fill(load: Load, branch: RelationLoad, parents: readonly LoadedRow[]): Promise<void> {
    const groups = await this.related(branch, parents);
    const { list } = branch.relation;
    parents.forEach((parent, index) => {
      setRelation(load, branch, parent, list ? groups[index] : (groups[index]?.[0] ?? null));
    });
  }

  /** Counts one relation for all the parents, or works out another figure, and stores each one's on it. */
  async count(count: CountLoad, parents: readonly LoadedRow[]): Promise<void> {
    const { slot, relation, figure } = count;
    const where = await this.session.scopeWhere(relation.target, count.where);
    const values = figure
      ? (await this.parts(count, figure, parents, where)).map((parts) => figureOf(figure, parts))
      : await listSizes(this.session, relation, parents, where);
    parents.forEach((parent, index) => (parent[slot] = values[index]));
  }

  /** Prisma cannot group a many-to-many by its parents, so there the column is read of each row. */
  private async parts(
    { slot, relation, where: own }: CountLoad,
    figure: Figure,
    parents: readonly Row[],
    where: Condition | undefined,
  ): Promise<Part[][]> {
    if (relation.side !== 'manyToMany') return groupedParts(this.session, relation, figure, parents, where);
    const { name } = figure.column;
    const lists = await this.related(
      { slot, relation, where: own, load: columnLoad(relation.target, [name]) },
      parents,
    );
    return lists.map((rows) => rows.map((row) => ({ value: row[name], count: 1 })));
  }

  /** Sends one query, or several where there may be more rows than one should read. */
  private findMany({ model }: Load, args: ReadArgs & { readonly select: Row }): PromiseLike<Row[]> {
    const { session } = this;
    const { skip, take, select, cursor, distinct } = args as typeof args & Slice;
    if ((take ?? Infinity) <= PAUSE_ROWS || cursor || distinct) return session.database.findMany(model, args);
    const read = (slice: Slice): PromiseLike<Row[]> =>
      session.database.findMany(model, { ...args, ...slice });
    const orderBy = toList<Row>(args.orderBy as Row | Row[] | undefined);
    return readInSlices(session, { model, select, orderBy, read }, { skip, take });
  }

  /** The fetcher for the rows of a relation. */
  private through({ slot }: RelationLoad): Fetcher {
    return new Fetcher(this.session, this.budget, [...this.slots, slot], this.countsLinks);
  }

  private spent(load: Load, rows: Row[]): Row[] {
    this.budget?.load(load, rows.length, this.slots);
    return rows;
  }

  /** Prisma's query for a many-to-many cannot be cut short, so a response that may be refused has to know its size. */
  private async countsFirst(relation: Relation): Promise<boolean> {
    if (this.countsLinks) return true;
    if (this.budget?.refuses) await lookAtLinks(this.session, relation);
    return hasManyLinks(this.session.runtime, relation);
  }

  /** The relations to nest in a query. There are none if one of them has to be counted first. */
  private async nestedReads(load: Load, nests: boolean): Promise<NestedReads> {
    const nested = nestedReadsOf(this.session.runtime, load, nests);
    for (const relation of nestedLists(nested)) if (await this.countsFirst(relation)) return NO_NESTED_READS;
    return nested;
  }

  /** For each parent, its rows of a to-many relation. */
  private async lists(
    branch: RelationLoad,
    parents: readonly Row[],
    where: Condition | undefined,
  ): Promise<Row[][]> {
    const { session, budget, slots } = this;
    const { relation, load } = branch;
    const allowance = {
      room: budget?.roomFor(load) ?? Infinity,
      spend: (count: number) => budget?.load(load, count, slots),
    };
    const columns = { ...fixedSelect(load, NO_NESTED_READS), ...selectOf(relation.to) };
    // Each row is loaded further once, however many lists it is in. `places` are the lists, as indexes of the rows.
    let places: number[][] = [];
    const rows = await this.read(load, NO_NESTED_READS, columns, async (select) => {
      const reader = new ListReader(session, branch, where, select, allowance);
      const isLinked = relation.side === 'manyToMany';
      const lists = await (isLinked
        ? reader.linked(parents, !!branch.window || (await this.countsFirst(relation)))
        : reader.children(parents));
      const distinct: Row[] = [];
      const seen = new Map<unknown, number>();
      const placeOf = (row: Row): number =>
        cached(seen, isLinked ? keyOf(row, relation.to) : row, () => distinct.push(row) - 1);
      places = lists.map((list) => list.map(placeOf));
      return distinct;
    });
    return places.map((list) => list.map((index) => rows[index] as Row));
  }

  /** For each parent, a list of the one row that its foreign key points at, or of none. */
  private async pointedAt(
    { relation, load }: RelationLoad,
    parents: readonly Row[],
    where: Condition | undefined,
  ): Promise<Row[][]> {
    const { database } = this.session;
    const { target, to } = relation;
    let keys = parents.map((parent) => joinValues(relation, parent));
    const rows = await this.readBy(load, to, async (select) => {
      if (!joinsByText(relation))
        return this.spent(load, await database.findByKeys(target, to, keys, { where, select }));
      // A row that is found stands in for the foreign key from here on, since it has the stored spelling.
      const match = await database.matchByKeys(target, to, keys, { where, select });
      const found = keys.map((key) => match(key)[0]);
      keys = found.map((row) => row ?? {});
      return this.spent(
        load,
        [...new Set(found)].filter((row) => row !== undefined),
      );
    });
    const byKey = groupBy(rows, (row) => keyOf(row, to));
    return keys.map((key) => byKey.get(keyOf(key, to)) ?? []);
  }

  /** Does what `read` does, for a query that finds rows by the values of `columns`. */
  private async readBy(load: Load, columns: readonly string[], query: Query): Promise<Row[]> {
    // Keys are sent in chunks, but only unique keys limit how many rows a chunk finds, and so how many parents are bound.
    const isFew = load.model.uniques.some((key) => key.columns.every((name) => columns.includes(name)));
    const nested = isFew ? await this.nestedReads(load, false) : NO_NESTED_READS;
    const select = { ...(await nestedSelect(this.session, load, nested)), ...selectOf(columns) };
    return this.read(load, nested, select, query);
  }

  /** Runs a query for the rows of a load, and then loads what was not nested in it. */
  private async read(
    load: Load,
    nested: NestedReads,
    select: Row,
    query: Query,
    inspect?: (rows: Row[]) => void,
  ): Promise<Row[]> {
    const { session } = this;
    const computes = hasComputed(session, load, nested);
    const found = await query(computes ? withComputed(session, load, nested, select) : select);
    const rows = computes ? plainRows(session, load, nested, select, found) : found;
    noteExact(session, load, rows);
    if (rows.length > PAUSE_ROWS) await session.pause();
    inspect?.(rows);
    await this.attach(load, rows, nested);
    return rows;
  }

  /** Loads the relations and counts that were not nested in the query for these rows, at every level. */
  private attach(load: Load, rows: readonly LoadedRow[], nested: NestedReads): Promise<void> | undefined {
    if (!rows.length) return undefined;
    const tasks = load.counts.map((count) => () => this.count(count, rows));
    for (const branch of load.relations) {
      const inner = nested.get(branch);
      if (!inner) tasks.push(() => this.fill(load, branch, rows));
      else {
        const fetcher = this.through(branch);
        if (branch.relation.list) {
          const links = sum(rows.map((row) => (row[branch.slot] as Row[]).length));
          noteLinks(this.session.runtime, branch.relation, links);
          this.budget?.load(branch.load, links, fetcher.slots);
        }
        const children = shareChildren(branch, rows);
        noteExact(this.session, branch.load, children);
        const { relations, counts } = branch.load;
        if (relations.length || counts.length)
          tasks.push(async () => fetcher.attach(branch.load, children, inner));
      }
    }
    return tasks.length ? this.session.database.all(tasks) : undefined;
  }
}
