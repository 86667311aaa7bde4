import type { Row } from '../common/types.js';
import { keyOf } from '../database/keys.js';
import { columnOf, type Model } from '../schema/model.js';
import type { Session } from '../session/session.js';

/** The rows that one statement should read at most. Prisma maps them all before anything else can run. */
export const STEP_ROWS = 10_000;

/** The same in values, since a wide row takes that much longer. */
const STEP_VALUES = 100_000;

/** The rows of this many columns that one statement should read at most. */
export const rowsPerStep = (columns: number): number =>
  Math.max(1000, Math.min(STEP_ROWS, Math.floor(STEP_VALUES / columns)));

/** The same for the rows that a `select` gives. */
export const stepRows = (select: Row): number => rowsPerStep(Object.keys(select).length);

/** Each slice begins this many rows early, so that rows which are deleted meanwhile make it miss no other. */
const OVERLAP = 100;

/** A part of an ordered list, as Prisma takes it. */
export interface Slice {
  readonly skip?: number | undefined;
  readonly take?: number | undefined;
}

/** A list of one model's rows, and the way to read a part of it. */
export interface Sliced {
  readonly model: Model;
  readonly select: Row;
  readonly orderBy: readonly Row[];
  read(slice: Slice): PromiseLike<Row[]>;
}

/** Whether the list has one order in every query, and its rows can be told apart, which a time may be too fine for. */
function canSlice({ model, select, orderBy }: Sliced): boolean {
  const isSound = (name: string): boolean =>
    !!select[name] && orderBy.some((term) => name in term) && columnOf(model, name).type !== 'DateTime';
  return model.key.length > 0 && model.key.every(isSound);
}

/** Reads a part of a list that may be too long for one statement, and lets other requests run between its queries. */
export async function readInSlices(session: Session, list: Sliced, whole: Slice): Promise<Row[]> {
  const { skip = 0, take = Infinity } = whole;
  const step = stepRows(list.select);
  if (take <= step || !canSlice(list)) return list.read(whole);
  const first = await list.read({ ...whole, take: step });
  if (first.length < step) return first;
  const rows = new Map<unknown, Row>();
  for (let found = first, end = step, isLast = false; ;) {
    for (const row of found) rows.set(keyOf(row, list.model.key), row);
    if (isLast || rows.size >= take) return [...rows.values()].slice(0, take);
    await session.pause();
    // The database goes through all the rows that a slice skips, so past the limit the slices grow.
    const size = end > session.runtime.limits.outputObjects ? end : step;
    const wanted = Math.min(size, take - rows.size + OVERLAP);
    found = await list.read({ skip: skip + end - OVERLAP, take: wanted });
    isLast = found.length < wanted;
    end += wanted - OVERLAP;
  }
}
