import { cached } from '../common/cache.js';
import { groupBy } from '../common/lists.js';
import type { Row } from '../common/types.js';
import { type ReadArgs, selectOf } from '../database/database.js';
import { dialectOf } from '../database/dialect.js';
import { keyOf } from '../database/keys.js';
import { columnLoad, type CountLoad, type Load, type LoadedRow, type RelationLoad } from '../plan/load.js';
import { keyOrder } from '../plan/source.js';
import { joinValues } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import { fixedSelect, joinedSelect, type Joins, joinsOf, NO_JOINS } from './joins.js';

function windowed(rows: Row[], { window }: RelationLoad): Row[] {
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
    if (relation.list) parent[slot] = windowed(value as Row[], branch).map(share);
    else if (value) parent[slot] = share(value as Row);
  }
  return [...shared.values()];
}

export function assign(load: Load, branch: RelationLoad, row: LoadedRow, value: unknown): void {
  const { slot, relation } = branch;
  row[slot] = value;
  // So that a caller who asked for rows finds the relation under its own name.
  if (slot !== relation.name && !load.relations.some((other) => other.slot === relation.name))
    row[relation.name] = value;
}

/**
 * Up to this many rows, a further call to Prisma costs more than its mapping of shared rows over again.
 * Either way there is one statement for each relation.
 */
const NESTED_ROWS = 25;

/**
 * Reads rows with one query for each relation, whatever their number. Among many rows, one that
 * they share is read once, where Prisma's nested `select` would map it again for each of them.
 */
export class Fetcher {
  constructor(private readonly session: Session) {}

  /** The rows that match `args`, with all that the load needs. `inspect` sees them first. */
  async find(load: Load, args: ReadArgs, inspect?: (rows: Row[]) => void): Promise<Row[]> {
    const { session } = this;
    const take = Math.abs(Number(args.take));
    const own = args.select as Row | undefined;
    // A query extension sees no nested read, and has to hide the same rows from a short list as from a long one.
    const nests = take <= NESTED_ROWS && !inspect && session.database.isUnextended;
    // A third is left for the values in the relation's own conditions.
    const isFew = take <= (dialectOf(load.model).maxBinds * 2) / 3;
    const joins = isFew ? joinsOf(session.runtime, load, nests) : NO_JOINS;
    const select = fixedSelect(load, joins) ?? (await joinedSelect(session, load, joins));
    const rows = await session.database.findMany(load.model, {
      ...args,
      select: own ? { ...select, ...own } : select,
    });
    inspect?.(rows);
    await this.attach(load, rows, joins);
    return rows;
  }

  async findByKeys(
    load: Load,
    columns: readonly string[],
    tuples: readonly Row[],
    args: ReadArgs = {},
  ): Promise<Row[]> {
    const { session } = this;
    // Keys are sent in chunks, but only unique ones bound the rows that a chunk finds.
    const isFew = load.model.uniques.some((key) => key.columns.every((name) => columns.includes(name)));
    const joins = isFew ? joinsOf(session.runtime, load, false) : NO_JOINS;
    const select = { ...(await joinedSelect(session, load, joins)), ...selectOf(columns) };
    const rows = await session.database.findByKeys(load.model, columns, tuples, { ...args, select });
    await this.attach(load, rows, joins);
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
    return tuples.map((tuple) => windowed(groups.get(keyOf(tuple, to)) ?? [], branch));
  }

  async fill(load: Load, branch: RelationLoad, parents: readonly LoadedRow[]): Promise<void> {
    const groups = await this.related(branch, parents);
    const { list } = branch.relation;
    parents.forEach((parent, index) => {
      assign(load, branch, parent, list ? groups[index] : (groups[index]?.[0] ?? null));
    });
  }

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
      // Prisma's own _count groups the whole table before it joins.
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

  /** Loads what the query for these rows left out. */
  private attach(load: Load, rows: readonly LoadedRow[], joins: Joins): Promise<void> | undefined {
    if (!rows.length) return undefined;
    const tasks = load.counts.map((count) => () => this.count(count, rows));
    for (const branch of load.relations) {
      const inner = joins.get(branch);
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
