import { must } from '../../common/type-checks.js';
import type { Row } from '../../common/types.js';
import {
  type CountLoad,
  type Load,
  type LoadedRow,
  type RelationLoad,
  setRelation,
} from '../../plan/load.js';
import type { Slots } from '../budget.js';
import { figureOf } from '../figures.js';
import { doubt } from './doubt.js';
import type { Columns, SentBlocks } from './forms.js';
import type { Cell, CountBlock, ListBlock, LoadPart, MainBlock, OtherPart, RowLayout } from './layout.js';
import { noteLong } from './long-windows.js';

/** What one statement found. */
export interface Found {
  readonly rows: Row[];
  /** The length of the whole list, if it was asked for and the page is full. */
  readonly total: number | undefined;
  /** What each row was sorted by, if that was asked for. */
  readonly sortValues: readonly (readonly unknown[])[];
  /** The rows at each place in the load. `count` is how many the lists there hold between them. */
  readonly places: readonly { load: Load; slots: Slots; rows: readonly Row[]; count: number }[];
  /** The parts that the statement left out or found too long. */
  readonly rest: readonly LeftPart[];
}

/** A part of a load that a statement has not read, and the rows that lack it. */
export interface LeftPart {
  readonly load: Load;
  readonly slots: Slots;
  readonly rows: readonly Row[];
  readonly part: LoadPart;
  /** Whether the statement tried it, and found it too long. */
  readonly isLong: boolean;
}

const NO_LINES: readonly unknown[] = [];

const valuesOf = (columns: Columns, { index }: Cell): readonly unknown[] => columns[index] ?? NO_LINES;

/** For each line, what a `Map` can tell its values in these cells apart by. A null in any of them gives null. */
function keysOf(columns: Columns, cells: readonly Cell[]): readonly unknown[] {
  const arrays = cells.map((cell) => valuesOf(columns, cell));
  const first = must(arrays[0]);
  if (arrays.length === 1) return first;
  return first.map((_, line) => {
    const values = arrays.map((each) => each[line]);
    return values.includes(null) ? null : JSON.stringify(values);
  });
}

/** A model may have a key that its table or view does not keep. A join then repeats rows, where Prisma would not. */
const repeated = (): never => doubt('the database has several rows for a key');

/** Makes the rows of one place from the lines of its block. */
class RowMaker {
  readonly rows: LoadedRow[] = [];
  /** The first line of each of `rows`. */
  readonly lines: number[] = [];
  readonly joins: readonly { readonly branch: RelationLoad; readonly maker: RowMaker }[];
  private readonly keys: readonly unknown[] | undefined;
  private readonly known = new Map<unknown, LoadedRow>();

  constructor(
    readonly layout: RowLayout,
    readonly columns: Columns,
  ) {
    this.keys = layout.identity.length ? keysOf(columns, layout.identity) : undefined;
    this.joins = layout.joins.map(({ branch, rows }) => ({ branch, maker: new RowMaker(rows, columns) }));
  }

  /** The row in a line. Lines that have the same row give the same object. */
  at(line: number): LoadedRow | null {
    if (!this.keys) return this.make(line);
    const key = this.keys[line];
    if (key === null) return null;
    let row = this.known.get(key);
    if (!row) this.known.set(key, (row = this.make(line)));
    return row;
  }

  private make(line: number): LoadedRow {
    const { layout, columns } = this;
    const row: LoadedRow = {};
    for (const { index, read, set } of layout.properties) set(row, read(columns[index]?.[line]));
    for (const { branch, maker } of this.joins) setRelation(layout.load, branch, row, maker.at(line));
    this.rows.push(row);
    this.lines.push(line);
    return row;
  }
}

/** Turns the answer to a statement into rows, one block at a time. */
export class Answer {
  private readonly places: Found['places'][number][] = [];
  private readonly rest: LeftPart[] = [];

  /** `pause` lets other requests run between blocks. */
  constructor(
    private readonly blocks: SentBlocks,
    private readonly pause: () => Promise<void>,
  ) {}

