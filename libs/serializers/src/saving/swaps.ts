import { randomBytes, randomInt, randomUUID } from 'node:crypto';
import { type Candidate, valuesAfterWrite } from '../changes/uniqueness.js';
import { merged, pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { keyOf, sameValue } from '../database/keys.js';
import { columnOptions } from '../fields/column-options.js';
import type { Plan } from '../plan/plan.js';
import { holderOf } from '../schema/implied.js';
import { type Column, columnOf, type Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { updateEach } from './batched-updates.js';
import { rethrowAtField } from './errors.js';
import { changeOf, type Write } from './write.js';

// The rows of one list may trade unique values, as when positions are reordered.

const DAY = 86_400_000;

/** A value that no row is likely to have, and that fits the column. Each `serial` gives another, as far as there is room. */
function standInValue(column: Column, serial: number): unknown {
  if (column.nullable) return null;
  if (holderOf(column)) return undefined;
  const {
    type,
    max,
    maxLength = 32,
    maxDigits = 9,
    decimalPlaces = 0,
  } = columnOptions(column, {}, column.name);
  const nearTop = (top: number): number => top - (serial % Math.ceil(top / 8));
  switch (column.type) {
    case 'Int':
    case 'BigInt':
    case 'Float':
      return nearTop(Math.min(Number(max ?? Infinity), 2 ** 31 - 1));
    case 'Decimal':
      return nearTop(Math.max(1, 10 ** Math.min(9, maxDigits - decimalPlaces) - 1));
    case 'String':
      return type === 'uuid' ? randomUUID() : randomBytes(16).toString('hex').slice(0, maxLength);
    case 'DateTime':
      return new Date((1 + (serial % 10_000)) * DAY);
    default:
      return undefined;
  }
}

interface Schedule {
  /** Indexes of the candidates, in an order that the database accepts. */
  readonly order: readonly number[];
  /** Values to set first, by index, on rows that trade values with others. */
  readonly parked: ReadonlyMap<number, ColumnValues>;
  /** For each candidate, the length of the longest line of rows that have to be written before it. */
  readonly rounds: readonly number[];
}

/**
 * A database checks a unique key after each statement, so a row has to give up a value before
 * another takes it. Where rows trade values in a circle, one of them is parked first: it gets a stand-in value.
 */
function scheduleWrites(model: Model, candidates: readonly Candidate[]): Schedule {
  const waitsFor = candidates.map((): { holder: number; columns: readonly string[] }[] => []);
  for (const { columns } of model.uniqueIndexes) {
    const holders = new Map(
      candidates.map(({ instance }, index) => [instance && keyOf(instance, columns), index]),
    );
    holders.delete(undefined);
    candidates.forEach((candidate, index) => {
      const holder = holders.get(keyOf(valuesAfterWrite(model, columns, candidate), columns));
      if (holder !== undefined && holder !== index) waitsFor[index]?.push({ holder, columns });
    });
  }
  const order: number[] = [];
  const rounds = candidates.map(() => 0);
  // Other transactions may be parking rows too, so each begins at a number of its own.
  let serial = randomInt(2 ** 31);
  const parked = new Map<number, ColumnValues>();
  const state = new Map<number, 'open' | 'done'>();
  const park = (index: number, columns: readonly string[]): void => {
    const { values, instance } = must(candidates[index]);
    const stays = (name: string): boolean => !(name in values) || sameValue(values[name], instance?.[name]);
    const [standIn] = columns
      .filter((name) => !model.key.includes(name))
      .sort((a, b) => Number(stays(a)) - Number(stays(b)))
      .map((name) => [name, standInValue(columnOf(model, name), serial)] as const)
      .filter(([, value]) => value !== undefined);
    serial++;
    if (standIn) parked.set(index, { ...parked.get(index), [standIn[0]]: standIn[1] });
  };
  for (const start of candidates.keys()) {
    const stack = state.has(start) ? [] : [start];
    for (let index = stack.at(-1); index !== undefined; index = stack.at(-1)) {
      state.set(index, 'open');
      const waits = must(waitsFor[index]);
      const next = waits.at(-1);
      if (!next) {
        state.set(index, 'done');
        order.push(must(stack.pop()));
      } else if (!state.has(next.holder)) stack.push(next.holder);
      else {
        waits.pop();
        if (state.get(next.holder) === 'open') park(next.holder, next.columns);
        else rounds[index] = Math.max(must(rounds[index]), must(rounds[next.holder]) + 1);
      }
    }
  }
  return { order, parked, rounds };
}

/** Whether the order of these writes can matter: there are several, and one of them may give up a unique value. */
export const mayTradeValues = ({ model }: Plan, writes: readonly Write[]): boolean =>
  !!model && writes.length > 1 && writes.some(({ instance }) => instance);

/** Parks the rows that have to step aside, and gives the indexes of the writes in the order in which to save them. */
export async function makeWay(
  session: Session,
  plan: Plan,
  writes: readonly Write[],
): Promise<{ order: readonly number[]; writes: readonly Write[] }> {
  const model = must(plan.model);
  const { order, parked, rounds } = scheduleWrites(
    model,
    await session.map(writes, (write) => changeOf(session, plan, write)),
  );
  const parkings = [...parked].map(([index, values]) => {
    const { instance, path } = must(writes[index]);
    return { row: must(instance), values, path };
  });
  await updateEach(session, model, parkings, 'key', ({ row, values, path }) =>
    session.database
      .update(model, row, values)
      .catch((error: unknown) => rethrowAtField(session, plan, path, error)),
  );
  const scheduled = writes.map((write, index) =>
    parked.has(index) || rounds[index]
      ? merged(write, { parked: parked.get(index), round: rounds[index] })
      : write,
  );
  return { order, writes: scheduled };
}

/** Gives a parked row its own values back, where the app's hook did not save the row or not those columns. */
export async function unpark(
  session: Session,
  plan: Plan,
  write: Write,
  row: ColumnValues,
): Promise<ColumnValues> {
  const { instance, parked = {}, path } = write;
  const model = must(plan.model);
  const { values } = changeOf(session, plan, write);
  const [stored] = await session.database.findByKeys(model, model.key, [must(instance)]);
  const stuck = Object.keys(parked).filter(
    (name) => sameValue(stored?.[name], parked[name]) && !sameValue(values[name], parked[name]),
  );
  if (!stuck.length) return row;
  return session.database
    .update(model, must(instance), pick(must(instance), stuck))
    .then(undefined, (error: unknown) => rethrowAtField(session, plan, path, error));
}
