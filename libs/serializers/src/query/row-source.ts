import { cached } from '../common/cache.js';
import { BuiltInError } from '../common/errors.js';
import { valueAt } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { allOf, type Condition, keepEmptyOr } from '../database/conditions.js';
import { keyOf } from '../database/keys.js';
import { Failure } from '../fields/codec.js';
import { toText } from '../fields/wire.js';
import { columnLoad, type Load, mergeLoads } from '../plan/load.js';
import { Fetcher } from '../read/fetcher.js';
import type { Where } from '../schema/model.types.js';
import type { Session } from '../session/session.js';
import type { Sieve } from './match.js';
import { orderBy, type OrderTerm, relationNames } from './ordering.js';
import { beyond, canBeNull } from './position.js';

/** A row's place in an order: its values for each term, as text. */
export type Position = readonly (string | null)[];

export interface Window {
  readonly skip?: number | undefined;
  readonly take?: number | undefined;
  /** A further condition. */
  readonly where?: Where | undefined;
  /** Start after this position, or at it under `inclusive`. The row that it came from need not exist any more. */
  readonly after?: Position | undefined;
  readonly inclusive?: boolean | undefined;
  /** Go against the order. */
  readonly reverse?: boolean | undefined;
}

/** A list that is already scoped, filtered and ordered, for a paginator to take rows from. */
export interface RowSource {
  /** The order in force, as in `-price,id`. */
  readonly ordering: string;
  /** The module's limit on a page. */
  readonly maxSize: number;
  count(): Promise<number>;
  fetch(window?: Window): Promise<Row[]>;
  /** For a row that `fetch` gave. */
  positionOf(row: Row): Position;
}

/** Candidates that are read at a time, where a sieve has to see them. */
const SCAN_SIZE = 5000;

export class Listing implements RowSource {
  private readonly fetcher: Fetcher;
  private readonly relatedValues = new WeakMap<Row, readonly unknown[]>();

  constructor(
    private readonly session: Session,
    private readonly load: Load,
    private readonly where: Condition | undefined,
    private readonly sieves: readonly Sieve[],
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
    if (!this.sieves.length) return this.session.database.count(this.load.model, this.where);
    let count = 0;
    for await (const rows of this.sifted(this.where, false)) count += rows.length;
    return count;
  }

  async fetch({
    skip = 0,
    take,
    where: extra,
    after,
    inclusive = false,
    reverse = false,
  }: Window = {}): Promise<Row[]> {
    const { model } = this.load;
    const listed = allOf(this.where, extra && keepEmptyOr(model, extra));
    const where = after
      ? await this.narrowed(listed, { after, reverse, inclusive, take: take && skip + take })
      : listed;
    if (!this.sieves.length) return this.read(this.load, { where, skip: skip || undefined, take }, reverse);
    const keys: Row[] = [];
    let skipped = 0;
    for await (const rows of this.sifted(where, reverse)) {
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

  private valuesOf(row: Row): readonly unknown[] {
    const read = (term: OrderTerm): unknown =>
      valueAt(row, [...relationNames(term), term.column.name]) ?? null;
    return this.relatedValues.get(row) ?? this.terms.map(read);
  }

  private async narrowed(
    where: Condition | undefined,
    { after: position = [], reverse = false, inclusive = false, take }: Window,
  ): Promise<Condition | undefined> {
    const values = this.terms.map((term, index) => {
      const text = position[index];
      return text === null && canBeNull(term)
        ? null
        : term.codec.parse(typeof text === 'string' ? text : {}, this.session.ctx, false);
    });
    if (position.length !== values.length || values.some((value) => value instanceof Failure))
      throw new BuiltInError(404, 'not_found.cursor');
    const seek = { terms: this.terms, values, reverse, inclusive };
    return allOf(where, await beyond(this.session, this.load.model, seek, where, take));
  }

  /** Reads the values of the order with the rows, and sets those of related rows aside before the DTO's own arrive. */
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

  private async *sifted(where: Condition | undefined, reverse: boolean): AsyncGenerator<Row[]> {
    const { model } = this.load;
    const load = mergeLoads(model, [columnLoad(model, model.key), ...this.sieves.map((sieve) => sieve.load)]);
    for (let rest = where; ;) {
      const rows = await this.read(load, { where: rest, take: SCAN_SIZE }, reverse);
      yield rows.filter((row) => this.sieves.every(({ keeps }) => keeps(row)));
      if (rows.length < SCAN_SIZE) return;
      rest = await this.narrowed(where, {
        after: this.positionOf(must(rows.at(-1))),
        reverse,
        take: SCAN_SIZE,
      });
    }
  }
}
