import { chunks, groupBy } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { toText } from '../fields/wire.js';
import { keyOf } from './keys.js';

// One query asks for the rows of many keys, and does not say which key each row was found for. Usually a row simply has
// its key. But a column may compare blind to case, accents or trailing spaces (citext, NOCASE, CHAR, most of MySQL's
// collations), and nothing in the schema says so. Where that could matter, the database is asked again.

/** Gives the rows that were found for one of the keys. */
export type RowsByKey = (tuple: ColumnValues) => ColumnValues[];

type Find = (tuples: readonly ColumnValues[]) => Promise<ColumnValues[]>;

const fold = (text: string): string =>
  (/^[ -~]*$/.test(text) ? text : text.normalize('NFKD').replace(/\p{M}/gu, '')).toUpperCase().trimEnd();

/** A map key that is the same for all the spellings which a usual collation could take for one value. */
export const looseKeyOf = (row: ColumnValues, columns: readonly string[]): string =>
  columns.map((name) => fold(toText(row[name]))).join('\0');

/** Finds the rows whose `columns` equal any of the tuples, and sorts them by tuple as the database compares. */
export async function matchRows(
  columns: readonly string[],
  tuples: readonly ColumnValues[],
  find: Find,
): Promise<RowsByKey> {
  const rows = await find(tuples);
  let found = groupBy(rows, (row) => keyOf(row, columns));
  const asked = new Map(rows.length ? tuples.map((tuple) => [keyOf(tuple, columns), tuple]) : []);
  asked.delete(undefined);
  const hasText = (tuple: ColumnValues): boolean => columns.some((name) => typeof tuple[name] === 'string');
  const isExact =
    [...found.keys()].every((key) => asked.has(key)) && (found.size === asked.size || !rows.some(hasText));
  if (!isExact) {
    found = new Map<unknown, ColumnValues[]>();
    await new Spellings(columns, find, found).sort([...asked.values()], rows);
  }
  return (tuple) => found.get(keyOf(tuple, columns)) ?? [];
}

/** Sorts rows by tuple where the two may be spelt differently. */
class Spellings {
  constructor(
    private readonly columns: readonly string[],
    private readonly find: Find,
    private readonly found: Map<unknown, ColumnValues[]>,
  ) {}

  /** `rows` are what the database gave for these tuples. */
  async sort(tuples: readonly ColumnValues[], rows: ColumnValues[]): Promise<void> {
    const { columns, found } = this;
    if (tuples.length === 1) found.set(keyOf(must(tuples[0]), columns), rows);
    if (tuples.length <= 1 || !rows.length) return;
    const alikeTuples = groupBy(tuples, (tuple) => looseKeyOf(tuple, columns));
    const alikeRows = groupBy(rows, (row) => looseKeyOf(row, columns));
    // A row that is like none of the tuples comes from a collation that we cannot imitate. Halving finds its tuple.
    if ([...alikeRows.keys()].some((key) => !alikeTuples.has(key)))
      return this.askEach(chunks(tuples, Math.ceil(tuples.length / 2)));
    const doubtful: ColumnValues[][] = [];
    for (const [looseKey, candidates] of alikeRows) {
      const alike = must(alikeTuples.get(looseKey));
      const exact = groupBy(candidates, (row) => keyOf(row, columns));
      if (alike.length === 1) found.set(keyOf(must(alike[0]), columns), candidates);
      else if (exact.size === alike.length && alike.every((tuple) => exact.has(keyOf(tuple, columns))))
        for (const [key, same] of exact) found.set(key, same);
      else doubtful.push(alike);
    }
    await this.askEach(oneOfEach(doubtful));
  }

  private async askEach(queries: readonly (readonly ColumnValues[])[]): Promise<void> {
    for (const tuples of queries) await this.sort(tuples, await this.find(tuples));
  }
}

/** The first item of every list, then the second of every list, and so on. */
export function oneOfEach<T>(lists: Iterable<readonly T[]>): T[][] {
  const rounds: T[][] = [];
  for (const list of lists) list.forEach((item, index) => (rounds[index] ??= []).push(item));
  return rounds;
}
