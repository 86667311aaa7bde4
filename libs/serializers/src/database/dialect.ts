import type { Row } from '../common/types.js';
import type { Model } from '../schema/model.js';

interface Dialect {
  /** Values in one statement. Prisma refuses more, unless it can split the query. */
  readonly maxBinds: number;
  /** Whether a plain ascending order ends with the nulls. */
  readonly nullsLast: boolean;
  /** Whether LIKE honours a backslash. Prisma sends no ESCAPE clause, so on SQLite nothing does. */
  readonly escapesLike: boolean;
  /** What makes a text filter ignore case. Elsewhere LIKE, or the collation, does so already. */
  readonly insensitive: Readonly<Row>;
  /** Whether an enum sorts in the order of its declaration, and not as text. */
  readonly ordersEnums: boolean;
  /** Whether the planner can tell how narrow a range is. SQLite's cannot, and would go by another condition's index. */
  readonly weighsRanges: boolean;
  /** Whether one INSERT takes rows that set different columns. */
  readonly insertsDefaults: boolean;
  /** Whether an INSERT or a DELETE can return its rows. */
  readonly returnsRows: boolean;
  /** What ends a SELECT that locks its rows as an UPDATE of them would. */
  readonly lockClause: string | undefined;
}

const POSTGRESQL: Dialect = {
  maxBinds: 32_000,
  nullsLast: true,
  escapesLike: true,
  insensitive: { mode: 'insensitive' },
  ordersEnums: true,
  weighsRanges: true,
  insertsDefaults: true,
  returnsRows: true,
  // A plain FOR UPDATE would also hold up every INSERT of a row that refers to a locked one.
  lockClause: 'FOR NO KEY UPDATE',
};
const MYSQL: Dialect = {
  ...POSTGRESQL,
  nullsLast: false,
  insensitive: {},
  returnsRows: false,
  lockClause: 'FOR UPDATE',
};
const SQLITE: Dialect = {
  ...MYSQL,
  maxBinds: 990,
  escapesLike: false,
  ordersEnums: false,
  weighsRanges: false,
  insertsDefaults: false,
  returnsRows: true,
  lockClause: undefined,
};

const DIALECTS: Readonly<Partial<Record<string, Dialect>>> = {
  postgresql: POSTGRESQL,
  cockroachdb: { ...POSTGRESQL, nullsLast: false },
  mysql: MYSQL,
  sqlite: SQLITE,
};

/** What the model's database can do. Of a database that we do not know, the least is assumed. */
export function dialectOf(model: Model): Dialect {
  return DIALECTS[model.provider] ?? { ...SQLITE, returnsRows: false };
}
