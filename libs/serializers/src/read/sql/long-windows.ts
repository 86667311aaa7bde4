import type { RelationLoad } from '../../plan/load.js';

// A statement reads all of a list's rows before it takes the first of each parent, and gives up if they are too many.
// Where only a few are shown, that attempt costs more than the read which follows it. So it is not made every time.

const RETRY_MILLISECONDS = 60_000;

/** By the list's window, which stays the same object when loads are merged. */
const retryTimes = new WeakMap<object, number>();

/** Notes that a statement has given up on a list. */
export function noteLong({ window }: RelationLoad): void {
  if (window) retryTimes.set(window, performance.now() + RETRY_MILLISECONDS);
}

/** Whether a statement has lately given up on a list of which only some rows are shown. */
export function wasLong({ window }: RelationLoad): boolean {
  const time = window && retryTimes.get(window);
  return time !== undefined && performance.now() < time;
}
