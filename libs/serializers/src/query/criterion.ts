import type { Row } from '../common/types.js';
import { type Condition, nothing } from '../database/conditions.js';
import { type Load, mergeLoads } from '../plan/load.js';
import type { Model } from '../schema/model.js';

/** A test that the database cannot make exactly. It is made in memory, on the rows that the `where` lets through. */
export interface Recheck {
  /** What `keeps` reads of a row. */
  readonly load: Load;
  readonly keeps: (row: Row) => boolean;
}

/** What one filter or search term asks of a list's rows. */
export interface Criterion {
  readonly where: Condition;
  readonly recheck?: Recheck | undefined;
}

/** The criterion that a row meets any of these. They are for one text, so either all have a recheck or none does. */
export function anyCriterion(model: Model, criteria: readonly Criterion[]): Criterion {
  const rechecks = criteria.flatMap(({ recheck }) => recheck ?? []);
  const load = mergeLoads(
    model,
    rechecks.map((recheck) => recheck.load),
  );
  return {
    // Prisma drops an empty OR that stands inside an AND.
    where: criteria.length ? { OR: criteria.map(({ where }) => where) } : nothing(model),
    recheck: rechecks.length ? { load, keeps: (row) => rechecks.some(({ keeps }) => keeps(row)) } : undefined,
  };
}

/** How many rows are read at a time, where a list has to be gone through in memory. */
export const SCAN_SIZE = 5000;
