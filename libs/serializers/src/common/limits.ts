export interface Limits {
  /** Bytes in a request body, not counting uploaded files. */
  bodySize: number;
  /** Bytes in an uploaded file, where its field sets no `maxSize`. */
  fileSize: number;
  /** Items in a list or dict, where its field sets no `maxLength`. */
  listItems: number;
  /** Levels of objects and lists in input, and of a serializer that nests itself in output. */
  nesting: number;
  /** Rows on a page, where the paginator sets no `maxSize`. */
  pageSize: number;
  /** Values given to one filter. */
  filterValues: number;
  /** Terms in `?search=`. */
  searchTerms: number;
  /** Characters in a search term or in the value of a text filter. */
  termLength: number;
  /** Errors reported for one input. */
  errors: number;
  /** Levels in one `?expand=` path. */
  expandDepth: number;
  /** Compiled response shapes kept for each serializer. */
  cachedShapes: number;
  /** Milliseconds that a write may wait for its transaction, and again may spend in it. */
  transactionTime: number;
  /** Further attempts after a deadlock or a busy database. */
  retries: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  bodySize: 2 * 1024 * 1024,
  fileSize: 10 * 1024 * 1024,
  listItems: 1000,
  nesting: 32,
  pageSize: 1000,
  filterValues: 100,
  searchTerms: 10,
  termLength: 1000,
  errors: 1000,
  expandDepth: 4,
  cachedShapes: 100,
  transactionTime: 15_000,
  retries: 4,
};
