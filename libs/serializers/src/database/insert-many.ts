import { chunks, groupBy } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues, Row } from '../common/types.js';
import { columnOf, type Model } from '../schema/model.js';
import { type Send, toData } from './client.js';
import { dialectOf } from './dialect.js';
import { keyConditions, keyOf, sameValue } from './keys.js';

type Inserter = (send: Send) => Promise<ColumnValues[]>;
/** Sends SQL of our own on the connection of the inserts. */
type Ask = (sql: string) => PromiseLike<Row[]>;

/** Prisma prepares a call without yielding, so a long one would keep other requests waiting. */
const ROWS_PER_CALL = 1000;
/** Prisma would split a call with many more values than this into several statements. */
const VALUES_PER_CALL = 32_000;

/** How many rows one `createMany` takes. */
export const rowsPerCall = ({ columns }: Model): number =>
  Math.min(ROWS_PER_CALL, Math.floor(VALUES_PER_CALL / columns.length));

function returning(model: Model, rows: readonly ColumnValues[]): Inserter {
  const { insertsDefaults } = dialectOf(model);
  // Prisma would otherwise regroup the rows itself, and return them in another order.
  const groups = groupBy(rows.entries(), ([, row]) =>
    insertsDefaults ? '' : Object.keys(row).sort().join(),
  );
  return async (send) => {
    const created: ColumnValues[] = [];
    for (const group of [...groups.values()].flatMap((all) => chunks(all, rowsPerCall(model)))) {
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
    for (const part of chunks(rows, rowsPerCall(model)))
      await send(model, 'createMany', { data: part.map((row) => toData(model, row)) });
    const created = new Map<unknown, ColumnValues>();
    for (const where of keyConditions(model, key.columns, rows)) {
      for (const row of await send(model, 'findMany', { where })) created.set(keyOf(row, key.columns), row);
    }
    return rows.map((row) => created.get(keyOf(row, key.columns)) ?? lost());
  };
}

const LAST_INSERT =
  'SELECT CAST(LAST_INSERT_ID() AS CHAR) AS first, CAST(@@auto_increment_increment AS CHAR) AS step';

/** MySQL numbers the rows of one INSERT in a run, and tells the first number. */
function countingOn(model: Model, rows: readonly ColumnValues[], ask: Ask): Inserter | undefined {
  const [key = '', another] = model.key;
  const isCounted = !!key && !another && columnOf(model, key).generated === 'autoincrement';
  if (model.provider !== 'mysql' || !isCounted || rows.some((row) => row[key] !== undefined))
    return undefined;
  const exact = model.columns
    .filter(({ type }) => type === 'Int' || type === 'BigInt')
    .map(({ name }) => name);
  // The run can have gaps while another connection does an INSERT … SELECT. Foreign keys then give the strangers away.
  const isSame = (sent: ColumnValues, row: ColumnValues): boolean =>
    exact.every((name) => sent[name] === undefined || sameValue(sent[name], row[name]));
  return async (send) => {
    const created: ColumnValues[] = [];
    for (const part of chunks(rows, rowsPerCall(model))) {
      await send(model, 'createMany', { data: part.map((row) => toData(model, row)) });
      const { first, step } = must((await ask(LAST_INSERT))[0]);
      if (!Number.isSafeInteger(Number(first) + part.length * Number(step))) lost();
      const keys = part.map((_, index) => Number(first) + index * Number(step));
      const found = await send(model, 'findMany', {
        where: { [key]: { in: keys } },
        orderBy: { [key]: 'asc' },
      });
      if (found.length !== part.length || !found.every((row, index) => isSame(must(part[index]), row)))
        lost();
      created.push(...found);
    }
    return created;
  };
}

/** A trigger or an extension changed a key on its way in. */
export class RowsLost extends Error {}

/** Gives up on a batch whose rows cannot all be found again. */
export function lost(): never {
  throw new RowsLost();
}

/**
 * How to create these rows in few statements and have them back in order, if the database has a way. There is no
 * `ask` where the app's code stands around `createMany`, and could do anything.
 */
export function manyInserter(
  model: Model,
  rows: readonly ColumnValues[],
  ask: Ask | undefined,
): Inserter | undefined {
  if (dialectOf(model).returnsRows) return returning(model, rows);
  return readingBack(model, rows) ?? (ask && countingOn(model, rows, ask));
}
