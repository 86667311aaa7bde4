import { AnyNull } from '@prisma/client/runtime/client';
import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { quote } from '../common/messages.js';
import { must } from '../common/type-checks.js';
import { type Condition, nothing } from '../database/conditions.js';
import { selectOf } from '../database/database.js';
import { boolean } from '../fields/choices.js';
import { type Codec, fail, Failure } from '../fields/codec.js';
import { comparisonCodec } from '../fields/column.js';
import type { JsonSchema } from '../fields/field-type.js';
import { codecSettings, type Runtime } from '../runtime/runtime.js';
import { type Column, columnOf } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { isText, type Match, matchText, type TextLookup } from './match.js';
import { across, isScoped, notAcross, type QueryPath, shortcut, type Step } from './paths.js';

const TEXT = ['iexact', 'contains', 'icontains', 'startswith', 'endswith'] as const;
const ORDERED = ['gt', 'gte', 'lt', 'lte', 'range'] as const;
export type Lookup = 'exact' | 'in' | 'isnull' | (typeof TEXT)[number] | (typeof ORDERED)[number];

/** One query parameter of a list. */
export interface FieldFilter {
  readonly name: string;
  readonly path: QueryPath;
  readonly lookup: Lookup;
  /** The column compared: for a relation, its target's key. */
  readonly column: Column;
  readonly codec: Codec;
  readonly schema: JsonSchema;
}

function lookupsFor(column: Column): Lookup[] {
  if (column.list) return ['exact', 'contains', 'in', 'isnull'];
  if (column.type === 'Json') return ['isnull'];
  if (column.type === 'Boolean' || column.type === 'Enum' || column.type === 'Bytes')
    return ['exact', 'in', 'isnull'];
  return ['exact', 'in', 'isnull', ...ORDERED, ...(isText(column) ? TEXT : [])];
}

export function planFilter(runtime: Runtime, path: QueryPath, lookup: Lookup, place: string): FieldFilter {
  const { target } = path.column ? { target: path.column.model } : must(path.steps.at(-1)).relation;
  if (!path.column && target.key.length !== 1 && lookup !== 'isnull') {
    throw new DeclarationError(
      place,
      `${target.name} has no single key for the filter '${path.name}' to compare. Name one of its columns.`,
    );
  }
  const column = path.column ?? columnOf(target, must(target.key[0]));
  checkNames(place, `lookup for '${path.name}':`, [lookup], lookupsFor(column));
  const settings = codecSettings(runtime, place);
  const { field } = path;
  let codec = comparisonCodec(column, settings, field?.options);
  if (lookup === 'isnull') codec = boolean({}, settings);
  else if (lookup === 'exact' && field?.kind === 'value' && field.options.choices && !column.list)
    codec = field.codec;
  const name = lookup === 'exact' ? path.name : `${path.name}__${lookup}`;
  return { name, path, lookup, column, codec, schema: codec.schema };
}

function parseValue(session: Session, { codec, column, path, lookup }: FieldFilter, text: string): unknown {
  const { termLength } = session.runtime.limits;
  if (text.length > termLength) return fail('max_length', { max: termLength });
  const parse = (input: string): unknown => codec.parse(input, session.ctx, false);
  let value = parse(text);
  if (value instanceof Failure && column.type === 'DateTime') {
    // A day means its start, and a plus that was not escaped arrives as a space.
    const mended = parse(
      /^[\d-]+$/.test(text) ? `${text}T00:00` : text.replace(/(:\d\d(?:\.\d+)?) (\d\d(?::?\d\d)?)$/, '$1+$2'),
    );
    if (!(mended instanceof Failure)) value = mended;
  }
  if (!(value instanceof Failure) || path.column || lookup === 'isnull') return value;
  const isMalformed = must(path.steps.at(-1)).relation.list && value.value === undefined;
  return fail(isMalformed ? 'invalid_pk_value' : 'invalid_choice', {
    input: quote(text),
    model: column.model.name,
  });
}

