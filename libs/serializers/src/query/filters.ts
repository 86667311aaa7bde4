import { DeclarationError, unknownName } from '../common/declaration-error.js';
import { quote } from '../common/messages.js';
import { humanize } from '../common/names.js';
import { own } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import { type Codec, fail, Failure } from '../fields/codec.js';
import { comparisonCodec } from '../fields/column.js';
import { codecSettings, type Runtime } from '../runtime/runtime.js';
import { columnOf } from '../schema/model.js';
import { type QueryValues, splitList } from '../session/query-values.js';
import type { Session } from '../session/session.js';
import type { Criterion } from './criterion.js';
import type { FilterTarget } from './filter-conditions.js';
import { type Lookup, type LookupRule, LOOKUPS } from './lookups.js';
import type { QueryPath } from './paths.js';

/** One query parameter of a list, such as `price__gte`. */
export interface FieldFilter extends FilterTarget {
  readonly name: string;
  readonly rule: LookupRule;
  /** Parses one value. */
  readonly codec: Codec;
}

/** A filter under a name of the app's own. */
export interface NamedFilter {
  /** The path that it compares, such as `'tags.name'`. */
  readonly source: string;
  /** How it compares. The default is `exact`. */
  readonly lookup?: Lookup;
}

/** Checks at start-up that a lookup suits a path, and makes the filter for the two. */
export function planFilter(runtime: Runtime, path: QueryPath, lookup: Lookup, place: string): FieldFilter {
  const { target } = path.column ? { target: path.column.model } : must(path.steps.at(-1)).relation;
  if (!path.column && target.key.length !== 1 && lookup !== 'isnull') {
    throw new DeclarationError(
      place,
      `${target.name} has no single key for the filter '${path.name}' to compare. Name one of its columns.`,
    );
  }
  const column = path.column ?? columnOf(target, must(target.key[0] ?? target.columns[0]?.name));
  if (!own(LOOKUPS, lookup)?.suits(column)) {
    const suitable = Object.entries(LOOKUPS).flatMap(([name, { suits }]) => (suits(column) ? [name] : []));
    throw unknownName(place, `lookup for '${path.name}':`, lookup, suitable);
  }
  const rule = LOOKUPS[lookup];
  const settings = codecSettings(runtime, place);
  const codec =
    rule.codec?.({ path, column }, settings) ?? comparisonCodec(column, settings, path.field?.options);
  return { name: lookup === 'exact' ? path.name : `${path.name}__${lookup}`, path, column, rule, codec };
}

/** A filter in words, for OpenAPI and forms: "Author username contains". */
export const describeFilter = ({ path, rule }: FieldFilter): string =>
  `${humanize(path.name.replaceAll('__', ' '))} ${rule.words}`.trim();

function parseValue(session: Session, { codec, column, path, rule }: FieldFilter, text: string): unknown {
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
  if (!(value instanceof Failure) || path.column || (rule.codec && rule !== LOOKUPS.exact)) return value;
  // What is left is the key of a related row, which is refused in the words of a relation field.
  const isMalformed = must(path.steps.at(-1)).relation.list && value.value === undefined;
  return fail(isMalformed ? 'invalid_pk_value' : 'invalid_choice', {
    input: quote(text),
    model: column.model.name,
  });
}

/** The texts that a filter was given. As in DRF, an empty one is no filter, and of repeats the last counts. */
function textsOf(filter: FieldFilter, given: QueryValues): string[] {
  const { takes, repeats } = filter.rule;
  const texts = given.areItems || repeats?.(filter) ? given.texts : given.texts.slice(-1);
  const isWhole = given.areItems || takes === 'one';
  return texts.flatMap((text) => (isWhole ? text.trim() : splitList(text))).filter(Boolean);
}

/** The rows that a filter keeps, given the values of its query parameter. Gives nothing if they are all empty. */
export async function applyFilter(
  session: Session,
  filter: FieldFilter,
  given: QueryValues,
): Promise<Criterion | Failure | undefined> {
  const { takes, repeats } = filter.rule;
  const max = takes === 'one' && !repeats?.(filter) ? 1 : session.runtime.limits.filterValues;
  const texts = textsOf(filter, given);
  if (!texts.length) return undefined;
  if (texts.length > max) return fail('too_many_values', { max });
  if (takes === 'pair' && texts.length !== 2) return fail('invalid_values');
  const values = texts.map((text) => parseValue(session, filter, text));
  return values.find((value) => value instanceof Failure) ?? filter.rule.criterion(session, filter, values);
}
