import { must } from '../../common/type-checks.js';
import type { Condition } from '../../database/conditions.js';
import { leastSelect } from '../../database/keyless.js';
import type { Statement } from '../../database/sql.js';
import type { CountLoad, Load, RelationLoad } from '../../plan/load.js';
import { keyOrder } from '../../plan/source.js';
import type { Runtime } from '../../runtime/runtime.js';
import { columnOf, type Relation } from '../../schema/model.js';
import type { Slots } from '../budget.js';
import { type NestedReads, nestedReadsOf, NO_NESTED_READS } from '../nested-select.js';
import { Block, cellName } from './block.js';
import type { Bounds } from './bounds.js';
import { columnsOf, figureCell, keyCells, partsOf } from './cells.js';
import { Doubt, doubt, unlessInDoubt } from './doubt.js';
import { byColumns, byLines, type Form } from './forms.js';
import type { CountBlock, ListBlock, LoadPart, MainBlock, Property, RowLayout } from './layout.js';
import { wasLong } from './long-windows.js';
import { sortKeys } from './order.js';
import { allEqual, type Draft, From, nameOf, type Table } from './tables.js';
import { formatOf } from './values.js';
import { whereSql } from './where.js';

/** Which rows of a model to read. */
export interface Selection {
  readonly where: Condition | undefined;
  readonly orderBy: unknown;
  readonly skip: number;
  readonly take: number;
  /** Columns that the rows get beside those of the load. */
  readonly columns: readonly string[];
  /** What Prisma would nest, which decides on the foreign keys that the rows have. */
  readonly nested: NestedReads;
  /** Whether to count the whole list too, if the page is full. */
  readonly counts: boolean;
  readonly givesSortValues: boolean;
  /** Whether at most one row is expected, and `where` alone picks it. The answer is in doubt if there are more. */
  readonly isOne: boolean;
}

/** A statement, and how to read its answer. */
export interface Compiled extends Statement, Form {
  readonly main: MainBlock;
  /** The relations that it reads or counts. */
  readonly relations: readonly Relation[];
  /** Why parts of the load are left to Prisma. */
  readonly doubts: ReadonlyMap<LoadPart, Doubt>;
}

/** Where some rows lie in a statement, and what they need. */
interface Place {
  readonly block: Block;
  readonly table: Table;
  readonly load: Load;
  readonly slots: Slots;
  readonly nested: NestedReads;
  readonly moreColumns: readonly string[];
  /** The columns that tell rows apart, if one may be in several lines. */
  readonly identity: readonly string[];
  /** Whether the block is known to have few lines. */
  readonly isFew: boolean;
}

/** Up to this many rows, PostgreSQL takes longer to plan a statement than to run it. */
const FEW_ROWS = 25;

/**
 * Writes one statement for a load. The rows that were asked for are one block, with their to-one relations joined.
 * Each list and each count is a block of its own, for all its parents together. So lists side by side do not multiply,
 * a shared row's list is read once, and a foreign key without an index costs one pass over its table.
 */
export class Compiler {
  private readonly blocks: Block[] = [];
  private readonly relations: Relation[] = [];
  private readonly nestedParts = new Set<LoadPart>();
  private readonly doubts = new Map<LoadPart, Doubt>();

  constructor(
    private readonly runtime: Runtime,
    private readonly draft: Draft,
    private readonly bounds: Bounds,
  ) {}

  /** Throws a `Doubt` if the rows themselves are in doubt. */
  compile(load: Load, selection: Selection): Compiled {
    const main = selection.isOne ? this.rowBlock(load, selection) : this.mainBlock(load, selection);
    const { blocks, relations, doubts, draft } = this;
    // A query of its own for such a part would give the rows other foreign keys than Prisma's nested one does.
    for (const [part, reason] of doubts) if (this.nestedParts.has(part)) throw reason;
    const isSmall = blocks.length === 1 && selection.take <= FEW_ROWS;
    const { sql, blocksIn } = isSmall ? byLines(must(blocks[0])) : byColumns(blocks);
    return { sql, blocksIn, values: draft.values, main, relations, doubts };
  }

  private newBlock(): Block {
    const block = new Block(`b${this.blocks.length}`);
    this.blocks.push(block);
    return block;
  }

  /** A single row needs no order and no subquery. A second line would have the same place, and so be noticed. */
  private rowBlock(load: Load, { where, nested, columns }: Selection): MainBlock {
    const block = this.newBlock();
    const from = new From(this.draft, load.model);
    const condition = whereSql(from, where);
    block.source = from.sql;
    const place = block.cell('1');
    const { table } = from;
    const rows = this.rows({
      block,
      table,
      load,
      slots: [],
      nested,
      moreColumns: columns,
      identity: [],
      isFew: true,
    });
    block.source += ` WHERE ${condition} LIMIT 2`;
    return { name: block.name, place, sortValues: [], rows, totalIndex: block.columns.length };
  }

