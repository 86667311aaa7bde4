import { isList } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { type Condition, nothing } from '../database/conditions.js';
import { dialectOf } from '../database/dialect.js';
import { type Load, type LoadedRow, mergeLoads } from '../plan/load.js';
import type { Column, Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { across, pathLoad, type Step } from './paths.js';

/** A test that the database cannot make, for the rows that its nearest condition lets through. */
export interface Sieve {
  readonly load: Load;
  readonly keeps: (row: Row) => boolean;
}

export interface Match {
  readonly where: Condition;
  readonly sieve?: Sieve | undefined;
}

export type TextLookup = 'iexact' | 'contains' | 'icontains' | 'startswith' | 'istartswith' | 'endswith';

export function isText(column: Column): boolean {
  return (
    column.type === 'String' && !column.list && !['Uuid', 'Inet', 'Xml'].includes(column.native?.[0] ?? '')
  );
}

const OPERATORS = {
  contains: 'contains',
  icontains: 'contains',
  startswith: 'startsWith',
  istartswith: 'startsWith',
  endswith: 'endsWith',
} as const;

function textCondition({ name, model }: Column, lookup: TextLookup, text: string): Condition {
  const { escapesLike, insensitive } = dialectOf(model);
  const pattern = escapesLike ? text.replace(/[\\%_]/g, '\\$&') : text.replaceAll('%', '_');
  if (lookup !== 'iexact')
    return { [name]: { [OPERATORS[lookup]]: pattern, ...(lookup.startsWith('i') && insensitive) } };
  // Only where it ignores case does Prisma compare with LIKE. Elsewhere: it starts so, and has nothing after.
  if ('mode' in insensitive) return { [name]: { equals: pattern, ...insensitive } };
  return { [name]: { startsWith: pattern }, NOT: { [name]: { startsWith: `${pattern}_` } } };
}

/** SQLite's LIKE ignores the case of ASCII letters alone. */
const fold = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

function valuesAt(value: unknown, keys: readonly (string | symbol)[]): unknown[] {
  const [key, ...rest] = keys;
  if (isList(value)) return value.flatMap((item) => valuesAt(item, keys));
  if (value === null || value === undefined) return [];
  return key === undefined ? [value] : valuesAt((value as LoadedRow)[key], rest);
}

/** Matches text literally. On SQLite nothing escapes `%` and `_`, so there each stands for any one character until the sieve. */
export async function matchText(
  session: Session,
  steps: readonly Step[],
  column: Column,
  lookup: TextLookup,
  text: string,
): Promise<Match> {
  const where = await across(session, steps, textCondition(column, lookup, text));
  if (dialectOf(column.model).escapesLike || !/[%_]/.test(text)) return { where };
  const { load, keys } = pathLoad(steps, column);
  const wanted = fold(text);
  const test = (value: string): boolean => {
    if (lookup === 'iexact') return value === wanted;
    return lookup.endsWith('startswith')
      ? value.startsWith(wanted)
      : lookup === 'endswith'
        ? value.endsWith(wanted)
        : value.includes(wanted);
  };
  return {
    where,
    sieve: { load, keeps: (row) => valuesAt(row, keys).some((value) => test(fold(value as string))) },
  };
}

/** For matches of one text, which either all have a sieve or none does. */
export function anyMatch(model: Model, matches: readonly Match[]): Match {
  const sieves = matches.flatMap(({ sieve }) => sieve ?? []);
  const load = mergeLoads(
    model,
    sieves.map((sieve) => sieve.load),
  );
  return {
    // Prisma drops an empty OR that stands inside an AND.
    where: matches.length ? { OR: matches.map(({ where }) => where) } : nothing(model),
    sieve: sieves.length ? { load, keeps: (row) => sieves.some(({ keeps }) => keeps(row)) } : undefined,
  };
}
