import { kindOf, quote } from '../common/messages.js';
import { own, valueAt } from '../common/properties.js';
import { isPlainObject, must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import type { WhereFunction } from '../database/conditions.js';
import { sameValue } from '../database/keys.js';
import { matchRows } from '../database/matching.js';
import { fail, Failure } from '../fields/codec.js';
import { readList } from '../fields/containers.js';
import { columnLoad, mergeLoads, sourceLoad } from '../plan/load.js';
import {
  columnsOf,
  type Reference,
  type ReferenceField,
  type ReferencePart,
  type RelationField,
} from '../plan/plan.js';
import { propertyPath } from '../plan/source.js';
import { Fetcher } from '../read/fetcher.js';
import { rowColumns } from '../runtime/columns.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import type { SentValue } from './item.js';
import { LongLists } from './unchanged.js';
import type { Validation } from './validation.js';

const isScalar = (input: unknown): boolean => ['string', 'number', 'bigint'].includes(typeof input);
const notFound = (target: Model, input: unknown): Failure =>
  fail('does_not_exist', { model: target.name, input: quote(input) });

/** Parses a key, a slug or a link into one value for each part of the reference. It makes no query. */
export function parseReference(
  session: Session,
  target: Model,
  reference: Reference,
  input: unknown,
): unknown[] | Failure {
  const { parts, kind } = reference;
  const model = target.name;
  const mistyped = (): Failure =>
    fail(kind === 'link' ? 'incorrect_type.link' : 'incorrect_type.key', { model, received: kindOf(input) });
  let given: unknown[] = [input];
  if (reference.kind === 'link') {
    if (typeof input !== 'string') return mistyped();
    const params = session.runtime.web.resolve(reference.route, input, session.ctx);
    if (typeof params === 'string') return fail(params, { model });
    given = parts.map(({ name }) => params[name]);
  } else if (parts.length > 1) {
    if (!isPlainObject(input)) return mistyped();
    given = parts.map(({ name }) => own(input, name));
  }
  const values: unknown[] = [];
  for (const [index, { codec, column }] of parts.entries()) {
    const text = given[index];
    if (text === null) return notFound(target, input);
    const isFlag = typeof text === 'boolean' && column?.type === 'Boolean';
    if (kind === 'key' && !isScalar(text) && !isFlag) return mistyped();
    const value = codec.parse(text, session.ctx, false);
    if (!(value instanceof Failure)) values.push(value);
    // A value of the right type that the column cannot hold is one that no row has.
    else if (kind === 'link' || value.value !== undefined || codec.verbatim === 'string')
      return notFound(target, input);
    else return kind === 'key' && column?.type !== 'String' ? mistyped() : value;
  }
  return values;
}

/** For each list of values, the rows in scope whose parts have them. */
async function findByParts(
  session: Session,
  target: Model,
  parts: readonly ReferencePart[],
  wanted: readonly (readonly unknown[])[],
  where: WhereFunction | undefined,
): Promise<ColumnValues[][]> {
  const local = parts.filter(({ via }) => !via.length);
  const remote = parts.filter(({ via }) => via.length);
  const columns = local.map(({ column }) => must(column).name);
  const tuples = wanted.map((values) =>
    Object.fromEntries(local.map((part, at) => [must(columns[at]), values[parts.indexOf(part)]])),
  );
  const args = { where: await session.scopeWhere(target, where) };
  if (!remote.length) return tuples.map(await session.database.matchByKeys(target, columns, tuples, args));
  // A nested route's link names the parent too, and a slug may be unique only within that.
  const load = mergeLoads(target, [
    columnLoad(target, rowColumns(session.runtime, target)),
    sourceLoad(target, remote),
  ]);
  const match = await matchRows(columns, tuples, (some) =>
    new Fetcher(session).findByKeys(load, columns, some, args),
  );
  return tuples.map((tuple, index) =>
    match(tuple).filter((row) =>
      remote.every((part) =>
        sameValue(valueAt(row, propertyPath(part)), wanted[index]?.[parts.indexOf(part)]),
      ),
    ),
  );
}

/** A field that is read as an object and written as a key also takes back the object that it gave. */
function referenceIn(field: RelationField | ReferenceField, input: unknown): unknown {
  const { nested, reference } = field;
  if (!nested || !isPlainObject(input)) return input;
  const { fields } = nested();
  if (reference.kind === 'link') {
    const link = fields.find((other) => other.kind === 'link' && other.reference.route === reference.route);
    return (link && own(input, link.wire)) ?? input;
  }
  const valueOf = ({ name }: ReferencePart): unknown =>
    own(input, fields.find((other) => columnsOf(other).join() === name)?.wire ?? name);
  if (reference.parts.length === 1) return valueOf(must(reference.parts[0])) ?? input;
  return Object.fromEntries(reference.parts.map((part) => [part.name, valueOf(part)]));
}

/** The row that each input names, in one query for all of them. */
export async function resolveReferences(
  session: Session,
  field: RelationField | ReferenceField,
  given: readonly unknown[],
): Promise<(ColumnValues | Failure)[]> {
  const { target, reference, options } = field;
  const inputs = given.map((input) => referenceIn(field, input));
  const parsed = await session.map(inputs, (input) => parseReference(session, target, reference, input));
  const wanted = parsed.filter((values): values is unknown[] => !(values instanceof Failure));
  const found = wanted.length
    ? await findByParts(session, target, reference.parts, wanted, options.where)
    : [];
  let next = 0;
  return parsed.map((values, index) => {
    if (values instanceof Failure) return values;
    const [row, another] = found[next++] ?? [];
    if (another) return fail('ambiguous', { model: target.name, input: quote(inputs[index]) });
    if (row) return row;
    const { newSlug } = field.kind === 'relation' ? field : {};
    if (!newSlug) return notFound(target, inputs[index]);
    // Until saving has created the row, its slug stands for it.
    const value = newSlug.parse(inputs[index], session.ctx, false);
    return value instanceof Failure ? value : { [must(options.slug)]: value };
  });
}

/** Puts the rows that each item's keys, slugs or links name into its data, or fails the field. */
export async function readReferences(
  validation: Validation,
  field: RelationField | ReferenceField,
  sent: readonly SentValue[],
): Promise<void> {
  const longLists = await LongLists.find(validation, field, sent);
  const lists = sent.map(({ item, input }) => {
    const list = field.many ? readList(input, validation.form) : [input];
    return list instanceof Failure || !field.many
      ? list
      : (longLists.checkLength(validation, item, list.length, field.options) ?? list);
  });
  const resolved = await resolveReferences(
    validation.session,
    field,
    lists.flatMap((list) => (list instanceof Failure ? [] : list)),
  );
  let next = 0;
  sent.forEach(({ item }, index) => {
    const list = must(lists[index]);
    const rows = list instanceof Failure ? [list] : resolved.slice(next, (next += list.length));
    const failure =
      rows.find((row) => row instanceof Failure) ??
      longLists.check(item, field.target, rows as ColumnValues[]);
    if (failure) validation.failField(item, field, failure);
    else item.data[field.name] = field.many ? rows : rows[0];
  });
}