  /** The page is cut before anything is joined to it, so that the rows which it skips cost no join. */
  private mainBlock(load: Load, selection: Selection): MainBlock {
    const { draft } = this;
    const { columns, nested, skip, take } = selection;
    const block = this.newBlock();
    const from = new From(draft, load.model);
    const { table } = from;
    const where = whereSql(from, selection.where);
    const matching = `${from.sql} WHERE ${where}`;
    const keys = sortKeys(from, selection.orderBy);
    const shown = selection.givesSortValues ? keys : [];
    const list = [columnsOf(table, load, columns), ...shown.map(({ sql }, index) => `${sql} "#s${index}"`)];
    const order = keys.length
      ? ` ORDER BY ${keys.map(({ sql, direction }) => `${sql} ${direction}`).join(', ')}`
      : '';
    const page = `SELECT ${list.join(', ')} FROM ${from.sql} WHERE ${where}${order} LIMIT ${draft.bind(take)} OFFSET ${draft.bind(skip)}`;
    block.source = `(SELECT row_number() OVER () "#place", * FROM (${page}) s) ${table.alias}`;
    if (selection.counts) {
      const full = draft.bind(take);
      block.footer = (size) => `CASE WHEN ${size} = ${full} THEN (SELECT count(*) FROM ${matching}) END`;
    }
    const isFew = take <= FEW_ROWS;
    return {
      name: block.name,
      place: block.cell('"#place"'),
      sortValues: shown.map(({ column }, index) => column && block.cell(`"#s${index}"`, formatOf(column))),
      rows: this.rows({ block, table, load, slots: [], nested, moreColumns: columns, identity: [], isFew }),
      totalIndex: block.columns.length,
    };
  }

  private rows(place: Place): RowLayout {
    const { block, table, load, slots, nested } = place;
    const propertiesOf = (names: readonly string[]): Property[] =>
      [...new Set(names)].map((name) => block.property(table, name));
    const parts = partsOf(load);
    for (const part of nested.keys()) this.nestedParts.add(part);
    // The rows get the very columns that Prisma would be asked for.
    const further = parts.filter((part) => !nested.has(part as RelationLoad));
    const own = [...load.columns, ...further.flatMap(({ relation }) => relation.from)];
    const least = own.length ? [] : Object.keys(leastSelect(load.model));
    const layout: RowLayout = {
      load,
      slots,
      properties: propertiesOf([...own, ...least, ...place.moreColumns]),
      identity: propertiesOf(place.identity),
      joins: [],
      others: [],
    };
    for (const part of parts) {
      const { relation } = part;
      const branch = 'load' in part ? part : undefined;
      const joined = branch && !relation.list && this.attempt(part, () => this.join(place, branch));
      if (joined) {
        layout.joins.push({ branch, rows: joined });
        continue;
      }
      const key = propertiesOf(relation.from);
      const read = (): ListBlock | CountBlock =>
        'load' in part ? this.listBlock(place, key, part) : this.countBlock(place, key, part);
      layout.others.push({ part, key, block: relation.list ? this.attempt(part, read) : undefined });
    }
    return layout;
  }

  /** Adds a part, or else takes back its parameters and blocks. A part doubts before it changes its parent's block. */
  private attempt<T>(part: LoadPart, add: () => T): T | undefined {
    const [values, blocks] = [this.draft.values.length, this.blocks.length];
    const relations = this.relations.push(part.relation) - 1;
    const result = unlessInDoubt(add);
    if (!(result instanceof Doubt)) return result;
    this.draft.values.length = values;
    this.blocks.length = blocks;
    this.relations.length = relations;
    this.doubts.set(part, result);
    return undefined;
  }

  private join({ block, table: parent, slots, nested, isFew }: Place, branch: RelationLoad): RowLayout {
    const { relation, load, slot } = branch;
    for (const name of load.columns) formatOf(columnOf(load.model, name));
    const { from, parentKey } = From.across(this.draft, relation);
    const alone = from.sql;
    const where = whereSql(from, this.bounds.conditionOf(branch));
    const own = relation.from.map((name) => parent.at(name));
    const on = allEqual(parentKey, own) + (where === 'TRUE' ? '' : ` AND ${where}`);
    const { alias } = from.table;
    // Looking up each line's row by itself spares the search for the best order of joins, and a pass over the table.
    block.source +=
      isFew && where === 'TRUE'
        ? ` LEFT JOIN LATERAL (SELECT ${columnsOf(from.table, load, [...relation.to, ...load.model.key])} FROM ${alone} WHERE ${on} OFFSET 0) ${alias} ON TRUE`
        : ` LEFT JOIN ${from.sql === alone ? alone : `(${from.sql})`} ON ${on}`;
    return this.rows({
      block,
      table: from.table,
      load,
      slots: [...slots, slot],
      nested: nested.get(branch) ?? nestedReadsOf(this.runtime, load, false),
      moreColumns: relation.to,
      identity: relation.to,
      isFew,
    });
  }

