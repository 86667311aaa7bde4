import type { Setter } from '../../common/codegen.js';
import type { CountLoad, Load, RelationLoad } from '../../plan/load.js';
import type { Slots } from '../budget.js';
import type { ValueFormat } from './values.js';

// Where each value lies in the answer to a statement.

/** One column of a block. */
export interface Cell {
  /** Its place among the block's columns. */
  readonly index: number;
  readonly read: ValueFormat['read'];
}

/** A cell that becomes a property of a row. */
export interface Property extends Cell {
  readonly name: string;
  readonly set: Setter;
}

/** A relation or a count of a load. */
export type LoadPart = RelationLoad | CountLoad;

/** The rows of one model at one place in a load. They lie in the lines of one block. */
export interface RowLayout {
  readonly load: Load;
  readonly slots: Slots;
  readonly properties: readonly Property[];
  /** The cells that tell rows apart, where one may be in several lines. They are null in a line that has no row. */
  readonly identity: readonly Cell[];
  /** The to-one relations, whose rows lie in the same lines. */
  readonly joins: { readonly branch: RelationLoad; readonly rows: RowLayout }[];
  /** The other relations and the counts. */
  readonly others: OtherPart[];
}

/** A part of a load that is not joined. It has a block of its own, or else is left to Prisma. */
export interface OtherPart {
  readonly part: LoadPart;
  /** The parent's columns by which the related rows are found. */
  readonly key: readonly Property[];
  readonly block: ListBlock | CountBlock | undefined;
}

/** The lines for one to-many relation of all the parents. */
export interface ListBlock {
  /** The column of the answer that holds it. */
  readonly name: string;
  readonly parentKey: readonly Cell[];
  /** Each line's place in its parent's list, from 1. */
  readonly place: Cell;
  readonly rows: RowLayout;
}

/** A line for each parent that has any rows to count. */
export interface CountBlock {
  readonly name: string;
  readonly parentKey: readonly Cell[];
  readonly count: Cell;
  /** The sum, or the least or greatest value. */
  readonly figure: Cell | undefined;
}

/** The lines for the rows that were asked for. */
export interface MainBlock {
  readonly name: string;
  readonly place: Cell;
  readonly rows: RowLayout;
  /** What each row was sorted by, if that was asked for. */
  readonly sortValues: readonly (Cell | undefined)[];
  /** The index after the cells, at which the length of the whole list lies if the page is full. */
  readonly totalIndex: number;
}
