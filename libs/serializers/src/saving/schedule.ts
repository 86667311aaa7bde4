import { randomInt } from 'node:crypto';
import { type Candidate, valuesAfterWrite } from '../changes/uniqueness.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { keyOf, sameValue } from '../database/keys.js';
import { columnOf, type Model } from '../schema/model.js';
import { standInValue } from './stand-ins.js';

/** How to write rows that take each other's unique values. */
export interface Schedule {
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
 * So is one in a line of rows that would take more than `maxRounds`.
 */
export function scheduleWrites(
  model: Model,
  candidates: readonly Candidate[],
  maxRounds = Infinity,
): Schedule {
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
  const park = (index: number, columns: readonly string[]): boolean => {
    const { values, instance } = must(candidates[index]);
    const stays = (name: string): boolean => !(name in values) || sameValue(values[name], instance?.[name]);
    const [standIn] = columns
      .filter((name) => !model.key.includes(name))
      .sort((a, b) => Number(stays(a)) - Number(stays(b)))
      .map((name) => [name, standInValue(columnOf(model, name), serial)] as const)
      .filter(([, value]) => value !== undefined);
    serial++;
    if (standIn) parked.set(index, { ...parked.get(index), [standIn[0]]: standIn[1] });
    return !!standIn;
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
        const round = must(rounds[next.holder]) + 1;
        if (state.get(next.holder) === 'open') park(next.holder, next.columns);
        else if (round < maxRounds || !park(next.holder, next.columns))
          rounds[index] = Math.max(must(rounds[index]), round);
      }
    }
  }
  return { order, parked, rounds };
}
