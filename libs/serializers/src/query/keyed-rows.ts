import { BuiltInError } from '../common/errors.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { allOf, type Condition, keepEmptyOr } from '../database/conditions.js';
import { dialectOf } from '../database/dialect.js';
import { keyOf } from '../database/keys.js';
import { Failure } from '../fields/codec.js';
import { toText } from '../fields/wire.js';
import { columnLoad, type Load, mergeLoads } from '../plan/load.js';
import { type Budget, mostObjects, TooManyObjects } from '../read/budget.js';
import { copyOf } from '../read/copy.js';
import { Fetcher } from '../read/fetcher.js';
import { Finder } from '../read/finder.js';
import type { Session } from '../session/session.js';
import { type Recheck, SCAN_SIZE } from './criterion.js';
import { orderBy, orderingText, type OrderTerm } from './ordering.js';
import { afterCondition, canBeNull } from './position.js';
import type { FetchOptions, Position, RowSource } from './row-source.js';
import { findUnpaired, sortSelect, sortValue } from './sort-values.js';

/** The rows of one request's list. Their order ends with their key, so a row's values are a position to go on from. */
export class KeyedRows implements RowSource {
  private readonly finder: Finder;
  /** The values that a row was ordered by, where they are not the row's own properties. */
  private readonly relatedValues = new WeakMap<Row, readonly unknown[]>();
  /** The length of the list, if the statement for a page has counted it. */
  private total: number | undefined;

  constructor(
    private readonly session: Session,
    private readonly load: Load,
    private readonly where: Condition | undefined,
    private readonly rechecks: readonly Recheck[],
    private readonly terms: readonly OrderTerm[],
    private readonly budget: Budget,
  ) {
    this.finder = new Finder(session, budget);
  }

  get ordering(): string {
    return orderingText(this.terms);
  }

  get maxSize(): number {
    return this.session.runtime.limits.pageSize;
  }

  async count(): Promise<number> {
    if (this.total !== undefined) return this.total;
    if (!this.rechecks.length) return this.session.database.count(this.load.model, this.where);
    let count = 0;
    for await (const rows of this.rechecked(this.where, {})) count += rows.length;
    return count;
  }

  async fetch({
    skip = 0,
    take,
    where: extra,
    after,
    inclusive = false,
    reverse = false,
    counts = false,
  }: FetchOptions = {}): Promise<Row[]> {
    const { model } = this.load;
    const listed = allOf(this.where, extra && keepEmptyOr(model, extra));
    const start = { after, reverse, inclusive, take: take && skip + take };
    const needsScan = this.rechecks.length > 0 || (after && (start.take ?? Infinity) > this.reach);
    if (!needsScan) {
      const where = await this.whereAfter(listed, start);
      const args = { where, skip: skip || undefined, take };
      return this.read(this.finder, this.load, args, reverse, counts && where === this.where);
    }
    const keys: Row[] = [];
    let skipped = 0;
    for await (const rows of this.rechecked(listed, start)) {
      for (const row of rows) if (skipped++ >= skip && keys.length < (take ?? Infinity)) keys.push(row);
      if (keys.length === take) break;
    }
    const found = await this.finder.fetcher.findByKeys(this.load, model.key, keys);
    const byKey = new Map(found.map((row) => [keyOf(row, model.key), row]));
    return keys.flatMap((key) => {
      const row = byKey.get(keyOf(key, model.key));
      if (row) this.relatedValues.set(row, this.valuesOf(key));
      return row ? [row] : [];
    });
  }

  positionOf(row: Row): Position {
    return this.valuesOf(row).map((value) => (value === null ? null : toText(value)));
  }

  /** How many rows after a position one statement can find. The values of a `Bytes` term are bound one by one. */
  private get reach(): number {
    const listed = this.terms.filter(({ column }) => column.type === 'Bytes').length;
    const binds = Math.min(dialectOf(this.load.model).maxBinds, SCAN_SIZE);
    return listed ? Math.floor(binds / (listed + 1)) : Infinity;
  }

  private valuesOf(row: Row): readonly unknown[] {
    return this.relatedValues.get(row) ?? this.terms.map((term) => sortValue(term, row));
  }

