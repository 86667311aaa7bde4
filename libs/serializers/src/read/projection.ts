import type { SerializerContext } from '../common/context.js';
import type { Row } from '../common/types.js';
import type { Load } from '../plan/load.js';
import type { AfterHook, Field, MethodField, Plan } from '../plan/plan.js';
import type { Linker } from '../runtime/web.js';

/** A plan as one response shows it: the fields that were asked for and may be seen. */
export interface Projection {
  readonly plan: Plan;
  /** How many objects lie around this one in the response. */
  readonly depth: number;
  /** Whether a shape has expanded a relation, here or further in. */
  readonly expands: boolean;
  /** The same with every expansion left out. */
  readonly unexpanded: () => Projection;
  /** What `render` reads of a row. A plain serializer has none. */
  readonly load: Load | undefined;
  /** The fields that are shown, each with the projection that it nests here, if any. */
  readonly fields: readonly { readonly field: Field; readonly inner: (() => Projection) | undefined }[];
  /**
   * Makes the output for one loaded row. It runs no query and waits for nothing, but leaves such work to `rendering`.
   */
  readonly render: (row: Row, rendering: Rendering) => Row;
}

/** Whether the DTO has `@AfterSerialize` hooks, which may change its output in any way. */
export const hasHooks = ({ plan }: Projection): boolean =>
  plan.hooks.after.length + plan.hooks.afterList.length > 0;

/**
 * One response on its way out, as a projection's `render` sees it. `render` is synchronous, so it hands over here
 * whatever needs a query, a promise or a hook. `render()` in rendering.ts does that work afterwards.
 */
export interface Rendering {
  readonly ctx: SerializerContext;
  /** The plain objects that are being rendered, so that one which holds itself is not followed for ever. */
  readonly ancestors: Set<unknown>;
  /** The function that makes links to a named route. */
  linker(route: string): Linker;
  /** Maps a list. The result for a long one is filled later, in turns with other requests. */
  map(items: readonly unknown[], format: (item: unknown) => unknown): unknown[];
  /** Renders a loaded row, or a list of them, into `holder[key]`, and queues the DTO's `@AfterSerialize` hooks. */
  renderInto(projection: Projection, holder: Row, key: string | number, value: unknown): void;
  /** Does the same for rows that may lack something. All that wait for one projection are completed together. */
  loadAndRenderInto(projection: Projection, holder: Row, key: string, value: unknown): void;
  /** Replaces `holder[key]` with what `call` makes of it, once all that is inside it is finished. */
  transformLater(depth: number, holder: Row, key: string, row: Row, call: AfterHook): void;
  /** Hands a result to `receive`: at once, or when it has come if it is a promise. */
  whenSettled(result: unknown, receive: (result: unknown) => void): void;
  /** For a field whose `select` is a function: loads what that selects for all its rows together, and then hands each on. */
  whenSelected(field: MethodField, row: Row, receive: (selecting: MethodField, loaded: Row) => void): void;
  /** Adds a row to the one call of a batch method. `argument` makes what the method is given for a row. */
  addToBatch(
    field: MethodField,
    row: Row,
    argument: (row: Row) => Row,
    receive: (result: unknown) => void,
  ): void;
}