/** The texts that a filter was given. As in DRF, an empty one is no filter, and of repeats the last counts. */
function textsOf({ lookup, path, column }: FieldFilter, given: readonly string[]): string[] {
  const takesMany =
    lookup === 'in' ||
    (lookup === 'exact' && (column.list ?? (!path.column && path.steps.at(-1)?.relation.list)));
  const texts = takesMany ? given : given.slice(-1);
  const parts = lookup === 'in' || lookup === 'range' ? texts.flatMap((text) => text.split(',')) : texts;
  return parts.map((text) => text.trim()).filter(Boolean);
}

function comparison(column: Column, lookup: Lookup, values: readonly unknown[]): Condition {
  const [first, second] = values;
  if (column.list) return { [column.name]: { hasSome: values } };
  if (lookup === 'range') return { [column.name]: { gte: first, lte: second } };
  if (lookup !== 'exact' && lookup !== 'in') return { [column.name]: { [lookup]: first } };
  if (values.length === 1) return { [column.name]: first };
  return column.type === 'Boolean'
    ? { OR: values.map((value) => ({ [column.name]: value })) }
    : { [column.name]: { in: values } };
}

async function nullCondition(
  session: Session,
  { path: { steps, column } }: FieldFilter,
  isNull: boolean,
): Promise<Condition> {
  let filled: Condition = {};
  if (column?.list) filled = { NOT: { [column.name]: { equals: null } }, [column.name]: { isEmpty: false } };
  else if (column?.nullable) filled = { [column.name]: { not: column.type === 'Json' ? AnyNull : null } };
  const present = await across(session, steps, filled);
  if (!isNull) return present;
  return Object.keys(present).length
    ? notAcross(session, steps, filled)
    : nothing(steps[0]?.relation.model ?? must(column).model);
}

/** A row out of scope gets the same answer as one that does not exist. */
async function checkKeys(
  session: Session,
  { relation, where }: Step,
  { name }: Column,
  values: readonly unknown[],
): Promise<Failure | undefined> {
  const tuples = values.map((value) => ({ [name]: value }));
  const args = { select: selectOf([name]), where: await session.scopeWhere(relation.target, where) };
  const match = await session.database.matchByKeys(relation.target, [name], tuples, args);
  const missing = tuples.find((tuple) => !match(tuple).length);
  return missing && fail('invalid_choice', { input: quote(missing[name]) });
}

export async function applyFilter(
  session: Session,
  filter: FieldFilter,
  given: readonly string[],
): Promise<Match | Failure | undefined> {
  const { lookup, column, path } = filter;
  const { filterValues } = session.runtime.limits;
  const texts = textsOf(filter, given);
  if (!texts.length) return undefined;
  if (texts.length > filterValues) return fail('too_many_values', { max: filterValues });
  if (lookup === 'range' && texts.length !== 2) return fail('invalid_values');
  const values = texts.map((text) => parseValue(session, filter, text));
  const failure = values.find((value) => value instanceof Failure);
  if (failure) return failure;
  if (lookup === 'isnull') return { where: await nullCondition(session, filter, values[0] === true) };
  if (!column.list && (TEXT as readonly string[]).includes(lookup))
    return matchText(session, path.steps, column, lookup as TextLookup, values[0] as string);
  const last = path.column || (lookup !== 'exact' && lookup !== 'in') ? undefined : path.steps.at(-1);
  const missing = last && (await checkKeys(session, last, column, values));
  if (missing) return missing;
  // Keys that were checked are within bounds, so the foreign key will do without a join.
  const needsJoin = !last && (await isScoped(session, path.steps.slice(-1)));
  const end = needsJoin ? { steps: path.steps, column } : shortcut(path.steps, column);
  return { where: await across(session, end.steps, comparison(end.column, lookup, values)) };
}
