import { chunks } from '../common/lists.js';
import type { ColumnValues, Row } from '../common/types.js';
import type { Model, Relation } from '../schema/model.js';
import { dialectOf } from './dialect.js';
import { uniqueRowWhere } from './row-identity.js';

/** Links of an implicit many-to-many to add to a row and to take from it. */
export interface ManyToManyChange {
  readonly relation: Relation;
  readonly connect?: readonly ColumnValues[];
  readonly disconnect?: readonly ColumnValues[];
}

/**
 * Rows in one `connect` or `disconnect`. Prisma cannot split such a statement, and does not yield while it prepares
 * one.
 */
export const linksPerCall = (model: Model): number => (dialectOf(model).maxBinds < 10_000 ? 400 : 5000);

/** The changes as Prisma's `data`, in as few calls as will hold them. Nothing to change gives no call. */
export function manyToManyData(changes: readonly ManyToManyChange[]): Row[] {
  const calls: Record<string, Row>[] = [];
  for (const change of changes) {
    const { name, target } = change.relation;
    for (const action of ['disconnect', 'connect'] as const) {
      chunks(change[action] ?? [], linksPerCall(target)).forEach((part, index) => {
        ((calls[index] ??= {})[name] ??= {})[action] = part.map((other) => uniqueRowWhere(target, other));
      });
    }
  }
  return calls;
}
