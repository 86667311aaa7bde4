import { groupBy, type Row } from '../common/objects.js';
import { type ReadArgs, selectOf } from '../database/database.js';
import { dialectOf } from '../database/dialect.js';
import { keyOf } from '../database/keys.js';
import { columnLoad, type CountLoad, type Load, type LoadedRow, type RelationLoad } from '../plan/load.js';
import type { Model, Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';

const keyOrder = (model: Model): Row[] => model.key.map((name) => ({ [name]: 'asc' }));
const selects = new WeakMap<Load, Row>();

/** The columns of a load, and those that its relations join on. */
export function columnSelect(load: Load): Row {
  let select = selects.get(load);
  if (!select) {
    const joins = [...load.relations, ...load.counts].flatMap(({ relation }) => relation.from);
    const columns = [...load.columns, ...joins];
    selects.set(load, (select = selectOf(columns.length ? columns : load.model.key)));
  }
  return select;
}

/** The values on this side of a relation, under the names of the columns on the other. */
export function joinValues({ from, to }: Relation, row: Row): Row {
  const values: Row = {};
  for (let index = 0; index < to.length; index++) values[to[index] as string] = row[from[index] as string];
  return values;
}

function windowed(rows: Row[], { window }: RelationLoad): Row[] {
  if (!window) return rows;
  const { skip = 0, take = Infinity } = window;
  return take < 0
    ? rows.slice(0, Math.max(0, rows.length - skip)).slice(take)
    : rows.slice(skip, skip + take);
}

export function assign(load: Load, branch: RelationLoad, row: LoadedRow, value: unknown): void {
  const { slot, relation } = branch;
  row[slot] = value;
  // So that a caller who asked for rows finds the relation under its own name.
  if (slot !== relation.name && !load.relations.some((other) => other.slot === relation.name))
    row[relation.name] = value;
}

/**
 * Reads rows with one flat query for each relation, whatever their number. A related row that
 * many rows share is read once, which Prisma's nested `select` would map again for each of them.
 */
export class Fetcher {
  constructor(private readonly session: Session) {}

  /** The rows that match `args`, with all that the load needs. `inspect` sees them first. */
  async find(load: Load, args: ReadArgs, inspect?: (rows: Row[]) => void): Promise<Row[]> {
    // A third is left for the values in the relation's own conditions.
    const isFew = Math.abs(Number(args.take)) <= (dialectOf(load.model).maxBinds * 2) / 3;
    const joined = isFew ? this.joinedBranches(load) : [];
    const select = {
      ...columnSelect(load),
      ...(args.select as Row | undefined),
      ...(joined.length && (await this.joinedSelect(joined))),
    };
    const rows = await this.session.database.findMany(load.model, { ...args, select });
    inspect?.(rows);
    if (rows.length && (load.relations.length || load.counts.length)) await this.attach(load, rows, joined);
    return rows;
  }

  async findByKeys(
    load: Load,
    columns: readonly string[],
    tuples: readonly Row[],
    args: ReadArgs = {},
  ): Promise<Row[]> {
    // Keys are sent in chunks, but only unique ones bound the rows that a chunk finds.
    const isFew = load.model.uniques.some((key) => key.columns.every((name) => columns.includes(name)));
    const joined = isFew ? this.joinedBranches(load) : [];
    const select = {
      ...columnSelect(load),
      ...selectOf(columns),
      ...(joined.length && (await this.joinedSelect(joined))),
    };
    const rows = await this.session.database.findByKeys(load.model, columns, tuples, { ...args, select });
    if (rows.length && (load.relations.length || load.counts.length)) await this.attach(load, rows, joined);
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
    const { from, to, target } = relation;
    const keys = parents.map((parent) => keyOf(parent, from));
    const distinct = new Map<unknown, Row>();
    keys.forEach((key, index) => {
      if (!distinct.has(key)) distinct.set(key, joinValues(relation, parents[index] as Row));
    });
    const where = await this.session.bound(target, branch.where);
    const orderBy = relation.list ? (branch.orderBy ?? keyOrder(target)) : undefined;
    const rows = await this.findByKeys(load, to, [...distinct.values()], { where, orderBy });
    const groups = groupBy(rows, (row) => keyOf(row, to));
    return keys.map((key) => windowed(groups.get(key) ?? [], branch));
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
    const where = await this.session.bound(target, own);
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

  /**
   * Prisma hides the table of a many-to-many, so those are selected through their parents. It binds the key
   * of every parent in one statement, so parents that may be too many are read first, and then joined in chunks.
   */
  private joinedBranches(load: Load): RelationLoad[] {
    return load.relations.filter(
      ({ relation, slot }) => slot === relation.name && relation.side === 'manyToMany',
    );
  }

  private async joinedSelect(branches: readonly RelationLoad[]): Promise<Row> {
    const select: Row = {};
    for (const { relation, load, where, orderBy = keyOrder(relation.target) } of branches) {
      const columns = { ...columnSelect(load), ...selectOf(relation.to) };
      select[relation.name] = {
        select: columns,
        where: await this.session.bound(relation.target, where),
        orderBy,
      };
    }
    return select;
  }

  private attach(load: Load, rows: readonly LoadedRow[], joined: readonly RelationLoad[]): Promise<void> {
    const relations = load.relations.map((branch) => (): Promise<void> => {
      if (!joined.includes(branch)) return this.fill(load, branch, rows);
      // Each parent has its own copy of a shared row. One copy is kept, and is loaded further once.
      const shared = new Map<unknown, Row>();
      for (const row of rows) {
        row[branch.slot] = windowed(row[branch.slot] as Row[], branch).map((child) => {
          const key = keyOf(child, branch.relation.to);
          if (!shared.has(key)) shared.set(key, child);
          return shared.get(key);
        });
      }
      return shared.size ? this.attach(branch.load, [...shared.values()], []) : Promise.resolve();
    });
    return this.session.database.all([
      ...relations,
      ...load.counts.map((count) => () => this.count(count, rows)),
    ]);
  }
}
