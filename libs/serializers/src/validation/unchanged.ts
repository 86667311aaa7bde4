import { storedChildren } from '../changes/children.js';
import { isList, must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { keyOf, sameValue } from '../database/keys.js';
import { fail, Failure, type PlacedMessage } from '../fields/codec.js';
import { checkCount } from '../fields/containers.js';
import type { FieldOptions } from '../fields/options.js';
import { toText } from '../fields/wire.js';
import { type Field, storedIn, type ValueField } from '../plan/plan.js';
import type { Column, Model } from '../schema/model.js';
import type { Item, SentValue } from './item.js';
import type { Validation } from './validation.js';

// A database that was there before the API holds values that the API would not have taken: blank text, a list past
// the limit, more digits than it shows. A client that sends one back as it got it is changing nothing, and is not
// held to the rules that we inferred. The rules that the app declared hold as ever.

/** The option that declares each rule, by the code of its error. Any other error comes from the field's type. */
const DECLARED_BY: Readonly<Partial<Record<string, readonly (keyof FieldOptions)[]>>> = {
  null: ['allowNull'],
  blank: ['allowBlank', 'minLength', 'pattern'],
  empty: ['allowEmpty'],
  min_length: ['minLength'],
  max_length: ['maxLength'],
  min_value: ['min'],
  max_value: ['max'],
  max_digits: ['maxDigits'],
  max_whole_digits: ['maxDigits'],
  // A value is shown rounded to its places, so what comes back has no more of them.
  max_decimal_places: [],
  invalid_choice: ['choices'],
  'invalid.pattern': ['pattern'],
};

function isDeclaredRule(message: PlacedMessage, declared: FieldOptions | undefined): boolean {
  if (!('key' in message)) return true;
  const { key, path = [] } = message;
  // For a list, `choices` are those of its items.
  const options = path.reduce<FieldOptions | undefined>(
    (outer) => ({ choices: outer?.choices, ...outer?.child }),
    declared,
  );
  const names = DECLARED_BY[key] ?? DECLARED_BY[key.replace(/\..*/, '')] ?? ['type'];
  return names.some((name) => options?.[name] !== undefined);
}

/** Whether the field shows its column in a form that stands for the stored value, and not in one of the app's own. */
function showsColumn({ type, format, child }: FieldOptions): boolean {
  return (
    typeof type !== 'object' &&
    type !== 'file' &&
    typeof format !== 'function' &&
    (!child || showsColumn(child))
  );
}

/** The column whose unchanged values the field spares. A write-only field spares none, which would tell of them. */
export function sparedColumn(field: Field): Column | undefined {
  const stored =
    field.kind === 'value' &&
    field.readable &&
    !field.transform &&
    showsColumn(field.options) &&
    storedIn(field);
  return stored && stored.kind === 'column' ? stored : undefined;
}

/** Whether the input is what the field shows for the stored value. */
export function isUnchanged(
  { session, form }: Validation,
  field: ValueField,
  stored: unknown,
  input: unknown,
): boolean {
  try {
    const shown = stored === null ? null : field.codec.format(stored, session.ctx);
    if (shown === input || (form && shown !== null && toText(shown) === input)) return true;
    // JSON has no NaN or Infinity, and shows them as null.
    const isLossy =
      (typeof shown === 'object' && shown !== null) || (typeof shown === 'number' && !Number.isFinite(shown));
    return isLossy && JSON.stringify(shown) === JSON.stringify(input);
  } catch {
    // A stored value that cannot be shown was not sent back, and the input may be what mends it.
    return false;
  }
}

/** What unchanged input comes to: the stored value, or else a `Failure` for the declared rules that it breaks. */
export function unchangedValue(
  { session, form }: Validation,
  field: ValueField,
  stored: unknown,
  input: unknown,
): unknown {
  const parsed =
    input === null ? (field.allowNull ? null : fail('null')) : field.codec.parse(input, session.ctx, form);
  if (parsed instanceof Failure) {
    const broken = parsed.messages.filter((message) => isDeclaredRule(message, field.declared));
    return broken.length ? new Failure(broken, parsed.value) : stored;
  }
  // Parsing may trim or round. But where a field has another type than its column, its hooks expect that type.
  return parsed === null || (typeof parsed === typeof stored && !sameValue(parsed, stored)) ? stored : parsed;
}

/** The lists of related rows that are past the default limit, and may yet turn out to be the stored ones. */
export class LongLists {
  private constructor(
    private readonly stored: ReadonlyMap<Item, readonly ColumnValues[]>,
    private readonly limit: number,
  ) {}

  /** It makes a query only if an update has sent such a list. */
  static async find({ session }: Validation, field: Field, sent: readonly SentValue[]): Promise<LongLists> {
    const { listItems } = session.runtime.limits;
    const lengthOf = ({ input }: SentValue): number => (isList(input) ? input.length : 0);
    const long = sent.filter((each) => each.item.instance && lengthOf(each) > listItems);
    if (!long.length || field.kind !== 'relation' || !field.readable || field.options.maxLength !== undefined)
      return new LongLists(new Map(), listItems);
    const stored = await storedChildren(
      session,
      field,
      long.map(({ item }) => item.instance),
    );
    const entries = long.flatMap((each, index) => {
      const rows = must(stored[index]);
      return rows.length === lengthOf(each) ? [[each.item, rows] as const] : [];
    });
    return new LongLists(new Map(entries), listItems);
  }

  /** The most items that this item's list may have, unless its field says otherwise. */
  private limitFor(item: Item): number {
    return this.stored.get(item)?.length ?? this.limit;
  }

  /** The failure for a list that is too short or too long, or that takes the whole input past its limit. */
  checkLength(
    validation: Validation,
    item: Item,
    length: number,
    options: FieldOptions,
  ): Failure | undefined {
    return (
      checkCount(length, options, this.limitFor(item)) ??
      (this.stored.has(item) ? undefined : validation.admit(length))
    );
  }

  /** The failure for a long list whose rows, now that they are known, are not the stored ones after all. */
  check(item: Item, model: Model, rows: readonly (ColumnValues | undefined)[]): Failure | undefined {
    const stored = this.stored.get(item);
    if (!stored) return undefined;
    const named = new Set(rows.map((row) => row && keyOf(row, model.key)));
    return stored.every((row) => named.has(keyOf(row, model.key)))
      ? undefined
      : fail('max_length.list', { max: this.limit });
  }
}
