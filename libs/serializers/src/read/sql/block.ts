import { cached } from '../../common/cache.js';
import { type Setter, setterOf } from '../../common/codegen.js';
import { type Column, columnOf } from '../../schema/model.js';
import type { Cell, Property } from './layout.js';
import type { Table } from './tables.js';
import { formatOf, type ValueFormat } from './values.js';

/** A larger block is left to Prisma. Node cannot hold text of any length, and parses JSON without a pause. */
const MAX_BYTES = 16 * 1024 * 1024;

const AS_IT_IS: ValueFormat = { cast: '', read: (json) => json };

const setters = new WeakMap<Column, Setter>();

/**
 * One query of a statement's WITH. Its lines travel as a JSON array for each column, which PostgreSQL makes faster than
 * one for each line.
 */
export class Block {
  /** What follows FROM. */
  source = '';
  /** What the lines have to meet as a whole to be sent. */
  having = '';
  /** One more JSON value to send after the columns. */
  footer = '';
  private readonly cells = new Map<string, Cell>();
  private readonly casts: string[] = [];

  constructor(readonly name: string) {}

  get width(): number {
    return this.casts.length;
  }

  /** The column for an expression. Asking twice gives the same one. */
  cell(sql: string, { cast, read }: ValueFormat = AS_IT_IS): Cell {
    return cached(this.cells, sql, () => ({ index: this.casts.push(cast) - 1, read }));
  }

  /** The same for a column of a table. */
  property(table: Table, name: string): Property {
    const column = columnOf(table.model, name);
    const { index, read } = this.cell(table.at(name), formatOf(column));
    return { index, read, name, set: cached(setters, column, () => setterOf(name)) };
  }

  /** The block as a member of the WITH. */
  get definition(): string {
    let columns = '';
    for (const [sql, { index }] of this.cells) columns += `${index ? ', ' : ''}${sql} c${index}`;
    return `${this.name} AS (SELECT ${columns} FROM ${this.source})`;
  }

  /** The block as a column of the answer. It is null if the block is too large. */
  get result(): string {
    const arrays = this.casts.map((cast, index) => `json_agg(c${index}${cast})`).join(', ');
    const json = `SELECT array_to_json(ARRAY[${arrays}${this.footer}])::text j FROM ${this.name}${this.having}`;
    return `(SELECT CASE WHEN octet_length(j) <= ${MAX_BYTES} THEN j END FROM (${json}) s) ${this.name}`;
  }
}

/** A cell's name, by which other blocks read it. */
export const cellName = ({ index }: Cell): string => `c${index}`;
