import { cached } from '../common/cache.js';
import { toList } from '../common/lists.js';
import { isList, isRecord, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { keyOf } from '../database/keys.js';
import { substituteKeys } from '../database/row-identity.js';
import { columnLoad, type Load, type LoadedRow, type RelationLoad, setRelation } from '../plan/load.js';
import { columnOf, type Model, type Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';
import type { Budget, Slots } from './budget.js';
import { addComputed, wantedComputed } from './computed.js';
import { copyOf } from './copy.js';
import { Fetcher } from './fetcher.js';
import { Finder } from './finder.js';
import { readBack } from './read-back.js';
import { mayBeRounded, restoreDigits } from './rounded.js';

const hasKey = (model: Model, row: Row): boolean => keyOf(row, model.key) !== undefined;
const rowsIn = (value: unknown): readonly Row[] => (value === null ? [] : toList<Row>(value as Row | Row[]));
const holdsRows = (value: unknown): boolean =>
  value === null || (isList(value) ? value.every(isRecord) : isRecord(value));

/** Reading a computed field would compute it, so it is only read of a row that seems to lack it. */
const hasComputedField = (row: Row, name: string): boolean => name in row || row[name] !== undefined;

/**
 * Fills in a missing foreign key from the related row that the caller loaded. A relation that is null tells less: only
 * a lone, nullable column that serves no other relation has to be null then.
 */
function inferForeignKey({ model, name, from, to }: Relation, rows: readonly LoadedRow[]): void {
  const [column = '', another] = from;
  const isCleared = (): boolean =>
    !another &&
    !!columnOf(model, column).nullable &&
    model.relations.filter(({ fields }) => fields?.includes(column)).length === 1;
  for (const row of rows) {
    const target = row[name];
    if (target === null && row[column] === undefined && isCleared()) row[column] = null;
    if (!isRecord(target)) continue;
    from.forEach((each, index) => {
      if (row[each] === undefined) row[each] = target[must(to[index])];
    });
  }
}

/** Adds what a load needs to rows that someone else fetched. Their objects are copied, never changed. */
export class Completer {
  private readonly finder: Finder;
  private readonly fetcher: Fetcher;
  private readonly checkedLoads = new Map<Load, boolean>();
  private readonly computedByLoad = new Map<Load, readonly string[]>();

  /** What it reads of related rows counts against `budget`. `slots` lead to its rows from those of the response. */
  constructor(
    private readonly session: Session,
    private readonly budget?: Budget,
    private readonly slots: Slots = [],
  ) {
    this.finder = new Finder(session, budget, slots);
    this.fetcher = this.finder.fetcher;
  }

  /** Gives the rows with all that the load needs, in the same order. If they lack nothing, it gives the same list. */
  async complete(load: Load, given: readonly Row[]): Promise<readonly Row[]> {
    if (!this.hasChecks(load) && given.every((row) => this.isComplete(load, row))) return given;
    const rows = given.map(copyOf);
    await this.addColumns(load, rows);
    for (const { slot, relation, where, figure } of load.counts) {
      const trusted = !where && !figure && !this.session.runtime.scopeOf(relation.target);
      for (const row of rows)
        row[slot] = trusted && isRecord(row._count) ? row._count[relation.name] : undefined;
    }
    const lacksAll = (branch: RelationLoad): boolean =>
      given.every((row) => this.loadedValue(branch, row) === undefined);
    const done = await readBack(this.session, this.finder, load, rows, lacksAll);
    const relations = load.relations.filter((branch) => !done.includes(branch));
    await this.session.database.all([
      ...relations.map((branch) => () => this.addRelation(load, branch, rows, given)),
      ...load.counts.map(
        (count) => () =>
          this.fetcher.count(
            count,
            rows.filter((row) => row[count.slot] === undefined),
          ),
      ),
    ]);
    return rows;
  }

  private isComplete(load: Load, row: LoadedRow): boolean {
    for (const name of load.columns) if (row[name] === undefined) return false;
    if (load.computed?.length && !this.computedOf(load).every((name) => hasComputedField(row, name)))
      return false;
    for (const { slot, load: inner } of load.relations) {
      const value = row[slot];
      if (value === null) continue;
      if (typeof value !== 'object') return false;
      if (!isList(value)) {
        if (!this.isCompleteChild(inner, value)) return false;
      } else for (const child of value) if (!this.isCompleteChild(inner, child)) return false;
    }
    return load.counts.length === 0;
  }

  private isCompleteChild(load: Load, child: unknown): boolean {
    return isRecord(child) && this.isComplete(load, child) && !mayBeRounded(this.session, load, child);
  }

  private computedOf(load: Load): readonly string[] {
    return cached(this.computedByLoad, load, () => wantedComputed(this.session, load));
  }

  /** Whether related rows that the caller loaded still need a query, to apply a scope, a `where` or an order. */
  private needsCheck({ where, orderBy, window, relation }: RelationLoad): boolean {
    return !!(where ?? orderBy ?? window ?? this.session.runtime.scopeOf(relation.target));
  }

  private hasChecks(load: Load): boolean {
    return cached(this.checkedLoads, load, () =>
      load.relations.some((branch) => this.needsCheck(branch) || this.hasChecks(branch.load)),
    );
  }

  /**
   * The related rows that the caller loaded. Gives nothing if there are none, or if they lack a key that is needed.
   */
  private loadedValue(branch: RelationLoad, row: LoadedRow): unknown {
    const { relation, load } = branch;
    const value = row[branch.slot] ?? row[relation.name];
    // Rows that have no key cannot be checked against a scope, so they are read again.
    if (!relation.target.key.length && this.needsCheck(branch)) return undefined;
    if (!holdsRows(value) || (value === null && relation.list)) return undefined;
    const needsKeys = this.needsCheck(branch) || this.hasChecks(load);
    const usable = (child: Row): boolean =>
      hasKey(relation.target, child) || (!needsKeys && this.isComplete(load, child));
    return rowsIn(value).every(usable) ? value : undefined;
  }

  /** Fills in missing columns and computed fields: foreign keys from the related rows that are there, and the rest with one query. */
  private async addColumns(load: Load, rows: readonly LoadedRow[]): Promise<void> {
    const { model } = load;
    for (const relation of model.relations) if (relation.side === 'forward') inferForeignKey(relation, rows);
    const lacks = (name: string): boolean => rows.some((row) => row[name] === undefined);
    const toFetch = load.relations.filter(
      (branch) =>
        branch.relation.from.some(lacks) &&
        (this.needsCheck(branch) || rows.some((row) => this.loadedValue(branch, row) === undefined)),
    );
    const missing = [
      ...load.columns,
      ...[...toFetch, ...load.counts].flatMap(({ relation }) => relation.from),
    ].filter(lacks);
    const uncomputed = (row: Row): string[] =>
      this.computedOf(load).filter((name) => !hasComputedField(row, name));
    const needy = rows.filter(
      (row) => missing.some((name) => row[name] === undefined) || uncomputed(row).length,
    );
    if (!needy.length) return;
    // A row that a handler selected without its key may still have another unique one.
    const keys = [...substituteKeys(model), model.key, ...model.uniques.map(({ columns }) => columns)].filter(
      (columns) => columns.length,
    );
    const key = keys.find((columns) => rows.every((row) => keyOf(row, columns) !== undefined)) ?? keys[0];
    if (!key) return;
    const stored = await new Fetcher(this.session).findByKeys(
      { ...columnLoad(model, missing), computed: load.computed },
      key,
      needy,
    );
    const byKey = new Map(stored.map((row) => [keyOf(row, key), row]));
    for (const row of needy) {
      const found = byKey.get(keyOf(row, key));
      if (!found) continue;
      for (const name of missing) if (row[name] === undefined) row[name] = found[name];
      if (uncomputed(row).length) addComputed(load, row, found, uncomputed(row));
    }
  }

  private async addRelation(
    load: Load,
    branch: RelationLoad,
    rows: readonly LoadedRow[],
    given: readonly Row[],
  ): Promise<void> {
    const { relation } = branch;
    const canJoin = (row: Row): boolean => relation.from.every((name) => row[name] !== undefined);
    const missing: LoadedRow[] = [];
    const parents: LoadedRow[] = [];
    let groups: (readonly Row[])[] = [];
    rows.forEach((row, index) => {
      const value = this.loadedValue(branch, given[index] as Row);
      if (value !== undefined) {
        parents.push(row);
        groups.push(rowsIn(value));
      } else if (canJoin(row)) missing.push(row);
      else setRelation(load, branch, row, undefined);
    });
    if (missing.length) await this.fetcher.fill(load, branch, missing);
    if (!parents.length) return;
    if (this.needsCheck(branch)) groups = await this.withinScope(branch, parents, groups);
    const children = [...new Set(groups.flat())];
    const completed = await new Completer(this.session, this.budget, [...this.slots, branch.slot]).complete(
      branch.load,
      await restoreDigits(this.session, branch.load, children),
    );
    const byChild = new Map(children.map((child, index) => [child, completed[index]]));
    parents.forEach((parent, index) => {
      const value = (groups[index] ?? []).map((child) => byChild.get(child));
      setRelation(load, branch, parent, relation.list ? value : (value[0] ?? null));
    });
  }

  /**
   * Narrows the related rows that the caller loaded to those within scope, by a query for their keys alone. The
   * caller's order stays, unless the field has one of its own.
   */
  private async withinScope(
    branch: RelationLoad,
    parents: readonly Row[],
    groups: readonly (readonly Row[])[],
  ): Promise<Row[][]> {
    const { target } = branch.relation;
    const idOf = (row: Row): unknown => keyOf(row, target.key);
    if (!branch.orderBy && !branch.window) {
      const args = {
        select: selectOf(target.key),
        where: await this.session.scopeWhere(target, branch.where),
      };
      const allowed = new Set(
        (await this.session.database.findByKeys(target, target.key, groups.flat(), args)).map(idOf),
      );
      return groups.map((group) => group.filter((row) => allowed.has(idOf(row))));
    }
    const ordered = await this.fetcher.related({ ...branch, load: columnLoad(target, target.key) }, parents);
    return groups.map((group, index) => {
      const byId = new Map(group.map((row) => [idOf(row), row]));
      // With `skip` or `take` a method asks for particular rows, so it gets them even if the handler left them out.
      return (ordered[index] ?? []).flatMap((row) =>
        [byId.get(idOf(row)) ?? (branch.window && row)].filter((found) => found !== undefined),
      );
    });
  }
}
