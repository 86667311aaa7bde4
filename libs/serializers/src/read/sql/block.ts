import { cached } from '../../common/cache.js';
import { type Setter, setterOf } from '../../common/codegen.js';
import { type Column, columnOf } from '../../schema/model.js';
import type { Cell, Property } from './layout.js';
import type { Table } from './tables.js';
import { formatOf, type ValueFormat } from './values.js';

const AS_IT_IS: ValueFormat = { cast: '', read: (json) => json };

const setters = new WeakMap<Column, Setter>();

/** One query of a statement: some lines, each with the same columns. */
export class Block {
  /** What follows FROM. */
  source = '';
  /** Whether it has to be a member of the statement's WITH, as when another block reads it. */
  isNamed = false;
  /** The SQL for the most lines with which it is sent. `size` has their number, if some of them are cut off. */
  limit: { readonly most: string; readonly size: Cell | undefined } | undefined;
  /** One more value to send after the columns, given the SQL for the number of lines. */
  footer: ((size: string) => string) | undefined;
  /** The SQL for each column, and what follows it so that JSON loses nothing of it. */
  readonly columns: { readonly sql: string; readonly cast: string }[] = [];
  private readonly cells = new Map<string, Cell>();

  constructor(readonly name: string) {}

  /** The column for an expression. Asking twice gives the same one. */
  cell(sql: string, { cast, read }: ValueFormat = AS_IT_IS): Cell {
    return cached(this.cells, sql, () => ({ index: this.columns.push({ sql, cast }) - 1, read }));
  }

  /** The same for a column of a table. */
  property(table: Table, name: string): Property {
    const column = columnOf(table.model, name);
    const { index, read } = this.cell(table.at(name), formatOf(column));
    return { index, read, name, set: cached(setters, column, () => setterOf(name)) };
  }
}

/** A cell's name, by which other blocks read it. */
export const cellName = ({ index }: Cell): string => `c${index}`;
