import { own } from '../../common/properties.js';
import { isList, isPlainObject } from '../../common/type-checks.js';
import type { Column } from '../../schema/model.js';
import { doubt } from './doubt.js';
import { parameterOf } from './parameters.js';
import { type Draft, nameOf } from './tables.js';

/** One operator of a Prisma filter, such as `gt: 5`. `sql` stands for the column. */
interface Test {
  readonly draft: Draft;
  readonly column: Column;
  readonly sql: string;
  readonly value: unknown;
  readonly ignoresCase: boolean;
}

/** Gives nothing for a test that Prisma refuses, or that it makes in a way of its own. */
type Operator = (test: Test) => string | false;

const mark = ({ draft, column, value }: Test): string => draft.bind(parameterOf(column, value));

/** A list is one parameter, so that its length does not make a new statement. */
const listMark = ({ draft, column, value }: Test): string | false =>
  isList(value) && draft.bind(Array.from(value, (item) => parameterOf(column, item)));

const isText = ({ type, native }: Column): boolean =>
  type === 'String' && /^(?:Text|VarChar|Char|Citext)$/.test(native?.[0] ?? 'Text');

const equality =
  (isEqual: boolean): Operator =>
  (test) => {
    const { sql, column, value, ignoresCase } = test;
    if (value === null) return !!column.nullable && `${sql} IS ${isEqual ? '' : 'NOT '}NULL`;
    if (ignoresCase) return `${sql} ${isEqual ? '' : 'NOT '}ILIKE ${mark(test)}`;
    return `${sql} ${isEqual ? '=' : '<>'} ${mark(test)}`;
  };

const comparison =
  (operator: string): Operator =>
  (test) =>
    !test.ignoresCase &&
    !['Boolean', 'Enum', 'Bytes'].includes(test.column.type) &&
    `${test.sql} ${operator} ${mark(test)}`;

const membership =
  (operator: string): Operator =>
  (test) => {
    const list = !test.ignoresCase && test.column.type !== 'Boolean' && listMark(test);
    return list && `${test.sql} ${operator}(${list})`;
  };

const pattern =
  (before: string, after: string): Operator =>
  (test) =>
    isText(test.column) &&
    `${test.sql}${test.ignoresCase ? ' ILIKE' : '::text LIKE'} (${before}${mark(test)}${after})`;

const SCALAR_OPERATORS: Readonly<Record<string, Operator>> = {
  equals: equality(true),
  not: equality(false),
  lt: comparison('<'),
  lte: comparison('<='),
  gt: comparison('>'),
  gte: comparison('>='),
  in: membership('= ANY'),
  notIn: membership('<> ALL'),
  contains: pattern(`'%' || `, ` || '%'`),
  startsWith: pattern('', ` || '%'`),
  endsWith: pattern(`'%' || `, ''),
};

const containment =
  (operator: string): Operator =>
  (test) => {
    const list = !['Bytes', 'DateTime', 'Json'].includes(test.column.type) && listMark(test);
    return list && `${test.sql} ${operator} ${list}`;
  };

const LIST_OPERATORS: Readonly<Record<string, Operator>> = {
  has: (test) => containment('@>')({ ...test, value: [test.value] }),
  hasEvery: containment('@>'),
  hasSome: containment('&&'),
  isEmpty: ({ sql, value }) => typeof value === 'boolean' && `${sql} ${value ? '=' : '<>'} '{}'`,
  equals: ({ sql, value }) => value === null && `${sql} IS NULL`,
};

/** The SQL for what a Prisma `where` asks of one column, as tests that must all hold. */
export function columnTests(draft: Draft, column: Column, sql: string, filter: unknown): string[] {
  const unknown = (): never => doubt(`${nameOf(column)} has a filter that only Prisma knows`);
  if (column.type === 'Json' || column.native?.[0] === 'Xml') unknown();
  if (column.list && !isPlainObject(filter)) unknown();
  const operands = isPlainObject(filter) ? filter : { equals: filter };
  const tests: string[] = [];
  for (const [name, value] of Object.entries(operands)) {
    if (name === 'mode') {
      if (!isText(column) || column.list || (value !== 'default' && value !== 'insensitive')) unknown();
      continue;
    }
    const operator = own(column.list ? LIST_OPERATORS : SCALAR_OPERATORS, name);
    const test = operator?.({ draft, column, sql, value, ignoresCase: operands.mode === 'insensitive' });
    tests.push(typeof test === 'string' ? test : unknown());
  }
  return tests.length ? tests : unknown();
}
