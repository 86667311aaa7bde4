import { cached } from '../common/cache.js';
import { BuiltInError } from '../common/errors.js';
import { toList } from '../common/lists.js';
import { quote } from '../common/messages.js';
import type { Load, LoadedRow, RelationLoad } from '../plan/load.js';
import type { Field } from '../plan/plan.js';
import type { Session } from '../session/session.js';
import type { Projection } from './projection.js';
import { shapeFromQuery } from './shape.js';

/** The 400 for a response that would be past the limit `outputObjects`. */
export class TooManyObjects extends BuiltInError {
  constructor(max: number, path: string) {
    super(400, path ? 'too_many_objects.output' : 'too_many_objects.rows', { max, path: quote(path) });
  }
}

/** The slots of the relations that lead from a response's own rows to some related ones. */
export type Slots = readonly RelationLoad['slot'][];

/** Whether a field reads through a relation in the first of the slots. Gives how many of them its source takes up. */
function slotsTaken(field: Field, [first]: Slots): number {
  if (field.kind === 'method') return Number(!!field.load?.relations.some(({ slot }) => slot === first));
  if (!('via' in field)) return 0;
  const own = [...field.via.map(({ name }) => name), ...(field.kind === 'relation' ? [field.slot] : [])];
  return own[0] === first ? own.length : 0;
}

/** The fields that show the rows in the slots, as a client would name them. */
function pathOf(projection: Projection, slots: Slots): string[] {
  const paths = projection.fields.map(({ field, inner }) => {
    const taken = slots.length ? slotsTaken(field, slots) : 0;
    if (!taken) return [];
    return [field.wire, ...(inner && field.kind === 'relation' ? pathOf(inner(), slots.slice(taken)) : [])];
  });
  return paths.reduce((longest, path) => (path.length > longest.length ? path : longest), []);
}

/** A row with more columns than this takes the memory of more than one ordinary object. */
const ORDINARY_COLUMNS = 16;

const widthOf = ({ columns }: Load): number => Math.max(1, columns.length / ORDINARY_COLUMNS);

const objectsPerRow = new WeakMap<Load, number>();

/** The most objects that one row can bring with it, itself included. With a list there is no end to them. */
export function mostObjects(load: Load): number {
  return cached(objectsPerRow, load, () =>
    load.relations.reduce(
      (sum, branch) => sum + (branch.relation.list ? Infinity : mostObjects(branch.load)),
      widthOf(load),
    ),
  );
}

const mostShown = ({ load }: Projection, rows: readonly unknown[]): number =>
  load && rows.length ? rows.length * mostObjects(load) : 0;

/** Whether the request's query string, and not the app, has expanded a relation of this projection. */
export const isExpandedByClient = (session: Session, projection: Projection): boolean =>
  projection.expands && !!shapeFromQuery(session);

/** Whether the response may tell of a write that is stored already, so that an error would mislead the client. */
export function followsWrite(session: Session): boolean {
  return session.hasWritten || !['GET', 'HEAD', 'OPTIONS'].includes(session.ctx.request?.method ?? 'GET');
}

/** The budget for rows that the app's code reads. After a write it only logs, since no 400 may follow a commit. */
export function budgetOfCall(session: Session, projection: Projection, isPage = false): Budget {
  const budget = new Budget(session, projection, isPage);
  return session.hasWritten && !isExpandedByClient(session, projection) ? budget.lenient() : budget;
}

/** Counts what one response loads and shows, against the limit `outputObjects`. */
export class Budget {
  /** Whether the app has set the limit, or the client has expanded something. It is then worth a query to keep to it. */
  readonly isStrict: boolean;
  /** Whether going past the limit is a 400. Otherwise it is logged. */
  refuses: boolean;
  private loaded = 0;
  private shown = 0;
  /** Rows that `show` has not counted yet, since even the most that they can bring (`uncountedMost`) fits. */
  private uncounted: Parameters<Budget['show']>[] = [];
  private uncountedMost = 0;
  /** The method or object field whose rows are being completed, with the projection that it nests. */
  private inside: { readonly projection: Projection; readonly at: string | undefined } | undefined;

  /** `isPage` says that the rows are a page, which a client can make smaller. */
  constructor(
    private readonly session: Session,
    private readonly projection: Projection,
    isPage = false,
  ) {
    this.isStrict = session.runtime.setsLimit('outputObjects') || isExpandedByClient(session, projection);
    this.refuses = this.isStrict || isPage;
  }

  /** Whether several times as much would have fitted. */
  get isMostlyUnused(): boolean {
    return Math.max(this.loaded, this.shown + this.uncountedMost) < this.max / 4;
  }

