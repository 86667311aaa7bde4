import type { SerializerContext } from '../common/context.js';
import type { Path } from '../common/errors.js';
import type { ColumnValues, FieldData } from '../common/types.js';
import type { Plan } from '../plan/plan.js';
import type { Relation } from '../schema/model.js';

/** One object of input, on its way to becoming validated data. */
export class Item {
  /** The values of the fields that have passed so far. */
  data: FieldData = {};
  /** Whether there is an error in it, at any depth. */
  failed = false;
  /** The stored row that it updates. */
  instance: ColumnValues | undefined = undefined;
  /** Columns that its parent, or the caller's `extra`, will set. */
  fixed: ColumnValues | undefined = undefined;
  /** What its validators and hooks are given. `Validation.contextOf` makes it on first use. */
  ctx: SerializerContext | undefined = undefined;

  constructor(
    public input: unknown,
    /** Whether its fields may be left out, as under PATCH. */
    public partial: boolean,
    readonly parent?: Item,
    /** The key that it has in its parent's input. */
    readonly key?: string,
    /** Its place in a list. */
    readonly index?: number,
  ) {}

  /** Where its errors go, from the root of the input. */
  get path(): Path {
    return [...(this.parent?.path ?? []), ...[this.key, this.index].filter((step) => step !== undefined)];
  }
}

/**
 * The items at one place in the input, such as the comments of all the posts in a bulk create.
 * They go through each step together, so that one query serves them all.
 */
export interface ItemGroup {
  readonly plan: Plan;
  readonly items: readonly Item[];
  /** How many levels of nested objects are above them. */
  readonly depth: number;
  /** The relation by which their parents hold them. */
  readonly relation?: Relation | undefined;
  /** Gives those of the items that were to create a shared row which another request has created since they were matched. */
  readonly overtaken?: ((items: readonly Item[]) => Promise<readonly Item[]>) | undefined;
  /** The rows of their model that the same write deletes. An item may take a unique value of theirs. */
  readonly deleted?: (() => Promise<readonly ColumnValues[]>) | undefined;
  /** The rows of their model that the same write takes from their parent, and keeps. */
  readonly detached?: readonly ColumnValues[] | undefined;
}

/** What one item sent for one field. */
export interface SentValue {
  readonly item: Item;
  readonly input: unknown;
}