  /** Throws a `Doubt` if the answer cannot be used. */
  async read(block: MainBlock): Promise<Found> {
    const columns = this.blocks(block.name) ?? doubt('the answer is too large');
    const maker = new RowMaker(block.rows, columns);
    const places = valuesOf(columns, block.place) as number[];
    const lines: number[] = new Array<number>(places.length).fill(-1);
    places.forEach((place, line) => (lines[place - 1] === -1 ? (lines[place - 1] = line) : repeated()));
    const rows = lines.map((line) => maker.at(line) as Row);
    const sortValuesAt = (line: number): unknown[] =>
      block.sortValues.map((cell) => cell?.read(valuesOf(columns, cell)[line]) ?? null);
    for (const each of this.withOthers(maker, 0)) await this.addOthers(each);
    return {
      rows,
      total: (columns[block.totalIndex] as unknown as number | null) ?? undefined,
      sortValues: block.sortValues.length ? lines.map(sortValuesAt) : [],
      places: this.places,
      rest: this.rest,
    };
  }

  /** Notes the rows of a block, and gives the makers of those that have more to get. */
  private withOthers(maker: RowMaker, count: number): RowMaker[] {
    const { rows, layout, joins } = maker;
    this.places.push({ load: layout.load, slots: layout.slots, rows, count });
    const own = rows.length && layout.others.length ? [maker] : [];
    return [...own, ...joins.flatMap((join) => this.withOthers(join.maker, 0))];
  }

  private async addOthers(parents: RowMaker): Promise<void> {
    for (const other of parents.layout.others) {
      await this.pause();
      const { block, part } = other;
      const columns = block && this.blocks(block.name);
      if (!columns) {
        this.leave(parents, other);
        continue;
      }
      const allKeys = keysOf(parents.columns, other.key);
      const keys = parents.lines.map((line) => allKeys[line]);
      if ('rows' in block) await this.addLists(parents, keys, part as RelationLoad, block, columns);
      else addCounts(parents.rows, keys, part as CountLoad, block, columns);
    }
  }

  /** Prisma's way finds related rows by the parent's columns, so the parents get those. */
  private leave(
    { rows, lines, columns, layout: { load, slots } }: RowMaker,
    { part, key, block }: OtherPart,
  ): void {
    for (const { index, read, set } of key)
      rows.forEach((row, at) => {
        set(row, read(columns[index]?.[must(lines[at])]));
      });
    if (block && 'load' in part) noteLong(part);
    this.rest.push({ load, slots, rows, part, isLong: !!block });
  }

  private async addLists(
    parents: RowMaker,
    keys: readonly unknown[],
    branch: RelationLoad,
    block: ListBlock,
    columns: Columns,
  ): Promise<void> {
    const maker = new RowMaker(block.rows, columns);
    const lists = new Map<unknown, unknown[]>(keys.map((key) => [key, []]));
    const places = valuesOf(columns, block.place) as number[];
    const skip = branch.window?.skip ?? 0;
    let count = 0;
    keysOf(columns, block.parentKey).forEach((key, line) => {
      // The rows that a window skips have lines, and may have lists that nobody shows.
      const [list, index] = [lists.get(key), must(places[line]) - 1 - skip];
      if (!list || index < 0) return;
      if (list[index]) repeated();
      list[index] = maker.at(line);
      count++;
    });
    if (keys.filter((key) => key !== null).length > lists.size) repeated();
    parents.rows.forEach((row, at) => {
      setRelation(parents.layout.load, branch, row, keys[at] === null ? [] : lists.get(keys[at]));
    });
    for (const each of this.withOthers(maker, count)) await this.addOthers(each);
  }
}

function addCounts(
  parents: readonly LoadedRow[],
  keys: readonly unknown[],
  { slot, figure }: CountLoad,
  block: CountBlock,
  columns: Columns,
): void {
  const lines = new Map(keysOf(columns, block.parentKey).map((key, line) => [key, line]));
  parents.forEach((row, at) => {
    const line = lines.get(keys[at]) ?? -1;
    const count = Number(valuesOf(columns, block.count)[line] ?? 0);
    const value = block.figure?.read(valuesOf(columns, block.figure)[line] ?? null);
    row[slot] = figure ? figureOf(figure, [{ value, count }]) : count;
  });
}
