import { isList, isRecord, isThenable } from '../common/type-checks.js';
import { Failure, type PlacedMessage } from '../fields/codec.js';
import type { Plan } from '../plan/plan.js';
import { runHooks, runItemValidators, runValidators } from './callbacks.js';
import { type InputField, takesReferences } from './input-field.js';
import type { ItemGroup } from './item.js';
import type { FieldWork } from './parse-field.js';
import type { Validation } from './validation.js';

// The steps for one field that call the app's code. Each awaits only a result that is a promise:
// an `await` for each item would take most of the time that a long list needs.

/** Gives the field its default in the items that left it out. A default that is a key is looked up like input. */
export async function applyDefaults(
  validation: Validation,
  plan: Plan,
  field: InputField,
  { defaulted, unresolved }: FieldWork,
): Promise<void> {
  for (const item of defaulted) {
    if (validation.session.shouldPause) await validation.session.pause();
    const result = field.default?.(validation.contextOf(plan, item));
    const value = isThenable(result) ? await result : result;
    if (value === undefined) continue;
    const isKey = value !== null && !isRecord(value) && !(isList(value) && value.some(isRecord));
    if (isKey && takesReferences(field)) unresolved.push({ item, input: value });
    else item.data[field.name] = value;
  }
}

/** Runs the field's `validators`, after those of its list's items. */
export async function applyValidators(
  validation: Validation,
  plan: Plan,
  field: InputField,
  { unchecked }: FieldWork,
): Promise<void> {
  for (const [item, failure] of unchecked) {
    if (validation.session.shouldPause) await validation.session.pause();
    const value = failure ? failure.value : item.data[field.name];
    if (value === undefined) continue;
    const ctx = validation.contextOf(plan, item);
    let found: readonly PlacedMessage[] =
      field.kind === 'value' && field.itemValidators.length
        ? await runItemValidators(field.itemValidators, value, ctx)
        : [];
    if (!found.length) {
      const result = runValidators(field.validators, value, ctx);
      found = isThenable(result) ? await result : result;
    }
    if (failure ?? found.length)
      validation.failField(item, field, new Failure([...found, ...(failure?.messages ?? [])]));
  }
}

/** Runs the `@ValidateField` hooks, for the items in which the field has a value. */
export async function applyFieldHooks(
  validation: Validation,
  { plan, items }: ItemGroup,
  field: InputField,
): Promise<void> {
  for (const item of items) {
    if (validation.session.shouldPause) await validation.session.pause();
    if (!Object.hasOwn(item.data, field.name)) continue;
    const result = runHooks(field.hooks, item.data[field.name], validation.contextOf(plan, item));
    const value = isThenable(result) ? await result : result;
    if (value instanceof Failure) validation.failField(item, field, value);
    else item.data[field.name] = value;
  }
}
