import { groupBy } from '../common/lists.js';
import { valueAt } from '../common/properties.js';
import { isRecord, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { columnLoad, type Load, mergeLoads, through } from '../plan/load.js';
import { valueInDatabase } from '../read/computed.js';
import type { Fetcher } from '../read/fetcher.js';
import { joinsByText } from '../read/text-keys.js';
import { type OrderTerm, relationNames } from './ordering.js';

/** The `select` for the values that rows are ordered by. */
export function sortSelect(terms: readonly OrderTerm[]): Row {
  const select: Row = {};
  for (const { steps, column } of terms) {
    let holder = select;
    for (const { relation } of steps) {
      if (joinsByText(relation)) Object.assign(holder, selectOf(relation.from));
      holder = ((holder[relation.name] ??= { select: {} }) as { select: Row }).select;
    }
    holder[column.name] = true;
  }
  return select;
}

/** The value that a row is ordered by, from a row that was read with `sortSelect`. */
export function sortValue(term: OrderTerm, row: Row): unknown {
  const holder = valueAt(row, relationNames(term));
  return isRecord(holder) ? (valueInDatabase(holder, term.column.name) ?? null) : null;
}

/**
 * Adds the related rows that the database sorted by and that Prisma's nested `select` left out. It does that where a
 * foreign key is spelt otherwise than the key that it points at.
 */
export async function findUnpaired(
  fetcher: Fetcher,
  terms: readonly OrderTerm[],
  rows: readonly Row[],
  depth = 0,
): Promise<void> {
  const onward = terms.filter(({ steps }) => steps.length > depth);
  for (const [relation, sharing] of groupBy(onward, ({ steps }) => must(steps[depth]).relation)) {
    const { name, target } = relation;
    const nested = rows.map((row) => row[name]).filter(isRecord);
    const lacking = joinsByText(relation) ? rows.filter((row) => !row[name]) : [];
    if (lacking.length) {
      const load = mergeLoads(
        target,
        sharing.map((term) => restLoad(term, depth + 1)),
      );
      await fetcher.fill(columnLoad(relation.model), { slot: name, relation, load }, lacking);
    }
    await findUnpaired(fetcher, sharing, nested, depth + 1);
  }
}

/** The load for a term's column, from the row that lies `depth` relations along its path. */
function restLoad({ steps, column }: OrderTerm, depth: number): Load {
  return through(
    steps.slice(depth).map(({ relation }) => relation),
    columnLoad(column.model, [column.name]),
  );
}
