import type { WrittenRelation } from '../changes/written-relation.js';
import { cached } from '../common/cache.js';
import { toList } from '../common/lists.js';
import type { ColumnValues } from '../common/types.js';
import type { Change } from './write.js';

/** What one parent gave for one relation. */
export interface SentRelation {
  readonly parent: Change;
  /** Nested data or stored rows. A to-one relation has one, or none for null. */
  readonly items: readonly unknown[];
  /** The parent's row, once it is written. */
  readonly row?: ColumnValues;
}

/** The relations that the changes write, each with the parents that gave it. */
export function sentRelations(changes: readonly Change[]): Map<WrittenRelation, SentRelation[]> {
  const sent = new Map<WrittenRelation, SentRelation[]>();
  for (const parent of changes) {
    for (const [written, value] of parent.relations)
      cached(sent, written, () => []).push({ parent, items: value === null ? [] : toList(value) });
  }
  return sent;
}
