/** The sizes and counts beyond which a request is refused. The module's `limits` changes any of them. */
export interface Limits {
  /** Bytes in a request body, not counting uploaded files. The default is 2 MiB. */
  bodySize: number;
  /** Bytes in an uploaded file whose field sets no `maxSize`. The default is 10 MiB. */
  fileSize: number;
  /**
   * Items in a bulk request, and in a list, dict or relation whose field sets no `maxLength`. The default is 1,000.
   */
  listItems: number;
  /**
   * Objects and references in one input, over all its levels. The default is 60,000, and grows in step with a larger
   * `listItems`. On SQLite, only a quarter of the default may be rows to write.
   */
  inputObjects: number;
  /**
   * Rows loaded and objects shown for one response, repeats counted. The default is 100,000. Until it is set, it
   * refuses only what a client chose, such as a page or a shape.
   */
  outputObjects: number;
  /** Levels of objects and lists in input, and of a DTO that nests itself in output. The default is 32. */
  nesting: number;
  /** Rows that a client can ask for on a page, where the paginator sets no `maxSize`. The default is 1,000. */
  pageSize: number;
  /** Values given to one filter. The default is 100. */
  filterValues: number;
  /** Terms in `?search=`. The default is 10. */
  searchTerms: number;
  /** Characters in a search term or in a filter's value. The default is 1,000. */
  termLength: number;
  /** Errors reported for one input, after which validation stops. The default is 1,000. */
  errors: number;
  /** Levels in one `?expand=` path. The default is 4. */
  expandDepth: number;
  /** Compiled forms of `?fields=`, `?omit=` and `?expand=` that are kept for each DTO. The default is 100. */
  cachedShapes: number;
  /**
   * Milliseconds that a write may wait for a connection, and again may spend in its transaction. The default is
   * 15,000.
   */
  transactionTime: number;
  /** Further attempts at a write after a deadlock or a busy database. The default is 4. */
  retries: number;
}

/** The limits of an app that sets none. */
export const DEFAULT_LIMITS: Readonly<Limits> = {
  bodySize: 2 * 1024 * 1024,
  fileSize: 10 * 1024 * 1024,
  listItems: 1000,
  inputObjects: 60_000,
  outputObjects: 100_000,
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
