import { BuiltInError } from '../common/errors.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { allOf, type Condition, keepEmptyOr } from '../database/conditions.js';
import { sortableColumns } from '../database/keyless.js';
import { columnLoad, type Load, mergeLoads } from '../plan/load.js';
import { columnsOf, type Plan } from '../plan/plan.js';
import type { Budget } from '../read/budget.js';
import { Finder } from '../read/finder.js';
import { isConcealed } from '../runtime/columns.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Column, Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { type Recheck, SCAN_SIZE } from './criterion.js';
import { orderBy, orderingText, type OrderTerm } from './ordering.js';
import type { FetchOptions, Position, RowSource } from './row-source.js';

/**
 * The rows of one request's list, where their values are no position to go on from: in a view that has no key, whose
 * rows may repeat, and in an order by a count, which Prisma cannot compare. A row's position is its index in the list.
 */
export class KeylessRows implements RowSource {
  private readonly indexes = new WeakMap<Row, number>();

  constructor(
    private readonly session: Session,
    private readonly load: Load,
    private readonly where: Condition | undefined,
    private readonly rechecks: readonly Recheck[],
    private readonly terms: readonly OrderTerm[],
    /** The columns that end the order, so that it is the same for every page. */
    private readonly lastColumns: readonly Column[],
    private readonly budget: Budget,
  ) {}

  get ordering(): string {
    return orderingText(this.terms);
  }

  get maxSize(): number {
    return this.session.runtime.limits.pageSize;
  }

  count(): Promise<number> {
    return this.countWhere(this.where);
  }

  async fetch({
    skip = 0,
    take = Infinity,
    where: extra,
    after,
    inclusive = false,
    reverse = false,
  }: FetchOptions = {}): Promise<Row[]> {
    const where = allOf(this.where, extra && keepEmptyOr(this.load.model, extra));
    if (!reverse) {
      const start = skip + (after ? indexAt(after) + (inclusive ? 0 : 1) : 0);
      return this.between(where, start, start + take);
    }
    const end = (after ? indexAt(after) + (inclusive ? 1 : 0) : await this.countWhere(where)) - skip;
    return (await this.between(where, Math.max(0, end - take), end)).reverse();
  }

  positionOf(row: Row): Position {
    return [String(must(this.indexes.get(row)))];
  }

  private async countWhere(where: Condition | undefined): Promise<number> {
    if (!this.rechecks.length) return this.session.database.count(this.load.model, where);
    let count = 0;
    for await (const rows of this.rechecked(columnLoad(this.load.model), where)) count += rows.length;
    return count;
  }

  /** The rows from the index `start` up to the one before `end`. */
  private async between(where: Condition | undefined, start: number, end: number): Promise<Row[]> {
    if (end <= start) return [];
    let found: Row[] = [];
    if (this.rechecks.length) {
      let passed = 0;
      for await (const rows of this.rechecked(this.load, where)) {
        found.push(...rows.slice(Math.max(0, start - passed), end - passed));
        if ((passed += rows.length) >= end) break;
      }
    } else found = await this.read(this.load, where, start, end - start, this.budget);
    found.forEach((row, index) => this.indexes.set(row, start + index));
    return found;
  }

  private read(
    load: Load,
    where: Condition | undefined,
    skip: number,
    take: number,
    budget?: Budget,
  ): Promise<Row[]> {
    const finder = new Finder(this.session, budget);
    const isWhole = !skip && take === Infinity;
    // With nothing to sort or to cut, the rows keep the order that the view itself gives them.
    if (isWhole && !this.terms.length) return finder.find(load, { where });
    const last = this.lastColumns.filter(
      (column) => !this.terms.some((term) => !term.steps.length && term.column === column),
    );
    const order = [...orderBy(this.terms, false), ...last.map(({ name }) => ({ [name]: 'asc' }))];
    return finder.find(load, {
      where,
      orderBy: order,
      skip: skip || undefined,
      take: take === Infinity ? undefined : take,
    });
  }

  /** Goes through the list in order, and gives the rows that pass every recheck, some at a time. */
  private async *rechecked(load: Load, where: Condition | undefined): AsyncGenerator<Row[]> {
    const whole = mergeLoads(load.model, [load, ...this.rechecks.map((recheck) => recheck.load)]);
    for (let skip = 0; ; skip += SCAN_SIZE) {
      const rows = await this.read(whole, where, skip, SCAN_SIZE);
      yield rows.filter((row) => this.rechecks.every(({ keeps }) => keeps(row)));
      if (rows.length < SCAN_SIZE) return;
      await this.session.pause();
    }
  }
}

/** The index in a position, which came from a client. Nine digits are within the offsets that every database takes. */
function indexAt([text, more]: Position): number {
  if (typeof text === 'string' && /^\d{1,9}$/.test(text) && more === undefined) return Number(text);
  throw new BuiltInError(404, 'not_found.cursor');
}

/**
 * The columns that end the order of a view with no key. An order tells of its values, so those that everyone is shown
 * come first, and the others only decide between rows that look the same. Write-only ones are left out.
 */
export function tieBreakers(runtime: Runtime, { fields }: Plan, model: Model): Column[] {
  const sortable = sortableColumns(model);
  const shown = fields.filter(({ readable, options }) => readable && !options.visible).flatMap(columnsOf);
  const open = sortable.filter((column) => !isConcealed(runtime, column));
  return [
    ...new Set([...shown.flatMap((name) => sortable.filter((column) => column.name === name)), ...open]),
  ];
}
