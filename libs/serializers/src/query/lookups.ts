import { boolean } from '../fields/choices.js';
import type { Codec, CodecSettings, Failure } from '../fields/codec.js';
import { date } from '../fields/dates.js';
import { integer } from '../fields/numbers.js';
import type { Column } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { hasDate, withinDay, withinYear } from './calendar.js';
import type { Criterion } from './criterion.js';
import { compared, type FilterTarget, noneOf, nullCondition, oneOf } from './filter-conditions.js';
import { isText, type TextComparison, textCriterion } from './text.js';

/** All that the library knows of one lookup. Filters, OpenAPI and the browsable API read it from here. */
export interface LookupRule {
  /** Whether a filter on this column may have the lookup. Any other use stops the app at start-up. */
  readonly suits: (column: Column) => boolean;
  /** How many values it takes. A `pair` and a `list` are written with commas between them. */
  readonly takes: 'one' | 'pair' | 'list';
  /** Whether it takes every repeat of its parameter, as in `?roles=1&roles=2`. Otherwise the last one counts. */
  readonly repeats?: (target: FilterTarget) => boolean;
  /** What parses a value, where that is not the column's own codec. */
  readonly codec?: (target: FilterTarget, settings: CodecSettings) => Codec | undefined;
  /** The rows that it keeps, given the parsed values. */
  readonly criterion: (
    session: Session,
    target: FilterTarget,
    values: readonly unknown[],
  ) => Promise<Criterion | Failure>;
  /** What follows the path's name in OpenAPI and on forms, as in "Price is at least". */
  readonly words: string;
}

const isComparable = ({ list, type }: Column): boolean => !!list || type !== 'Json';
const isScalar = ({ list, type }: Column): boolean => !list && type !== 'Json';
const isOrdered = ({ list, type }: Column): boolean =>
  !list && !['Json', 'Boolean', 'Enum', 'Bytes'].includes(type);

/** The zone in which a column's days begin. A date with no time is midnight in UTC, whatever the module's zone. */
function zoneOf({ runtime }: Session, { path, column }: FilterTarget): string {
  const isDay =
    column.native?.[0] === 'Date' || (path.field?.options.type ?? column.options?.type) === 'date';
  return isDay ? 'UTC' : runtime.timeZone;
}

function orderLookup(operator: 'gt' | 'gte' | 'lt' | 'lte', words: string): LookupRule {
  return {
    suits: isOrdered,
    takes: 'one',
    criterion: (session, target, [value]) => compared(session, target, { [operator]: value }),
    words,
  };
}

function textLookup(comparison: TextComparison, words: string): LookupRule {
  return {
    suits: isText,
    takes: 'one',
    criterion: (session, { path, column }, [text]) =>
      textCriterion(session, path.steps, column, comparison, String(text)),
    words,
  };
}

const containsText = textLookup({ part: 'anywhere', ignoresCase: false }, 'contains');

const RULES = {
  exact: {
    suits: isComparable,
    takes: 'one',
    repeats: ({ path, column }) => !!column.list || (!path.column && !!path.steps.at(-1)?.relation.list),
    // A field with choices refuses any other value here too.
    codec: ({ path: { field }, column }) =>
      field?.kind === 'value' && field.options.choices && !column.list ? field.codec : undefined,
    criterion: oneOf,
    words: '',
  },
  in: { suits: isComparable, takes: 'list', repeats: () => true, criterion: oneOf, words: 'is one of' },
  not: { suits: isScalar, takes: 'one', criterion: noneOf, words: 'is not' },
  not_in: { suits: isScalar, takes: 'list', repeats: () => true, criterion: noneOf, words: 'is none of' },
  isnull: {
    suits: () => true,
    takes: 'one',
    codec: (_, settings) => boolean({}, settings),
    criterion: async (session, target, [value]) => ({
      where: await nullCondition(session, target, value === true),
    }),
    words: 'is null',
  },
  gt: orderLookup('gt', 'is more than'),
  gte: orderLookup('gte', 'is at least'),
  lt: orderLookup('lt', 'is less than'),
  lte: orderLookup('lte', 'is at most'),
  range: {
    suits: isOrdered,
    takes: 'pair',
    criterion: (session, target, [gte, lte]) => compared(session, target, { gte, lte }),
    words: 'is between',
  },
  date: {
    suits: hasDate,
    takes: 'one',
    codec: (_, settings) => date({}, settings),
    criterion: (session, target, [day]) =>
      compared(session, target, withinDay(zoneOf(session, target), day as Date)),
    words: 'is on the day',
  },
  year: {
    suits: hasDate,
    takes: 'one',
    codec: (_, settings) => integer({ min: 1, max: 9999 }, settings),
    criterion: (session, target, [year]) =>
      compared(session, target, withinYear(zoneOf(session, target), Number(year))),
    words: 'is in the year',
  },
  iexact: textLookup({ part: 'whole', ignoresCase: true }, '(any case)'),
  contains: {
    ...containsText,
    // A scalar list contains an item, where a text contains a part.
    suits: (column) => !!column.list || isText(column),
    criterion: (session, target, values) =>
      (target.column.list ? oneOf : containsText.criterion)(session, target, values),
  },
  icontains: textLookup({ part: 'anywhere', ignoresCase: true }, 'contains (any case)'),
  startswith: textLookup({ part: 'start', ignoresCase: false }, 'starts with'),
  endswith: textLookup({ part: 'end', ignoresCase: false }, 'ends with'),
  istartswith: textLookup({ part: 'start', ignoresCase: true }, 'starts with (any case)'),
  iendswith: textLookup({ part: 'end', ignoresCase: true }, 'ends with (any case)'),
} satisfies Record<string, LookupRule>;

/** How a filter compares. It is the suffix of the query parameter, as in `?price__gte=5`, and `exact` has none. */
export type Lookup = keyof typeof RULES;

/** Every lookup by its name. A new one is an entry in this table, and a row in docs/filtering.md. */
export const LOOKUPS: Readonly<Record<Lookup, LookupRule>> = RULES;
