import { cached } from '../common/cache.js';
import { groupBy } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import type { Condition } from '../database/conditions.js';
import { dialectOf } from '../database/dialect.js';
import { keyOf } from '../database/keys.js';
import type { ReadArgs } from '../database/sender.js';
import { columnLoad, type CountLoad, type Load, type LoadedRow, type RelationLoad } from '../plan/load.js';
import { keyOrder } from '../plan/source.js';
import { joinValues } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import { hasComputed, plainRows, withComputed } from './computed.js';
import {
  fixedSelect,
  type NestedReads,
  nestedReadsOf,
  nestedSelect,
  NO_NESTED_READS,
} from './nested-select.js';
import { noteExact } from './rounded.js';
import { childConditions, groupByParent, joinsByText } from './text-keys.js';

/** Applies a relation's `skip` and `take` to the rows of one parent, as Prisma would. */
function sliceOf(rows: Row[], { window }: RelationLoad): Row[] {
  if (!window) return rows;
  const { skip = 0, take = Infinity } = window;
  return take < 0
    ? rows.slice(0, Math.max(0, rows.length - skip)).slice(take)
    : rows.slice(skip, skip + take);
}

/** Prisma gives each parent its own copy of a shared row. One copy is kept, and is loaded further once. */
function shareChildren(branch: RelationLoad, parents: readonly LoadedRow[]): Row[] {
  const { slot, relation } = branch;
  const shared = new Map<unknown, Row>();
  const share = (child: Row): Row =>
    cached(shared, relation.side === 'reverse' ? child : keyOf(child, relation.to), () => child);
  for (const parent of parents) {
    const value = parent[slot];
    if (relation.list) parent[slot] = sliceOf(value as Row[], branch).map(share);
    else if (value) parent[slot] = share(value as Row);
  }
  return [...shared.values()];
}

/** Stores the related rows on their parent, in the slot where rendering looks for them. */
export function setRelation(load: Load, branch: RelationLoad, row: LoadedRow, value: unknown): void {
  const { slot, relation } = branch;
  row[slot] = value;
  // A caller of `findMany` looks for the relation under its own name, so it is put there too if that is free.
  if (slot !== relation.name && !load.relations.some((other) => other.slot === relation.name))
    row[relation.name] = value;
}

/**
 * Up to this many rows, one nested `select` is quicker than a call to Prisma for each relation. Past it, Prisma loses
 * more time by mapping a shared row again for each parent. Either way there is one statement for each relation.
 */
const NESTED_ROWS = 25;

/** Finds some rows, with what `select` asks of each. */
type Query = (select: Row) => PromiseLike<Row[]>;

/**
 * Reads rows with one query for each relation, whatever their number. Among many rows, one that
 * they share is read once, where Prisma's nested `select` would map it again for each of them.
 */
