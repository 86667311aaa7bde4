import { cached } from '../common/cache.js';
import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { groupBy, toList } from '../common/lists.js';
import { pick } from '../common/properties.js';
import { isList, isRecord, isThenable, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { toWire } from '../fields/wire.js';
import type { AfterHook, MethodField } from '../plan/plan.js';
import type { Linker } from '../runtime/web.js';
import type { Session } from '../session/session.js';
import { Budget } from './budget.js';
import { Completer } from './completer.js';
import type { Projection, Rendering } from './projection.js';

/** Where a value goes in the output: `holder[key]`. */
interface OutputSpot {
  readonly holder: Row;
  readonly key: string | number;
}

/** The rows that wait for one call of a batch method. */
interface Batch {
  /** Where each row's result goes. A row that is shown twice is passed once. */
  readonly receivers: Map<Row, ((result: unknown) => void)[]>;
  readonly argument: (row: Row) => Row;
}

/** A row that waits for what a field's `select` function will ask of it. */
interface Selection {
  readonly row: Row;
  readonly receive: (selecting: MethodField, loaded: Row) => void;
}

/** A list that is still to be rendered into `outputs`, which is in its place already. */
interface LongList {
  readonly items: readonly unknown[];
  readonly format: (item: unknown) => unknown;
  readonly outputs: unknown[];
}

/** A list of up to this many items is rendered at once. */
const SHORT_LIST = 100;

/** Items of a long list between two looks at the clock. */
const STRIDE = 16;

function checkRow(projection: Projection, value: unknown): Row {
  if (isRecord(value)) return value;
  throw new DeclarationError(
    projection.plan.name,
    `can serialize an object, and was given ${isList(value) ? 'a list' : `a ${typeof value}`}.`,
  );
}

/** Collects the work that rendering cannot do at once, and does it in `finish`. */
class ResponseRendering implements Rendering {
  readonly ctx: SerializerContext;
  readonly ancestors = new Set<unknown>();
  private readonly linkers = new Map<string, Linker>();
  private unloaded = new Map<Projection, (OutputSpot & { readonly value: unknown })[]>();
  private batches = new Map<MethodField, Batch>();
  private selections = new Map<MethodField, Selection[]>();
  private readonly longLists: LongList[] = [];
  private waiting: PromiseLike<void>[] = [];
  private failure: { readonly error: unknown } | undefined;
  private readonly hooks: (OutputSpot & {
    readonly rank: number;
    readonly calls: readonly AfterHook[];
    readonly row: unknown;
  })[] = [];

  constructor(
    private readonly session: Session,
    private readonly budget: Budget,
  ) {
    this.ctx = session.ctx;
  }

  map(items: readonly unknown[], format: (item: unknown) => unknown): unknown[] {
    // What lies around a plain object is known only now, so a list inside one cannot wait.
    if (items.length <= SHORT_LIST || this.ancestors.size) return items.map(format);
    const outputs: unknown[] = [];
    this.longLists.push({ items, format, outputs });
    return outputs;
  }

  linker(route: string): Linker {
    let link = this.linkers.get(route);
    if (!link) this.linkers.set(route, (link = this.session.runtime.web.linker(route, this.ctx).link));
    return link;
  }

  renderInto(projection: Projection, holder: Row, key: string | number, value: unknown): void {
    const { after, afterList } = projection.plan.hooks;
    if (isList(value)) {
      const outputs = this.map(value, (row) =>
        row === null || row === undefined ? null : projection.render(checkRow(projection, row), this),
      );
      holder[key] = outputs;
      if (after.length) {
        value.forEach((row, index) => {
          if (row)
            this.hooks.push({
              rank: projection.depth + 0.5,
              calls: after,
              holder: outputs as unknown as Row,
              key: index,
              row,
            });
        });
      }
      if (afterList.length)
        this.hooks.push({ rank: projection.depth, calls: afterList, holder, key, row: value });
    } else if (value === undefined) Reflect.deleteProperty(holder, key);
    else {
      holder[key] = value === null ? null : projection.render(checkRow(projection, value), this);
      if (value !== null && after.length)
        this.hooks.push({ rank: projection.depth + 0.5, calls: after, holder, key, row: value });
    }
  }

  loadAndRenderInto(projection: Projection, holder: Row, key: string, value: unknown): void {
    if (projection.load && value) cached(this.unloaded, projection, () => []).push({ holder, key, value });
    else this.renderInto(projection, holder, key, value);
  }

  transformLater(depth: number, holder: Row, key: string, row: Row, call: AfterHook): void {
    this.hooks.push({ rank: depth + 0.75, calls: [call], holder, key, row });
  }

  whenSettled(result: unknown, receive: (result: unknown) => void): void {
    if (!isThenable(result)) receive(result);
    else {
      // Caught at once: rendering may throw before anything waits for this.
      const settled = Promise.resolve(result).then(receive);
      this.waiting.push(settled.catch((error: unknown) => void (this.failure ??= { error })));
    }
  }

  whenSelected(field: MethodField, row: Row, receive: Selection['receive']): void {
    cached(this.selections, field, () => []).push({ row, receive });
  }

  addToBatch(
    field: MethodField,
    row: Row,
    argument: Batch['argument'],
    receive: (result: unknown) => void,
  ): void {
    const { receivers } = cached(this.batches, field, () => ({ receivers: new Map(), argument }));
    cached(receivers, row, () => []).push(receive);
  }

  /** Loads, awaits and calls batch methods until nothing is left, since each may add more. Then it runs the hooks. */
  async finish(): Promise<void> {
    while (
      this.longLists.length ||
      this.unloaded.size ||
      this.selections.size ||
      this.batches.size ||
      this.waiting.length
    ) {
      if (this.longLists.length) await this.renderLongLists();
      else if (this.unloaded.size) await this.completeRows();
      else if (this.selections.size) await this.loadSelections();
      else if (this.waiting.length) await Promise.all(this.waiting.splice(0));
      else await this.runBatches();
      if (this.failure) throw this.failure.error;
    }
    // The deepest first, so that each hook sees finished output.
    for (const { calls, holder, key, row } of this.hooks.sort((a, b) => b.rank - a.rank)) {
      for (const call of calls) {
        const result = call(holder[key], row, this.ctx);
        holder[key] = (isThenable(result) ? await result : result) ?? holder[key];
      }
      holder[key] = toWire(holder[key]);
      if (this.session.shouldPause) await this.session.pause();
    }
  }

  private async renderLongLists(): Promise<void> {
    for (const { items, format, outputs } of this.longLists.splice(0)) {
      for (let index = 0; index < items.length; index++) {
        outputs.push(format(items[index]));
        if (index % STRIDE === STRIDE - 1 && this.session.shouldPause) await this.session.pause();
      }
    }
  }

  private async completeRows(): Promise<void> {
    const { unloaded } = this;
    this.unloaded = new Map();
    for (const [projection, spots] of unloaded) {
      const given: Row[] = [];
      for (const { value } of spots)
        for (const row of toList(value)) if (row) given.push(checkRow(projection, row));
      const at = projection.depth ? String(spots[0]?.key) : undefined;
      this.budget.foresee(projection, given, at);
      const rows = projection.load
        ? await new Completer(this.session, this.budget).complete(projection.load, given)
        : given;
      this.budget.show(projection, rows, at);
      let next = 0;
      const completed = (row: unknown): unknown => (row ? rows[next++] : row);
      for (const { holder, key, value } of spots) {
        this.renderInto(
          projection,
          holder,
          key,
          rows === given ? value : isList(value) ? value.map(completed) : completed(value),
        );
        if (spots.length > 1 && this.session.shouldPause) await this.session.pause();
      }
    }
  }

  private async loadSelections(): Promise<void> {
    const { selections, session } = this;
    this.selections = new Map();
    for (const [field, waiting] of selections) {
      const selecting = await must(field.forRequest)(this.ctx);
      const load = must(selecting.load);
      const { columns } = must(field.load);
      // Related rows that other fields have loaded are left behind, since they may be only a part of the list.
      const places = groupBy(waiting, ({ row }) => row);
      const rows = [...places.keys()].map((row) => pick(row, columns));
      const loaded = await new Completer(session, this.budget).complete(load, rows);
      for (const [index, same] of [...places.values()].entries()) {
        for (const { receive } of same) receive(selecting, must(loaded[index]));
        if (session.shouldPause) await session.pause();
      }
    }
  }

  private async runBatches(): Promise<void> {
    const { batches } = this;
    this.batches = new Map();
    for (const [field, { receivers, argument }] of batches) {
      const results = await field.call([...receivers.keys()].map(argument), this.ctx);
      if (!isList(results) || results.length !== receivers.size) {
        throw new DeclarationError(
          field.place,
          `a batch method returns a list with one value for each of its ${receivers.size} rows, in order.`,
        );
      }
      [...receivers.values()].forEach((list, index) => {
        for (const receive of list) this.whenSettled(results[index], receive);
      });
    }
  }
}

/**
 * The output for a row or a list. Pass `loaded` for rows that were fetched for this very projection, which spares the
 * check for what they lack.
 */
export async function render(
  session: Session,
  projection: Projection,
  value: unknown,
  loaded = false,
  budget = new Budget(session, projection),
): Promise<unknown> {
  const rendering = new ResponseRendering(session, budget);
  const root: Row = {};
  if (loaded) budget.show(projection, toList(value));
  if (loaded) rendering.renderInto(projection, root, 'output', value);
  else rendering.loadAndRenderInto(projection, root, 'output', value);
  await rendering.finish();
  return root.output;
}
