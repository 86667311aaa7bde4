import { cached } from '../common/cache.js';
import { isList } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { Condition } from '../database/conditions.js';
import { dialectOf } from '../database/dialect.js';
import type { LoadedRow } from '../plan/load.js';
import type { Column } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { across } from './across.js';
import type { Criterion } from './criterion.js';
import { pathLoad, type PathStep } from './paths.js';

/** How a text is compared with a column's value. */
export interface TextComparison {
  /** The part of the value that has to equal the text. `whole` always ignores case. */
  readonly part: 'whole' | 'start' | 'end' | 'anywhere';
  readonly ignoresCase: boolean;
}

/** Whether a column can be compared with LIKE. Some that Prisma reads as strings, such as a native UUID, cannot. */
export function isText(column: Column): boolean {
  return (
    column.type === 'String' && !column.list && !['Uuid', 'Inet', 'Xml'].includes(column.native?.[0] ?? '')
  );
}

const OPERATORS = { start: 'startsWith', end: 'endsWith', anywhere: 'contains' } as const;

/** A whole value as the column holds it. PostgreSQL fills a `CHAR` with spaces, which its LIKE does not ignore. */
function padded({ native, model }: Column, text: string): string {
  if (model.provider !== 'postgresql' || native?.[0] !== 'Char') return text;
  const bare = text.trimEnd();
  return bare + ' '.repeat(Math.max(0, Number(native[1] ?? 1) - Array.from(bare).length));
}

function textCondition(column: Column, { part, ignoresCase }: TextComparison, given: string): Condition {
  const { name, model } = column;
  const text = part === 'whole' ? padded(column, given) : given;
  const { escapesLike, insensitive } = dialectOf(model);
  const pattern = escapesLike ? text.replace(/[\\%_]/g, '\\$&') : text.replaceAll('%', '_');
  if (part !== 'whole') return { [name]: { [OPERATORS[part]]: pattern, ...(ignoresCase && insensitive) } };
  // Prisma's `equals` ignores case only where it has a `mode`. Elsewhere the value has to start with the text,
  // and have no character after it.
  if ('mode' in insensitive) return { [name]: { equals: pattern, ...insensitive } };
  return { [name]: { startsWith: pattern }, NOT: { [name]: { startsWith: `${pattern}_` } } };
}

/** SQLite's LIKE ignores the case of ASCII letters alone. */
const fold = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

/** The test whether any value at the end of the keys passes. A list that many rows share is gone through once. */
function someValue(
  keys: readonly (string | symbol)[],
  test: (value: string) => boolean,
): (row: Row) => boolean {
  const known = new WeakMap<object, boolean>();
  const passes = (value: unknown, depth: number): boolean => {
    if (value === null || value === undefined) return false;
    if (isList(value)) return cached(known, value, () => value.some((item) => passes(item, depth)));
    const key = keys[depth];
    return key === undefined ? test(value as string) : passes((value as LoadedRow)[key], depth + 1);
  };
  return (row) => passes(row, 0);
}

/**
 * The rows whose column has the text, taken literally. On SQLite nothing escapes `%` and `_`, so there the database
 * lets each stand for any one character, and a recheck drops the rows that only matched that way.
 */
export async function textCriterion(
  session: Session,
  steps: readonly PathStep[],
  column: Column,
  comparison: TextComparison,
  text: string,
): Promise<Criterion> {
  const candidate = textCondition(column, comparison, text);
  const where = await across(session, steps, candidate);
  if (dialectOf(column.model).escapesLike || !/[%_]/.test(text)) return { where };
  // Of a list, only the rows that the database lets through need to be read. Wildcards alone let nearly all through.
  const last = steps.at(-1);
  const narrowed =
    last?.relation.list && !last.where && /[^%_]/.test(text)
      ? steps.with(-1, { ...last, where: () => candidate })
      : steps;
  const { load, keys } = pathLoad(narrowed, column);
  const wanted = fold(text);
  const { part } = comparison;
  const test = (value: string): boolean =>
    part === 'whole' ? value === wanted : value[part === 'anywhere' ? 'includes' : OPERATORS[part]](wanted);
  return { where, recheck: { load, keeps: someValue(keys, (value) => test(fold(value))) } };
}
