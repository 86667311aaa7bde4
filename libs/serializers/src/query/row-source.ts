import { cached } from '../common/cache.js';
import { BuiltInError } from '../common/errors.js';
import { pick, valueAt } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { allOf, type Condition, keepEmptyOr } from '../database/conditions.js';
import { dialectOf } from '../database/dialect.js';
import { keyOf } from '../database/keys.js';
import { Failure } from '../fields/codec.js';
import { toText } from '../fields/wire.js';
import { columnLoad, type Load, mergeLoads } from '../plan/load.js';
import { Fetcher } from '../read/fetcher.js';
import type { Where } from '../schema/model.types.js';
import type { Session } from '../session/session.js';
import type { Recheck } from './criterion.js';
import { orderBy, type OrderTerm, relationNames } from './ordering.js';
import { afterCondition, canBeNull } from './position.js';

/** A row's place in an order: its values for each term, as text. */
export type Position = readonly (string | null)[];

/** Which rows of a list to fetch. */
export interface FetchOptions {
  /** The number of rows to pass over. */
  readonly skip?: number | undefined;
  /** The most rows to give. Without it, all the rest are given. */
  readonly take?: number | undefined;
  /** A Prisma `where` that the rows have to meet too. */
  readonly where?: Where | undefined;
  /** Start after this position. The row that it came from need not exist any more. */
  readonly after?: Position | undefined;
  /** Start at the position `after`, and not after it. */
  readonly inclusive?: boolean | undefined;
  /** Go against the list's order. The rows come in that reversed order too. */
  readonly reverse?: boolean | undefined;
}

/** A list that is already scoped, filtered and ordered, for a `Paginator` to take rows from. */
export interface RowSource {
  /** The order in force, as in `-price,id`. */
  readonly ordering: string;
  /** The most rows that a page should have: the module's `limits.pageSize`. */
  readonly maxSize: number;
  /** The number of rows in the whole list. */
  count(): Promise<number>;
  /** Reads rows, with all that the DTO needs of them. */
  fetch(options?: FetchOptions): Promise<Row[]>;
  /** The position of a row that `fetch` gave, to pass as `after` in a later request. */
  positionOf(row: Row): Position;
}

/** How many rows are read at a time, where each has to be rechecked in memory. */
const SCAN_SIZE = 5000;

/** The rows of one request's list. */
export class ListedRows implements RowSource {
  private readonly fetcher: Fetcher;
  /** The values that a row was ordered by, where they are not the row's own properties. */
  private readonly relatedValues = new WeakMap<Row, readonly unknown[]>();

  constructor(
    private readonly session: Session,
    private readonly load: Load,
    private readonly where: Condition | undefined,
    private readonly rechecks: readonly Recheck[],
    private readonly terms: readonly OrderTerm[],
  ) {
    this.fetcher = new Fetcher(session);
  }

  get ordering(): string {
    return this.terms.map(({ path, descending }) => (descending ? '-' : '') + path.name).join();
  }

  get maxSize(): number {
    return this.session.runtime.limits.pageSize;
  }

  async count(): Promise<number> {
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
  }: FetchOptions = {}): Promise<Row[]> {
    const { model } = this.load;
    const listed = allOf(this.where, extra && keepEmptyOr(model, extra));
    const start = { after, reverse, inclusive, take: take && skip + take };
    const needsScan = this.rechecks.length > 0 || (after && (start.take ?? Infinity) > this.reach);
    if (!needsScan) {
      const where = await this.whereAfter(listed, start);
      return this.read(this.load, { where, skip: skip || undefined, take }, reverse);
    }
    const keys: Row[] = [];
    let skipped = 0;
    for await (const rows of this.rechecked(listed, start)) {
      for (const row of rows) if (skipped++ >= skip && keys.length < (take ?? Infinity)) keys.push(row);
      if (keys.length === take) break;
    }
    const found = await this.fetcher.findByKeys(this.load, model.key, keys);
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
    const read = (term: OrderTerm): unknown =>
      valueAt(row, [...relationNames(term), term.column.name]) ?? null;
    return this.relatedValues.get(row) ?? this.terms.map(read);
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
  private read(
    load: Load,
    args: { where: Condition | undefined; skip?: number | undefined; take: number | undefined },
    reverse: boolean,
  ): Promise<Row[]> {
    const select: Row = {};
    for (const { steps, column } of this.terms) {
      const holder = steps.reduce(
        (outer, { relation }) => ((outer[relation.name] ??= { select: {} }) as { select: Row }).select,
        select,
      );
      holder[column.name] = true;
    }
    const relations = new Set(this.terms.flatMap(({ steps: [first] }) => first?.relation.name ?? []));
    const setAside = (rows: Row[]): void => {
      for (const row of rows) {
        cached(this.relatedValues, row, () => this.valuesOf(row));
        for (const name of relations) Reflect.deleteProperty(row, name);
      }
    };
    return this.fetcher.find(
      load,
      { ...args, select, orderBy: orderBy(this.terms, reverse) },
      relations.size ? setAside : undefined,
    );
  }

  /** Goes through the list in order, and gives the keys of the rows that pass every recheck, some at a time. */
  private async *rechecked(where: Condition | undefined, start: FetchOptions): AsyncGenerator<Row[]> {
    const { model } = this.load;
    const load = mergeLoads(model, [
      columnLoad(model, model.key),
      ...this.rechecks.map((recheck) => recheck.load),
    ]);
    const { reverse = false } = start;
    const take = Math.min(SCAN_SIZE, this.reach);
    for (let from = start; ;) {
      const rest = await this.whereAfter(where, { ...from, take });
      const rows = await this.read(load, { where: rest, take }, reverse);
      yield rows.filter((row) => this.rechecks.every(({ keeps }) => keeps(row)));
      if (rows.length < take) return;
      from = { after: this.positionOf(must(rows.at(-1))), reverse };
    }
  }
}