  /** The related rows of all the parents in a block. `parentKey` is the SQL for each one's parent's `key`. */
  private related(parent: Place, key: readonly Property[], part: LoadPart) {
    const { from, parentKey: foreignKey } = From.across(this.draft, part.relation);
    const alias = this.draft.alias();
    const names = key.map(cellName);
    parent.block.isNamed = true;
    const parentKey = names.map((name) => `${alias}.${name}`);
    const parents = `(SELECT ${parent.identity.length ? 'DISTINCT ' : ''}${names.join(', ')} FROM ${parent.block.name})`;
    // PostgreSQL's parallel workers cannot read a member of the WITH, but they can be handed an array.
    const keys =
      names.length === 1 ? `unnest(ARRAY${parents}) ${alias} (${names.join()})` : `${parents} ${alias}`;
    from.sql += ` JOIN ${keys} ON ${allEqual(foreignKey, parentKey)}`;
    return { from, parentKey, where: whereSql(from, this.bounds.conditionOf(part)) };
  }

  /** It stops reading at one row more than a block may have, and only then sorts. Such a list is read in steps. */
  private listBlock(parent: Place, key: readonly Property[], branch: RelationLoad): ListBlock {
    const { draft } = this;
    const { relation, load, slot, window: { skip = 0, take = Infinity } = {} } = branch;
    if (take < 1) doubt(`${nameOf(relation)} takes no rows, or takes them from the end`);
    if (wasLong(branch)) doubt(`${nameOf(relation)} has had too many rows to take some of`);
    const { from, parentKey, where } = this.related(parent, key, branch);
    const { table } = from;
    const keys = sortKeys(from, branch.orderBy ?? keyOrder(relation.target));
    const parentNames = parentKey.map((_, index) => `"#p${index}"`);
    const list = [
      columnsOf(table, load, [...relation.to, ...(load.columns.length ? [] : load.model.key)]),
      ...parentKey.map((sql, index) => `${sql} "#p${index}"`),
      ...keys.map(({ sql }, index) => `${sql} "#s${index}"`),
    ];
    const most = this.bounds.mostRows(branch);
    const found = `SELECT ${list.join(', ')} FROM ${from.sql} WHERE ${where} LIMIT ${draft.bind(most + 1)}`;
    const order = keys.map(({ direction }, index) => `"#s${index}" ${direction}`).join(', ');
    const ranks = `row_number() OVER (PARTITION BY ${parentNames.join(', ')}${order && ` ORDER BY ${order}`}) "#place"`;
    const block = this.newBlock();
    const isCut = take !== Infinity;
    block.source = `(SELECT ${ranks}, ${isCut ? 'count(*) OVER () "#all", ' : ''}* FROM (${found}) s) ${table.alias}`;
    block.limit = { most: draft.bind(most), size: isCut ? block.cell('"#all"') : undefined };
    const result = {
      name: block.name,
      place: block.cell('"#place"'),
      parentKey: keyCells(block, relation, parentNames),
      rows: this.rows({
        block,
        table,
        load,
        slots: [...parent.slots, slot],
        nested: NO_NESTED_READS,
        moreColumns: relation.to,
        identity: relation.side === 'manyToMany' ? relation.to : [],
        isFew: false,
      }),
    };
    if (isCut) block.source += ` WHERE "#place" <= ${draft.bind(skip + take)}`;
    return result;
  }

  private countBlock(parent: Place, key: readonly Property[], part: CountLoad): CountBlock {
    const { from, parentKey, where } = this.related(parent, key, part);
    const { figure, relation } = part;
    const block = this.newBlock();
    // Its columns are aggregates, which cannot stand inside those that gather them.
    block.isNamed = true;
    block.source = `${from.sql} WHERE ${where} GROUP BY ${parentKey.join(', ')}`;
    return {
      name: block.name,
      parentKey: keyCells(block, relation, parentKey),
      count: block.cell(`count(${figure ? from.table.at(figure.column.name) : '*'})`),
      figure: figure && figureCell(block, from.table, figure),
    };
  }
}
