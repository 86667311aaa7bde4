import { leastSelect } from '../../database/keyless.js';
import type { Figure, Load } from '../../plan/load.js';
import { columnOf, type Relation } from '../../schema/model.js';
import type { Block } from './block.js';
import { doubt } from './doubt.js';
import type { Cell, LoadPart } from './layout.js';
import { nameOf, type Table } from './tables.js';
import { formatOf } from './values.js';

// What a block selects for the parts of a load.

/** The relations and the counts of a load. */
export const partsOf = ({ relations, counts }: Load): LoadPart[] => [...relations, ...counts];

/** The SQL for the columns that a subquery has to pass on, for its rows and for their relations. */
export function columnsOf(table: Table, load: Load, more: readonly string[]): string {
  const names = [...load.columns, ...partsOf(load).flatMap(({ relation }) => relation.from), ...more];
  const distinct = names.length ? [...new Set(names)] : Object.keys(leastSelect(load.model));
  return distinct.map((name) => table.at(name)).join(', ');
}

/** The aggregate that gives a figure's value. An average is worked out from the sum, as it is for Prisma's. */
export function figureCell(block: Block, table: Table, { aggregate, column }: Figure): Cell {
  const isSum = aggregate === 'sum' || aggregate === 'avg';
  // A sum of floats depends on the order of its terms.
  if (/Timetz|Oid|Money/.test(column.native?.[0] ?? '') || (isSum && column.type === 'Float'))
    doubt(`the ${aggregate} of ${nameOf(column)} might differ from Prisma's`);
  const format = formatOf(isSum && column.type === 'Int' ? { ...column, type: 'BigInt' } : column);
  return block.cell(`${isSum ? 'sum' : aggregate}(${table.at(column.name)})`, format);
}

/** The cells for a parent's key. They travel as the parent's own do, so that the two can be compared as JSON. */
export function keyCells(block: Block, { model, from }: Relation, expressions: readonly string[]): Cell[] {
  return from.map((name, index) => block.cell(expressions[index] ?? '', formatOf(columnOf(model, name))));
}
