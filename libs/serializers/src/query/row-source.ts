import type { Row } from '../common/types.js';
import type { Where } from '../schema/model.types.js';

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
  /** @internal `count` will be asked for if the page is full, so the same statement may count. */
  readonly counts?: boolean | undefined;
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
