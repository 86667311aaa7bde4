import { lazy } from '../common/cache.js';
import type { SerializerContext } from '../common/context.js';
import { NON_FIELD_ERRORS, type Path, type PlacedError } from '../common/errors.js';
import type { Row } from '../common/types.js';
import type { Failure, PlacedMessage } from '../fields/codec.js';
import type { Field, Plan } from '../plan/plan.js';
import type { Relation } from '../schema/model.js';
import { inputContext } from '../session/context.js';
import type { Session } from '../session/session.js';
import { splitData } from './columns.js';

/** One object of input. */
export class Item {
  data: Row = {};
  failed = false;
  instance: Row | undefined = undefined;
  /** Columns that its parent, or the caller's `extra`, will set. */
  fixed: Row | undefined = undefined;
  ctx: SerializerContext | undefined = undefined;

  constructor(
    public input: unknown,
    public partial: boolean,
    readonly parent?: Item,
    readonly field?: string,
    readonly index?: number,
  ) {}

  get path(): Path {
    return [...(this.parent?.path ?? []), ...[this.field, this.index].filter((step) => step !== undefined)];
  }
}

/** The items of one plan at one place in the input. They go through each step together, so lookups batch. */
export interface Batch {
  readonly plan: Plan;
  readonly items: readonly Item[];
  readonly depth: number;
  /** The relation by which their parents hold them. */
  readonly relation?: Relation | undefined;
  /** The rows of their model that this write deletes, and those that it detaches. */
  readonly deleted?: (() => Promise<readonly Row[]>) | undefined;
  readonly detached?: readonly Row[] | undefined;
}

/** A field of one item, on its way from input to value. */
export interface Entry {
  readonly item: Item;
  readonly input: unknown;
}

/** One validation: the errors so far, and the unique values that its items have claimed. */
export class Validation {
  readonly errors: PlacedError[] = [];
  readonly claims = lazy(() => new Map<string, Set<unknown>>());
  /** Whether more errors were found than are reported. */
  overflowed = false;

  constructor(
    readonly session: Session,
    /** Whether the input came from a form or a query string. */
    readonly form: boolean,
    readonly validateBatch: (batch: Batch) => Promise<void>,
  ) {}

  contextOf(plan: Plan, item: Item): SerializerContext {
    const { ctx } = this.session;
    const data = (): Row => ({ ...item.fixed, ...splitData(plan, item.data, ctx).values, ...item.data });
    return (item.ctx ??= inputContext(ctx, item.instance, item.partial, data));
  }

  /** Reports messages at `path` below an item, which may be the root of a list. */
  report(item: Item | undefined, path: Path, messages: readonly PlacedMessage[], field?: Field): void {
    for (let current = item; current; current = current.parent) current.failed = true;
    for (const message of messages) {
      this.overflowed ||= this.errors.length >= this.session.runtime.limits.errors;
      if (this.overflowed) return;
      const detail = this.session.say(message, field?.options.errorMessages);
      this.errors.push({ path: [...(item?.path ?? []), ...path, ...(message.path ?? [])], detail });
    }
  }

  failField(item: Item, field: Field, { messages }: Failure): void {
    if (Object.hasOwn(item.data, field.name)) Reflect.deleteProperty(item.data, field.name);
    this.report(item, [field.wire], messages, field);
  }

  /** For the object or list at `path` as a whole. */
  failObject(item: Item | undefined, { messages }: Failure, path: Path = [], field?: Field): void {
    const placed = messages.map((message) =>
      message.path?.length ? message : { ...message, path: [NON_FIELD_ERRORS] },
    );
    this.report(item, path, placed, field);
  }
}
