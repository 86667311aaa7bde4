import type { Row } from '../common/types.js';
import type { Load } from '../plan/load.js';
import type { Field, Plan } from '../plan/plan.js';
import type { Rendering } from './rendering.js';

/** A plan as one response shows it: the fields that were asked for and may be seen. */
export interface Projection {
  readonly plan: Plan;
  readonly depth: number;
  /** What `render` reads of a row. A plain serializer has none. */
  readonly load: Load | undefined;
  readonly fields: readonly { readonly field: Field; readonly inner: (() => Projection) | undefined }[];
  /** Runs no query and waits for nothing. What cannot be had at once is left with the rendering. */
  readonly render: (row: Row, rendering: Rendering) => Row;
}