  private get max(): number {
    return this.session.runtime.limits.outputObjects;
  }

  /** How many more rows of a load may be read. */
  roomFor(load: Load): number {
    return this.refuses ? Math.max(0, Math.floor((this.max - this.loaded) / this.weightOf(load))) : Infinity;
  }

  /** Makes this a budget that only logs. */
  lenient(): this {
    this.refuses = false;
    return this;
  }

  /** A budget of the same size that always refuses, for rows that are only looked at. */
  another(): Budget {
    return new Budget(this.session, this.projection, true);
  }

  /** Starts from nothing again, as each chunk of an export does. */
  restart(refuses: boolean): void {
    this.refuses = refuses;
    this.loaded = this.shown = this.uncountedMost = 0;
    this.uncounted = [];
    this.inside = undefined;
  }

  /** Counts rows that have been read, or are about to be. */
  load(load: Load, count: number, slots: Slots): void {
    this.loaded += count * this.weightOf(load);
    if (this.loaded <= this.max) return;
    this.exceed([...toList(this.inside?.at), ...pathOf(this.inside?.projection ?? this.projection, slots)]);
  }

  /** Refuses rows that are yet to be read and counted, if they would not all fit. */
  needRoom(coming: readonly { load: Load; count: number; slots: Slots }[]): void {
    const { loaded } = this;
    if (this.refuses) for (const { load, count, slots } of coming) this.load(load, count, slots);
    this.loaded = loaded;
  }

  /**
   * Counts the objects that these rows will be shown as. A row that many share is loaded once and shown for each of
   * them, so few rows can make a vast response. `at` is the field that gave the rows, if they are not the response's own.
   */
  show(projection: Projection, rows: readonly unknown[], at?: string): void {
    const most = mostShown(projection, rows);
    if (this.hasRoomFor(most)) {
      this.uncounted.push([projection, rows, at]);
      this.uncountedMost += most;
    } else this.shown = this.countShown(projection, rows, at);
  }

  /** The same check, for rows that are about to be completed, and that `show` will count then. */
  foresee(projection: Projection, rows: readonly unknown[], at?: string): void {
    this.inside = { projection, at };
    if (!this.hasRoomFor(mostShown(projection, rows))) this.countShown(projection, rows, at);
  }

  /** What one row counts as. The default limit is there to guard the memory, and one that the app sets is to the object. */
  private weightOf(load: Load): number {
    const width = widthOf(load);
    return width > 1 && !this.session.runtime.setsLimit('outputObjects') ? width : 1;
  }

  /** Whether this many more objects are sure to fit. If not, it brings `shown` up to date, for an exact count. */
  private hasRoomFor(most: number): boolean {
    if (this.shown + this.uncountedMost + most <= this.max) return true;
    for (const given of this.uncounted.splice(0)) this.shown = this.countShown(...given);
    this.uncountedMost = 0;
    return false;
  }

  private countShown(projection: Projection, rows: readonly unknown[], at?: string): number {
    const { load } = projection;
    const { max } = this;
    if (!load || this.shown > max) return this.shown;
    let total = this.shown + rows.length * this.weightOf(load);
    const exceed = (slots: Slots): void => {
      this.exceed([...toList(at), ...pathOf(projection, slots)]);
    };
    if (total > max) exceed([]);
    if (total > max) return total;
    const visit = (
      { relations }: Load,
      parents: Iterable<readonly [unknown, number]>,
      slots: Slots,
    ): void => {
      for (const { slot, load: inner } of relations) {
        const repeats = new Map<unknown, number>();
        const goesOn = inner.relations.length > 0;
        const weight = this.weightOf(inner);
        for (const [parent, times] of parents) {
          const children = toList((parent as LoadedRow | null | undefined)?.[slot] ?? undefined);
          total += children.length * times * weight;
          if (goesOn) for (const child of children) repeats.set(child, (repeats.get(child) ?? 0) + times);
        }
        if (total > max) exceed([...slots, slot]);
        else if (repeats.size) visit(inner, repeats, [...slots, slot]);
        if (total > max) return;
      }
    };
    visit(
      load,
      rows.map((row) => [row, 1] as const),
      [],
    );
    return total;
  }

  private exceed(path: readonly string[]): void {
    if (this.refuses) throw new TooManyObjects(this.max, path.join('.'));
    const { runtime } = this.session;
    const place = [this.projection.plan.name, ...path].join('.');
    runtime.report.note(
      `${place}: a response holds more than ${this.max} objects, which may exhaust the memory. Page the list, give the relation a take, or set limits.outputObjects.`,
    );
  }
}
