import { kindOf } from '../common/messages.js';
import { isRecord, isThenable } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { fail, Failure } from '../fields/codec.js';
import { Upload } from '../fields/upload.js';
import { isVisible } from '../plan/plan.js';
import { runHooks, runValidators } from './callbacks.js';
import type { Item, ItemGroup } from './item.js';
import type { Validation } from './validation.js';

// The steps that look at each item as a whole, before and after its fields.

/** Runs the `@BeforeValidate` hooks, and gives the items whose input is then an object. The others fail. */
export async function prepareItems(validation: Validation, { plan, items }: ItemGroup): Promise<Item[]> {
  const { before } = plan.hooks;
  const objects: Item[] = [];
  for (const item of items) {
    if (before.length && isRecord(item.input)) {
      if (validation.session.shouldPause) await validation.session.pause();
      const result = runHooks(before, item.input, validation.contextOf(plan, item));
      item.input = isThenable(result) ? await result : result;
    }
    const { input } = item;
    if (input instanceof Failure) validation.failObject(item, input);
    else if (input === null) validation.report(item, [], fail('null').messages);
    else if (!isRecord(input) || input instanceof Upload)
      validation.failObject(item, fail('invalid.object', { received: kindOf(input) }));
    else objects.push(item);
  }
  return objects;
}

/** Checks the decorators of class-validator. */
export async function checkConstraints(validation: Validation, { plan, items }: ItemGroup): Promise<void> {
  const { ctx } = validation.session;
  for (const item of items) {
    if (validation.session.shouldPause) await validation.session.pause();
    // A field that was sent and is not in the data has been refused already, and needs no second message.
    const input = item.input as Row;
    const refused = plan.fields.filter(
      ({ name, wire }) => item.failed && input[wire] !== undefined && !Object.hasOwn(item.data, name),
    );
    for (const { name, ...detail } of (await plan.constraints?.(item.data, item.partial, ctx)) ?? []) {
      const field = plan.byName.get(name);
      if (field?.writable && !refused.includes(field) && isVisible(field, ctx))
        validation.failField(item, field, new Failure([detail]));
    }
  }
}

/** Runs the DTO's `validators` and then its `@ValidateObject` hooks, for the items whose fields have all passed. */
export async function checkObjects(validation: Validation, { plan, items }: ItemGroup): Promise<void> {
  for (const item of items) {
    if (item.failed) continue;
    if (validation.session.shouldPause) await validation.session.pause();
    const ctx = validation.contextOf(plan, item);
    const found = runValidators(plan.validators, item.data, ctx);
    const messages = isThenable(found) ? await found : found;
    const result = messages.length ? new Failure(messages) : runHooks(plan.hooks.object, item.data, ctx);
    const data = isThenable(result) ? await result : result;
    if (data instanceof Failure) validation.failObject(item, data);
    else if (isRecord(data)) item.data = data;
  }
}
