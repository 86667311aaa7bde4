import { holds } from '../changes/holds.js';
import { storedValue } from '../changes/json-column.js';
import { splitData } from '../changes/split-data.js';
import { writesNested } from '../changes/written-relation.js';
import { must } from '../common/type-checks.js';
import { sameValue } from '../database/keys.js';
import { fail, Failure } from '../fields/codec.js';
import { type Plan, storedIn, type ValueField } from '../plan/plan.js';
import type { InputField } from './input-field.js';
import type { Item, ItemGroup } from './item.js';
import { isUnchanged } from './unchanged.js';
import type { Validation } from './validation.js';

const ANOTHER_VALUE = fail('create_only');

/**
 * Reads a `createOnly` field of an item that updates a row. It may be left out, or repeat what is stored. This gives true
 * if that settles it, and false for a relation or an object, which has to be resolved before it can be compared.
 */
export function settleCreateOnly(
  validation: Validation,
  plan: Plan,
  field: InputField,
  item: Item,
  input: unknown,
): boolean {
  if (input === undefined) return true;
  // Taking only the right value of a write-only field would let a client guess it.
  if (field.readable && field.kind !== 'value') return false;
  if (!field.readable || field.kind !== 'value' || !repeatsStored(validation, plan, field, item, input))
    validation.failField(item, field, ANOTHER_VALUE);
  return true;
}

function repeatsStored(
  validation: Validation,
  plan: Plan,
  field: ValueField,
  item: Item,
  input: unknown,
): boolean {
  const instance = must(item.instance);
  const name = field.column?.name ?? field.name;
  if (instance[name] === undefined) return false;
  if (isUnchanged(validation, field, instance[name], input)) return true;
  const ctx = validation.contextOf(plan, item);
  const parsed = input === null ? null : field.codec.parse(input, ctx, validation.form);
  if (parsed instanceof Failure) return false;
  return field.column
    ? holds(plan, instance, name, storedValue(field.column, field, parsed, ctx))
    : sameValue(parsed, instance[name]);
}

/** Fails a resolved `createOnly` field that would change a column. Saving refuses a change to related rows. */
export function checkCreateOnly(validation: Validation, { plan, items }: ItemGroup, field: InputField): void {
  for (const item of items) {
    const { instance, data } = item;
    if (!instance || field.kind === 'value' || !Object.hasOwn(data, field.name)) continue;
    const value = data[field.name];
    // A null may stand for a row that the caller cannot see, and nested data may lack its key. Only saving can tell.
    if (field.kind === 'relation' && (value === null || writesNested(field))) continue;
    const { values } = splitData(plan, { [field.name]: value }, validation.session.ctx);
    const isSame = storedIn(field)
      ? Object.keys(values).every((name) => holds(plan, instance, name, values[name]))
      : sameValue(value, instance[field.name]);
    if (!isSame) validation.failField(item, field, ANOTHER_VALUE);
  }
}
