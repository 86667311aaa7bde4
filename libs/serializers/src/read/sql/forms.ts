import { must } from '../../common/type-checks.js';
import type { Row } from '../../common/types.js';
import type { Block } from './block.js';

// The two forms in which a statement sends its blocks. Values are written as the same JSON in both.

/** The JSON of a block: an array for each column, and then its footer. */
export type Columns = readonly (readonly unknown[] | null)[];

/** Gives the columns of the block with this name, or nothing if the block was too large to be sent. */
export type SentBlocks = (name: string) => Columns | undefined;

/** The text of a statement, and how to take its answer apart. */
export interface Form {
  readonly sql: string;
  readonly blocksIn: (answer: readonly Row[]) => SentBlocks;
}

/** By this our reads can be told in a log of queries. */
const MARK = '/* read */';

/** A larger block is left to Prisma. Node cannot hold text of any length, and parses JSON without a pause. */
const MAX_BYTES = 16 * 1024 * 1024;

function definitionOf({ name, columns, source }: Block): string {
  const list = columns.map(({ sql }, index) => `${sql} c${index}`).join(', ');
  return `${name} AS (SELECT ${list} FROM ${source})`;
}

/** Each level of subqueries costs time to plan, so a block without a name is gathered straight from its source. */
function textOf({ name, columns, source, isNamed, footer, limit }: Block): string {
  const sqlAt = (index: number): string => (isNamed ? `c${index}` : must(columns[index]).sql);
  const arrays = columns.map(({ cast }, index) => `json_agg(${sqlAt(index)}${cast})`);
  if (footer) arrays.push(`to_json(${footer('count(*)')})`);
  const size = limit?.size ? `coalesce(max(${sqlAt(limit.size.index)}), 0)` : 'count(*)';
  const having = limit ? ` HAVING ${size} <= ${limit.most}` : '';
  return `SELECT array_to_json(ARRAY[${arrays.join(', ')}])::text ${name} FROM ${isNamed ? name : source}${having}`;
}

const blocksInColumns: Form['blocksIn'] =
  ([texts]) =>
  (name) => {
    const text = texts?.[name];
    return typeof text === 'string' ? (JSON.parse(text) as Columns) : undefined;
  };

/** One row, with a text for each block. That has a JSON array for each column, which is the fastest for many lines. */
export function byColumns(blocks: readonly Block[]): Form {
  const definitions = blocks.filter(({ isNamed }) => isNamed).map(definitionOf);
  const head = definitions.length ? `WITH ${definitions.join(',\n')}\n` : '';
  const sent = blocks.map(
    ({ name }) => `CASE WHEN octet_length(${name}) <= ${MAX_BYTES} THEN ${name} END ${name}`,
  );
  const texts = blocks.map(textOf);
  const all = texts.length === 1 ? texts.join() : `SELECT ${texts.map((text) => `(${text})`).join(',\n')}`;
  // Without the OFFSET, each text would be made once to be measured and once to be sent.
  return {
    sql: `${MARK} ${head}SELECT ${sent.join(', ')} FROM (\n${all} OFFSET 0) s`,
    blocksIn: blocksInColumns,
  };
}

/** One row for each line of a single block. For a few lines most of the time goes into planning, and this needs less. */
export function byLines({ columns, footer, source }: Block): Form {
  const values = columns.map(({ sql, cast }) => sql + cast);
  if (footer) values.push(footer('count(*) OVER ()'));
  return {
    sql: `${MARK} SELECT to_json(ROW(${values.join(', ')}))::text line FROM ${source}`,
    blocksIn: (answer) => () => {
      const lines = answer.map(({ line }) => Object.values(JSON.parse(line as string) as Row));
      const sent: unknown[] = columns.map((_, index) => lines.map((line) => line[index]));
      sent.push(lines[0]?.[columns.length]);
      return sent as Columns;
    },
  };
}
