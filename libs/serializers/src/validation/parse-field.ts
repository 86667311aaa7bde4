import { isPlainObject } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { fail, Failure } from '../fields/codec.js';
import { Upload } from '../fields/upload.js';
import { isVisible, type Plan, type ValueField } from '../plan/plan.js';
import { settleCreateOnly } from './create-only.js';
import { fromForm } from './form-input.js';
import { type InputField, setterFor } from './input-field.js';
import type { Item, SentValue } from './item.js';
import { isUnchanged, sparedColumn, unchangedValue } from './unchanged.js';
import type { Validation } from './validation.js';

/** What is left to do for one field of a group once its plain values are parsed. */
export interface FieldWork {
  /** The items that left the field out, where its default needs a call or a query. */
  readonly defaulted: Item[];
  /** References and nested objects, which need queries. */
  readonly unresolved: SentValue[];
  /** The items whose value the validators are to see, each with what is already known to be wrong with it. */
  readonly unchecked: Map<Item, Failure | undefined>;
}

const REQUIRED = fail('required');
const NULL = fail('null');

/** What was sent, after the conventions of forms and class-transformer's `@Transform`. It may be a `Failure`. */
function adapted({ form, session }: Validation, field: InputField, whole: Row, given: unknown): unknown {
  let input = given;
  if (form) input = fromForm(field, input, session.runtime.limits.nesting);
  if (input instanceof Failure) return input;
  if (input !== undefined && field.transform?.input) input = field.transform.input(input, whole, session.ctx);
  return input === '' && (field.kind === 'relation' || field.kind === 'reference') && !field.many
    ? null
    : input;
}

/** A client that sends back what it was shown of a file means to keep it. */
function isShownFile({ session }: Validation, field: ValueField, item: Item, input: unknown): boolean {
  const stored = field.column && item.instance?.[field.column.name];
  return (
    stored !== undefined &&
    stored !== null &&
    !(input instanceof Upload) &&
    field.codec.format(stored, session.ctx) === input
  );
}

/** Some types take no spaces around a value, and "not a date" would puzzle one who sent " 2024-01-01". */
function blameSpaces(
  { session, form }: Validation,
  field: ValueField,
  input: unknown,
  failure: Failure,
): Failure {
  const [first] = failure.messages;
  const key = first && 'key' in first ? first.key : '';
  if (typeof input !== 'string' || input === input.trim() || !key.startsWith('invalid')) return failure;
  if (field.codec.parse(input.trim(), session.ctx, form) instanceof Failure) return failure;
  return fail(key === 'invalid_choice' ? 'invalid_choice.spaces' : 'invalid.spaces');
}

/**
 * The first step for one field of every item in a group: it sees to missing values and nulls, and parses plain ones.
 * It waits for nothing. It adds what is left to `work`. Most fields leave none.
 * A field that is not `visible` to the caller takes no input, and has its default in new rows.
 */
export function parseField(
  validation: Validation,
  plan: Plan,
  items: readonly Item[],
  field: InputField,
  work: FieldWork,
): void {
  const { session, form } = validation;
  const { name, wire, options, createOnly } = field;
  // What the loop asks of the field is read once, here: fields differ in shape, so each read is slow.
  const valueField = field.kind === 'value' ? field : undefined;
  const parse = valueField?.codec.parse;
  const isFile = options.type === 'file';
  const visible = isVisible(field, session.ctx);
  const isRead = visible && !field.hidden;
  const needsAdapting = field.kind !== 'value' || form || !!field.transform;
  const hasValidators =
    field.validators.length > 0 || (field.kind === 'value' && field.itemValidators.length > 0);
  const hasOwnType = isPlainObject(options.type);
  const spared = sparedColumn(field)?.name;
  const store = setterFor(field);

  const takeMissing = (item: Item): void => {
    if ((item.partial && !options.setOnCreate) || (!visible && item.instance)) return;
    if (typeof options.default === 'function' || (field.default && field.kind !== 'value'))
      work.defaulted.push(item);
    else if (field.default) item.data[name] = field.default(session.ctx);
    else if (field.required && isRead && !Object.hasOwn(item.data, name))
      validation.failField(item, field, REQUIRED);
  };

  const takeParsed = (item: Item, parsed: unknown): void => {
    if (!(parsed instanceof Failure)) {
      store(item.data, parsed);
      if (hasValidators && parsed !== '' && parsed !== null) work.unchecked.set(item, undefined);
    } else if (hasValidators && parsed.value !== undefined) work.unchecked.set(item, parsed);
    else validation.failField(item, field, parsed);
  };

  for (const item of items) {
    const whole = item.input as Row;
    let input = isRead ? whole[wire] : undefined;
    // For a field named `constructor` or the like, this is what the input inherits from Object.
    if (typeof input === 'function') input = undefined;
    if (needsAdapting && input !== undefined) input = adapted(validation, field, whole, input);
    const stored = spared === undefined ? undefined : item.instance?.[spared];
    if (createOnly && item.instance && settleCreateOnly(validation, plan, field, item, input)) continue;
    if (input === undefined) takeMissing(item);
    else if (stored !== undefined && valueField && isUnchanged(validation, valueField, stored, input))
      takeParsed(item, unchangedValue(validation, valueField, stored, input));
    else if (input === null && field.allowNull) item.data[name] = null;
    else if (input === null) validation.failField(item, field, NULL);
    else if (input instanceof Failure) validation.failField(item, field, input);
    else if (!valueField || !parse) {
      work.unresolved.push({ item, input });
      if (hasValidators) work.unchecked.set(item, undefined);
    } else if (!isFile || !isShownFile(validation, valueField, item, input)) {
      const parsed = parse(input, hasOwnType ? validation.contextOf(plan, item) : session.ctx, form);
      const isUnreadable = parsed instanceof Failure && !(hasValidators && parsed.value !== undefined);
      takeParsed(item, isUnreadable ? blameSpaces(validation, valueField, input, parsed) : parsed);
    }
  }
}