  /** Narrows `where` to the rows after a position. A position that does not fit the order is a 404. */
  private async whereAfter(
    where: Condition | undefined,
    { after: position, reverse = false, inclusive = false, take }: FetchOptions,
  ): Promise<Condition | undefined> {
    if (!position) return where;
    const values = this.terms.map((term, index) => {
      const text = position[index];
      return text === null && canBeNull(term)
        ? null
        : term.codec.parse(typeof text === 'string' ? text : {}, this.session.ctx, false);
    });
    if (position.length !== values.length || values.some((value) => value instanceof Failure))
      throw new BuiltInError(404, 'not_found.cursor');
    const { model } = this.load;
    const own = this.terms.flatMap(({ steps, column }, index) =>
      steps.length ? [] : [[column.name, values[index]] as const],
    );
    const key = pick(Object.fromEntries(own), model.key);
    const seek = { model, where, terms: this.terms, values, key, reverse, inclusive, take };
    return allOf(where, await afterCondition(this.session, seek));
  }

  /**
   * Fetches rows together with the values that they are ordered by. Those of related rows are then taken off the row,
   * since the DTO may load the same relation with other columns and a scope.
   */
  private async read(
    finder: Finder,
    load: Load,
    args: { where: Condition | undefined; skip?: number | undefined; take: number | undefined },
    reverse: boolean,
    counts = false,
  ): Promise<Row[]> {
    const { terms } = this;
    const query = { ...args, select: sortSelect(terms), orderBy: orderBy(terms, reverse) };
    const relations = new Set(terms.flatMap(({ steps: [first] }) => first?.relation.name ?? []));
    const found = await finder.findAtOnce(load, query, { counts, givesSortValues: relations.size > 0 });
    if (found) {
      this.total = found.total;
      found.sortValues.forEach((values, index) => this.relatedValues.set(must(found.rows[index]), values));
      return found.rows;
    }
    if (!relations.size) return finder.fetcher.find(load, query);
    const copies: Row[] = [];
    const rows = await finder.fetcher.find(load, query, (bare) => {
      for (const row of bare) {
        copies.push(copyOf(row));
        for (const name of relations) Reflect.deleteProperty(row, name);
      }
    });
    await findUnpaired(new Fetcher(this.session), terms, copies);
    rows.forEach((row, index) => {
      this.relatedValues.set(
        row,
        terms.map((term) => sortValue(term, must(copies[index]))),
      );
    });
    return rows;
  }

  /** Goes through the list in order, and gives the keys of the rows that pass every recheck, some at a time. */
  private async *rechecked(where: Condition | undefined, start: FetchOptions): AsyncGenerator<Row[]> {
    const { model } = this.load;
    const load = mergeLoads(model, [
      columnLoad(model, model.key),
      ...this.rechecks.map((recheck) => recheck.load),
    ]);
    const { reverse = false } = start;
    // The rows that are only looked at are no part of the response. Each may bring a list, so fewer are taken then.
    const hasLists = mostObjects(load) === Infinity;
    const most = Math.min(hasLists ? SCAN_SIZE / 10 : SCAN_SIZE, this.reach);
    let take = most;
    for (let from = start; ;) {
      const rest = await this.whereAfter(where, { ...from, take });
      // Their lists are held in memory together, so rows that bring too many are taken in smaller numbers still.
      const budget = hasLists && take > 1 ? this.budget.another() : undefined;
      const finder = new Finder(this.session, budget, [], hasLists);
      let rows: Row[];
      try {
        rows = await this.read(finder, load, { where: rest, take }, reverse);
      } catch (error) {
        if (!(error instanceof TooManyObjects) || !budget) throw error;
        take = Math.ceil(take / 4);
        continue;
      }
      yield rows.filter((row) => this.rechecks.every(({ keeps }) => keeps(row)));
      await this.session.pause();
      if (rows.length < take) return;
      if (budget?.isMostlyUnused ?? true) take = Math.min(most, take * 2);
      from = { after: this.positionOf(must(rows.at(-1))), reverse };
    }
  }
}
