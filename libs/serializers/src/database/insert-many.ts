import { groupBy } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { columnOf, type Model } from '../schema/model.js';
import { type Send, toData } from './client.js';
import { dialectOf } from './dialect.js';
import { keyConditions, keyOf } from './keys.js';

type Inserter = (send: Send) => Promise<ColumnValues[]>;

function returning(model: Model, rows: readonly ColumnValues[]): Inserter {
  const { insertsDefaults } = dialectOf(model);
  // Prisma would otherwise regroup the rows itself, and return them in another order.
  const groups = groupBy(rows.entries(), ([, row]) =>
    insertsDefaults ? '' : Object.keys(row).sort().join(),
  );
  return async (send) => {
    const created: ColumnValues[] = [];
    for (const group of groups.values()) {
      const made = await send(model, 'createManyAndReturn', {
        data: group.map(([, row]) => toData(model, row)),
      });
      group.forEach(([index], at) => (created[index] = must(made[at])));
    }
    return created;
  };
}

/** Where an INSERT returns nothing, the new rows can be found again by a unique key that they were all given. */
function readingBack(model: Model, rows: readonly ColumnValues[]): Inserter | undefined {
  const isExact = (name: string): boolean => {
    const { type, native } = columnOf(model, name);
    return (
      type === 'Int' || type === 'BigInt' || type === 'Enum' || (type === 'String' && native?.[0] !== 'Char')
    );
  };
  const key = model.uniques.find(
    ({ columns }) => columns.every(isExact) && rows.every((row) => keyOf(row, columns) !== undefined),
  );
  if (!key) return undefined;
  return async (send) => {
    await send(model, 'createMany', { data: rows.map((row) => toData(model, row)) });
    const created = new Map<unknown, ColumnValues>();
    for (const where of keyConditions(model, key.columns, rows)) {
      for (const row of await send(model, 'findMany', { where })) created.set(keyOf(row, key.columns), row);
    }
    return rows.map((row) => created.get(keyOf(row, key.columns)) ?? lost());
  };
}

/** A trigger or an extension changed a key on its way in. */
export class RowsLost extends Error {}

function lost(): never {
  throw new RowsLost();
}

/** How to create these rows in few statements and have them back in order, if the database has a way. */
export function manyInserter(model: Model, rows: readonly ColumnValues[]): Inserter | undefined {
  return dialectOf(model).returnsRows ? returning(model, rows) : readingBack(model, rows);
}
