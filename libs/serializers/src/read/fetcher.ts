import { cached } from '../common/cache.js';
import { groupBy } from '../common/lists.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { dialectOf } from '../database/dialect.js';
import { keyOf } from '../database/keys.js';
import type { ReadArgs } from '../database/sender.js';
import { columnLoad, type CountLoad, type Load, type LoadedRow, type RelationLoad } from '../plan/load.js';
import { keyOrder } from '../plan/source.js';
import { joinValues } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import { fixedSelect, nestedSelect, type Nesting, nestingOf, NO_NESTING } from './nested-select.js';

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
    const nesting = isFew ? nestingOf(session.runtime, load, nests) : NO_NESTING;
    const select = fixedSelect(load, nesting) ?? (await nestedSelect(session, load, nesting));
    const rows: Row[] = await session.database.findMany(load.model, {
      ...args,
      select: own ? { ...select, ...own } : select,
    });
    inspect?.(rows);
    await this.attach(load, rows, nesting);
    return rows;
  }

  /** The rows whose `columns` equal those of any of the tuples, with all that the load needs. */
  async findByKeys(
    load: Load,
    columns: readonly string[],
    tuples: readonly Row[],
    args: ReadArgs = {},
  ): Promise<Row[]> {
    const { session } = this;
    // Keys are sent in chunks, but only unique keys limit how many rows a chunk finds, and so how many parents are bound.
    const isFew = load.model.uniques.some((key) => key.columns.every((name) => columns.includes(name)));
    const nesting = isFew ? nestingOf(session.runtime, load, false) : NO_NESTING;
    const select = { ...(await nestedSelect(session, load, nesting)), ...selectOf(columns) };
    const rows: Row[] = await session.database.findByKeys(load.model, columns, tuples, { ...args, select });
    await this.attach(load, rows, nesting);
    return rows;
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
    const { to, target } = relation;
    const tuples = parents.map((parent) => joinValues(relation, parent));
    const where = await this.session.scopeWhere(target, branch.where);
    const orderBy = relation.list ? (branch.orderBy ?? keyOrder(target)) : undefined;
    const rows = await this.findByKeys(load, to, tuples, { where, orderBy });
    const groups = groupBy(rows, (row) => keyOf(row, to));
    return tuples.map((tuple) => sliceOf(groups.get(keyOf(tuple, to)) ?? [], branch));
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
    let counts: Map<unknown, unknown>;
    if (relation.side === 'manyToMany') {
      const select = { ...selectOf(from), _count: { select: { [name]: { where } } } };
      const rows = await database.findByKeys(model, from, parents, { select });
      counts = new Map(rows.map((row) => [keyOf(row, from), (row._count as Row)[name]]));
    } else {
      // Prisma's own _count groups the whole table before it nesting.
      const groups = await database.countByKeys(
        target,
        to,
        parents.map((parent) => joinValues(relation, parent)),
        where,
      );
      counts = new Map(groups.map((group) => [keyOf(group, to), group._count]));
    }
    for (const parent of parents) parent[slot] = counts.get(keyOf(parent, from)) ?? 0;
  }

  /** Loads the relations and counts that were not nested in the query for these rows, at every level. */
  private attach(load: Load, rows: readonly LoadedRow[], nesting: Nesting): Promise<void> | undefined {
    if (!rows.length) return undefined;
    const tasks = load.counts.map((count) => () => this.count(count, rows));
    for (const branch of load.relations) {
      const inner = nesting.get(branch);
      if (!inner) tasks.push(() => this.fill(load, branch, rows));
      else {
        const children = shareChildren(branch, rows);
        const { relations, counts } = branch.load;
        if (relations.length || counts.length)
          tasks.push(async () => this.attach(branch.load, children, inner));
      }
    }
    return tasks.length ? this.session.database.all(tasks) : undefined;
  }
}
