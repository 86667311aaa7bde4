import { splitData } from '../changes/split-data.js';
import type { Claims } from '../changes/uniqueness.js';
import { lazy } from '../common/cache.js';
import type { SerializerContext } from '../common/context.js';
import { NON_FIELD_ERRORS, type Path, type PlacedError } from '../common/errors.js';
import type { Row } from '../common/types.js';
import { fail, type Failure, type PlacedMessage } from '../fields/codec.js';
import type { Field, Plan } from '../plan/plan.js';
import { inputContext } from '../session/context.js';
import type { Session } from '../session/session.js';
import type { Item } from './item.js';

/** One validation of one input. It collects the errors, each at its place and in the caller's language. */
export class Validation {
  readonly errors: PlacedError[] = [];
  /** The unique values that its items have taken so far, so that two of them cannot take the same. */
  readonly claims = lazy((): Claims => new Map());
  /** Whether more errors were found than `limits.errors` lets us report. */
  overflowed = false;
  private admitted = 0;

  constructor(
    readonly session: Session,
    /** Whether the input came from a form or a query string, where every value is text. */
    readonly form: boolean,
    private readonly maxObjects: number,
  ) {}

  /**
   * Counts nested objects or references as they come up, and gives a failure once they are too many. The input was
   * counted beforehand, but a `@BeforeValidate` hook or a transform may have made more of it.
   */
  admit(count: number): Failure | undefined {
    this.admitted += count;
    return this.admitted > this.maxObjects ? fail('too_many_objects', { max: this.maxObjects }) : undefined;
  }

  /** The `ctx` for an item's validators and hooks. */
  contextOf(plan: Plan, item: Item): SerializerContext {
    const { ctx } = this.session;
    // `ctx.merged` has each value under its field's name and under its column's.
    const merged = (): Row => ({ ...splitData(plan, item.data, ctx, item).values, ...item.data });
    return (item.ctx ??= inputContext(ctx, item.instance, item.partial, merged));
  }

  /** Reports messages at `path` below an item. Without an item, the path starts at the root of the input. */
  report(item: Item | undefined, path: Path, messages: readonly PlacedMessage[], field?: Field): void {
    for (let current = item; current; current = current.parent) current.failed = true;
    for (const message of messages) {
      this.overflowed ||= this.errors.length >= this.session.runtime.limits.errors;
      if (this.overflowed) return;
      const detail = this.session.say(message, field?.options.errorMessages);
      this.errors.push({ path: [...(item?.path ?? []), ...path, ...(message.path ?? [])], detail });
    }
  }

  /** Reports a failure at one field of an item, and takes the field's value out of the item's data. */
  failField(item: Item, field: Field, { messages }: Failure): void {
    if (Object.hasOwn(item.data, field.name)) Reflect.deleteProperty(item.data, field.name);
    this.report(item, [field.wire], messages, field);
  }

  /** Reports a failure of the object or list at `path` as a whole, under `non_field_errors`. */
  failObject(item: Item | undefined, { messages }: Failure, path: Path = [], field?: Field): void {
    const placed = messages.map((message) =>
      message.path?.length ? message : { ...message, path: [NON_FIELD_ERRORS] },
    );
    this.report(item, path, placed, field);
  }
}
