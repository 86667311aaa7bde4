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

function resultOf({ name, columns, footer, having }: Block): string {
  const arrays = columns.map(({ cast }, index) => `json_agg(c${index}${cast})`);
  if (footer) arrays.push(`to_json(${footer('count(*)')})`);
  // Without the OFFSET, the text would be made once to be measured and once to be sent.
  const json = `SELECT array_to_json(ARRAY[${arrays.join(', ')}])::text j FROM ${name}${having} OFFSET 0`;
  return `(SELECT CASE WHEN octet_length(j) <= ${MAX_BYTES} THEN j END FROM (${json}) s) ${name}`;
}

const blocksInColumns: Form['blocksIn'] =
  ([texts]) =>
  (name) => {
    const text = texts?.[name];
    return typeof text === 'string' ? (JSON.parse(text) as Columns) : undefined;
  };

/** One row, with a text for each block. That has a JSON array for each column, which is the fastest for many lines. */
export function byColumns(blocks: readonly Block[]): Form {
  const definitions = blocks.map(definitionOf).join(',\n');
  return {
    sql: `${MARK} WITH ${definitions}\nSELECT ${blocks.map(resultOf).join(',\n')}`,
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
