import { chunks } from '../common/lists.js';
import { isList, isRecord } from '../common/type-checks.js';
import type { ColumnValues, Row } from '../common/types.js';
import type { Model, Relation } from '../schema/model.js';
import { withoutUndefined } from './client.js';
import { dialectOf } from './dialect.js';
import { rowId, uniqueRowWhere } from './row-identity.js';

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

const ACTIONS = ['disconnect', 'connect'] as const;

/** The changes as Prisma's `data`. A relation with nothing to change is left out. */
export function manyToManyData(changes: readonly ManyToManyChange[]): Row {
  const data: Record<string, Row> = {};
  for (const change of changes) {
    const { name, target } = change.relation;
    for (const action of ACTIONS) {
      const others = change[action];
      if (others?.length) (data[name] ??= {})[action] = others.map((other) => uniqueRowWhere(target, other));
    }
  }
  return data;
}

/** A write's `data` with as many links as one call holds, and then the `data` of the calls for the rest of them. */
export function splitLinks(data: Row, changes: readonly ManyToManyChange[]): [first: Row, ...more: Row[]] {
  const calls: [Row, ...Row[]] = [{ ...data }];
  for (const { name, target } of new Set(changes.map(({ relation }) => relation))) {
    const given = data[name];
    for (const action of ACTIONS) {
      const others = isRecord(given) && given[action];
      if (!isList(others)) continue;
      chunks(others, linksPerCall(target)).forEach((part, index) => {
        const call = (calls[index] ??= {});
        call[name] = { ...(call[name] as Row | undefined), [action]: part };
      });
    }
  }
  return calls;
}

/** Prisma updates a row before it changes its links, so a link from the row to itself has to name its new key. */
export function withNewKey(
  changes: readonly ManyToManyChange[],
  row: ColumnValues,
  values: ColumnValues,
): ManyToManyChange[] {
  return changes.map((change) => {
    const { model, target } = change.relation;
    if (model !== target || model.key.every((name) => values[name] === undefined)) return change;
    const renamed = (rows: readonly ColumnValues[] = []): ColumnValues[] =>
      rows.map((other) =>
        rowId(model, other) === rowId(model, row) ? { ...other, ...withoutUndefined(values) } : other,
      );
    return { ...change, connect: renamed(change.connect), disconnect: renamed(change.disconnect) };
  });
}
