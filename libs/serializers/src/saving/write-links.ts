import { chunks } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { linksPerCall } from '../database/many-to-many.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { MAX_BATCH, MIN_BATCH } from './batched-updates.js';
import { rethrowAtRelation } from './errors.js';
import type { Change } from './write.js';

/**
 * Whether the many-to-many links of these changes are written after their rows, by `writeLinks`. Otherwise they go in
 * the call to Prisma that writes their row, which is quicker for a few.
 */
export async function linksGoApart(
  { database }: Session,
  model: Model,
  changes: readonly Change[],
): Promise<boolean> {
  const links = changes.flatMap(({ manyToMany }) => manyToMany);
  const isMany =
    links.length >= MIN_BATCH ||
    links.some(
      ({ connect = [], disconnect = [] }) =>
        Math.max(connect.length, disconnect.length) > linksPerCall(model),
    );
  if (!isMany) return false;
  for (const relation of new Set(links.map((each) => each.relation)))
    if (!(await database.batches.canLink(relation))) return false;
  return true;
}

/** Writes the links of changes whose `rows` are stored. */
export async function writeLinks(
  session: Session,
  model: Model,
  changes: readonly Change[],
  rows: readonly ColumnValues[],
): Promise<void> {
  const { database } = session;
  const all = changes.flatMap(({ manyToMany }, index) =>
    manyToMany.map((links) => ({ ...links, row: must(rows[index]) })),
  );
  for (const batch of chunks(all, MAX_BATCH)) {
    if (await database.batches.tryLink(batch)) continue;
    for (const links of batch)
      await database
        .update(model, links.row, {}, [links])
        .catch((error: unknown) => rethrowAtRelation(session, links.path, error));
  }
}