export class Fetcher {
  constructor(private readonly session: Session) {}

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
    const nested = isFew ? nestedReadsOf(session.runtime, load, nests) : NO_NESTED_READS;
    const select = fixedSelect(load, nested) ?? (await nestedSelect(session, load, nested));
    return this.read(
      load,
      nested,
      own ? { ...select, ...own } : select,
      (all) => session.database.findMany(load.model, { ...args, select: all }),
      inspect,
    );
  }

  /** The rows whose `columns` equal those of any of the tuples, with all that the load needs. */
  async findByKeys(
    load: Load,
    columns: readonly string[],
    tuples: readonly Row[],
    args: ReadArgs = {},
  ): Promise<Row[]> {
    const { database } = this.session;
    return this.readBy(load, columns, (select) =>
      database.findByKeys(load.model, columns, tuples, { ...args, select }),
    );
  }

  /** The rows on the other side of a relation, for each of the parents in turn. */
  async related(branch: RelationLoad, parents: readonly Row[]): Promise<Row[][]> {
    const { relation, load } = branch;
    if (relation.side === 'manyToMany') {
      const carrier = { ...columnLoad(relation.model), relations: [{ ...branch, slot: relation.name }] };
      const rows = await this.findByKeys(carrier, relation.from, parents);
      const byKey = new Map(rows.map((row) => [keyOf(row, relation.from), row[relation.name] as Row[]]));
      return parents.map((parent) => byKey.get(keyOf(parent, relation.from)) ?? []);
    }
    const { database } = this.session;
    const { to, target } = relation;
    const where = await this.session.scopeWhere(target, branch.where);
    if (relation.side === 'forward') return this.pointedAt(branch, parents, where);
    const orderBy = relation.list ? (branch.orderBy ?? keyOrder(target)) : undefined;
    const children = await this.readBy(load, to, async (select) => {
      const parts: Row[][] = [];
      for (const condition of childConditions(relation, parents, where))
        parts.push(await database.findMany(target, { where: condition, orderBy, select }));
      return parts.length === 1 ? must(parts[0]) : parts.flat();
    });
    return (await groupByParent(database, relation, parents, children)).map((group) =>
      sliceOf(group, branch),
    );
  }

  /** Loads one relation for all the parents, and stores each one's rows on it. */
  async fill(load: Load, branch: RelationLoad, parents: readonly LoadedRow[]): Promise<void> {
    const groups = await this.related(branch, parents);
    const { list } = branch.relation;
    parents.forEach((parent, index) => {
      setRelation(load, branch, parent, list ? groups[index] : (groups[index]?.[0] ?? null));
    });
  }

  /** Counts one relation for all the parents, and stores each one's number on it. */
  async count({ slot, relation, where: own }: CountLoad, parents: readonly LoadedRow[]): Promise<void> {
    const { database } = this.session;
    const { model, target, name, from, to } = relation;
    const where = await this.session.scopeWhere(target, own);
    if (relation.side === 'manyToMany') {
      const select = { ...selectOf(from), _count: { select: { [name]: where ? { where } : true } } };
      const rows = await database.findByKeys(model, from, parents, { select });
      const counts = new Map(rows.map((row) => [keyOf(row, from), (row._count as Row)[name]]));
      for (const parent of parents) parent[slot] = counts.get(keyOf(parent, from)) ?? 0;
      return;
    }
    // Prisma's own _count groups the whole table before it joins.
    const parts: Row[][] = [];
    for (const condition of childConditions(relation, parents, where))
      parts.push(await database.countGroups(target, to, condition));
    const groups = await groupByParent(database, relation, parents, parts.flat());
    parents.forEach((parent, index) => {
      parent[slot] = must(groups[index]).reduce((sum, group) => sum + Number(group._count), 0);
    });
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
      if (!joinsByText(relation)) return database.findByKeys(target, to, keys, { where, select });
      // A row that is found stands in for the foreign key from here on, since it has the stored spelling.
      const match = await database.matchByKeys(target, to, keys, { where, select });
      const found = keys.map((key) => match(key)[0]);
      keys = found.map((row) => row ?? {});
      return [...new Set(found)].filter((row) => row !== undefined);
    });
    const byKey = groupBy(rows, (row) => keyOf(row, to));
    return keys.map((key) => byKey.get(keyOf(key, to)) ?? []);
  }

  /** Does what `read` does, for a query that finds rows by the values of `columns`. */
  private async readBy(load: Load, columns: readonly string[], query: Query): Promise<Row[]> {
    // Keys are sent in chunks, but only unique keys limit how many rows a chunk finds, and so how many parents are bound.
    const isFew = load.model.uniques.some((key) => key.columns.every((name) => columns.includes(name)));
    const nested = isFew ? nestedReadsOf(this.session.runtime, load, false) : NO_NESTED_READS;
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
        const children = shareChildren(branch, rows);
        noteExact(this.session, branch.load, children);
        const { relations, counts } = branch.load;
        if (relations.length || counts.length)
          tasks.push(async () => this.attach(branch.load, children, inner));
      }
    }
    return tasks.length ? this.session.database.all(tasks) : undefined;
  }
}
