import { isList, isPlainObject, must } from '../../common/type-checks.js';
import type { Relation } from '../../schema/model.js';
import { columnTests } from './column-tests.js';
import { doubt } from './doubt.js';
import { allEqual, From, nameOf, type Table } from './tables.js';

// A Prisma `where` as SQL. Each test has the form that Prisma gives it, so that a null makes it true, false or unknown
// just as it does there. Prisma drops empty conditions by rules of its own, so one that could matter is doubted.

const all = (tests: readonly string[]): string => (tests.length ? tests.join(' AND ') : 'TRUE');

/** The SQL of a condition that has to ask for something. */
function nonEmpty(from: From, table: Table, condition: unknown): string {
  const tests = testsOf(from, table, condition);
  return tests.length ? `(${all(tests)})` : doubt('Prisma has rules of its own for an empty condition');
}

function combined(from: From, table: Table, combiner: string, given: unknown): string[] {
  const conditions = isList(given) ? Array.from(given) : [given];
  if (combiner === 'AND') return conditions.flatMap((each) => testsOf(from, table, each));
  const parts = conditions.map((each) => nonEmpty(from, table, each));
  if (combiner === 'NOT' && parts.length) return parts.map((part) => `NOT ${part}`);
  if (combiner === 'OR' && parts.length && isList(given)) return [`(${parts.join(' OR ')})`];
  return doubt(`Prisma has rules of its own for this ${combiner}`);
}

function toManyTest(
  { draft }: From,
  parent: Table,
  relation: Relation,
  name: string,
  inner: unknown,
): string {
  if (!['some', 'none', 'every'].includes(name)) doubt(`${nameOf(relation)} has no filter '${name}'`);
  const { from, parentKey } = From.across(draft, relation);
  // A row for which the test is unknown counts for `every`, and not for `some`.
  const tests =
    name === 'every' ? [`NOT ${nonEmpty(from, from.table, inner)}`] : testsOf(from, from.table, inner);
  const own = relation.from.map((column) => parent.at(column));
  const exists = `EXISTS (SELECT 1 FROM ${from.sql} WHERE ${all([allEqual(parentKey, own), ...tests])})`;
  return name === 'some' ? exists : `NOT ${exists}`;
}

/** Prisma takes a relation for empty if all of its foreign key is null, whether or not that points at a row. */
function isEmpty(from: From, parent: Table, relation: Relation): string {
  if (!relation.nullable) doubt(`${nameOf(relation)} cannot be null`);
  const [holder, names] =
    relation.side === 'forward' ? [parent, relation.from] : [from.join(parent, relation), relation.to];
  return `(${all(names.map((name) => `${holder.at(name)} IS NULL`))})`;
}

function toOneTest(from: From, parent: Table, relation: Relation, name: string, inner: unknown): string {
  if (inner === null) return `${name === 'is' ? '' : 'NOT '}${isEmpty(from, parent, relation)}`;
  const table = from.join(parent, relation);
  const test = nonEmpty(from, table, inner);
  const key = table.at(must(relation.to[0]));
  return name === 'is' ? `(${test} AND ${key} IS NOT NULL)` : `(NOT ${test} OR ${key} IS NULL)`;
}

function relationTests(from: From, parent: Table, relation: Relation, filter: unknown): string[] {
  const entries = isPlainObject(filter) ? Object.entries(filter) : [];
  if (relation.list) {
    if (!entries.length) doubt(`${nameOf(relation)} has an empty filter`);
    return entries.map(([name, inner]) => toManyTest(from, parent, relation, name, inner));
  }
  const isOperator = (name: string): boolean => name === 'is' || name === 'isNot';
  if (!entries.some(([name]) => isOperator(name))) return [toOneTest(from, parent, relation, 'is', filter)];
  if (entries.some(([name]) => !isOperator(name) || relation.target.fields.has(name)))
    doubt(`the filter of ${nameOf(relation)} can be read in two ways`);
  return entries.map(([name, inner]) => toOneTest(from, parent, relation, name, inner));
}

function testsOf(from: From, table: Table, condition: unknown): string[] {
  if (!isPlainObject(condition)) doubt('a condition is not a plain object');
  return Object.entries(condition).flatMap(([name, filter]) => {
    const field = table.model.fields.get(name);
    if (!field) return combined(from, table, name, filter);
    return field.kind === 'column'
      ? columnTests(from.draft, field, table.at(name), filter)
      : relationTests(from, table, field, filter);
  });
}

/** The SQL for a condition on the first table of a clause. The joins that it needs are added to the clause. */
export function whereSql(from: From, condition: unknown): string {
  return condition === undefined ? 'TRUE' : all(testsOf(from, from.table, condition));
}
