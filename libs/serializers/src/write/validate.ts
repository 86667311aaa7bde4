import { type Errors, errorTree, ValidationError } from '../common/errors.js';
import { kindOf } from '../common/messages.js';
import { isRecord, isThenable } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { fail, Failure } from '../fields/codec.js';
import { Upload } from '../fields/upload.js';
import { isSupplied, isVisible, type Plan } from '../plan/plan.js';
import type { Session } from '../session/session.js';
import { runHooks, runValidators } from './callbacks.js';
import { splitData } from './columns.js';
import { type InputField, readField } from './field-step.js';
import { type Batch, Item, Validation } from './item.js';
import { checkList } from './nested.js';
import { candidatesOf, checkForeignKeys, checkUniques } from './stored-checks.js';

export type Validated<Data> =
  | { readonly valid: true; readonly data: Data; readonly errors?: undefined }
  | { readonly valid: false; readonly errors: Errors; readonly data?: undefined };

export interface InputOptions {
  /** For a list, one for each item. */
  readonly instances?: readonly (Row | undefined)[] | undefined;
  readonly partial?: boolean | undefined;
  readonly many?: boolean | undefined;
  /** Values that the save will add. Fields for them are not read. */
  readonly extra?: Row | undefined;
  /** What is already known to be wrong with some items of a list, by index. */
  readonly refused?: ReadonlyMap<number, Failure> | undefined;
}

const forms = new WeakSet<object>();

/** Marks parsed input as having come from a form, where everything is text. */
export function markAsForm<T extends object>(input: T): T {
  forms.add(input);
  return input;
}

async function prepare(run: Validation, { plan, items }: Batch): Promise<Item[]> {
  const { before } = plan.hooks;
  const objects: Item[] = [];
  for (const item of items) {
    if (before.length && isRecord(item.input)) {
      const result = runHooks(before, item.input, run.contextOf(plan, item));
      item.input = isThenable(result) ? await result : result;
    }
    const { input } = item;
    if (input instanceof Failure) run.failObject(item, input);
    else if (input === null) run.report(item, [], fail('null').messages);
    else if (!isRecord(input) || input instanceof Upload)
      run.failObject(item, fail('invalid.object', { received: kindOf(input) }));
    else objects.push(item);
  }
  return objects;
}

async function checkConstraints(run: Validation, { plan, items }: Batch): Promise<void> {
  for (const item of items) {
    // A field that was sent and is not in the data has been refused already.
    const input = item.input as Row;
    const refused = plan.fields.filter(
      ({ name, wire }) => item.failed && input[wire] !== undefined && !Object.hasOwn(item.data, name),
    );
    for (const { name, ...detail } of (await plan.constraints?.(item.data, item.partial, run.session.ctx)) ??
      []) {
      const field = plan.byName.get(name);
      if (field?.writable && !refused.includes(field) && isVisible(field, run.session.ctx))
        run.failField(item, field, new Failure([detail]));
    }
  }
}

async function checkObjects(run: Validation, { plan, items }: Batch): Promise<void> {
  for (const item of items) {
    if (item.failed) continue;
    const ctx = run.contextOf(plan, item);
    const found = runValidators(plan.validators, item.data, ctx);
    const messages = isThenable(found) ? await found : found;
    const result = messages.length ? new Failure(messages) : runHooks(plan.hooks.object, item.data, ctx);
    const data = isThenable(result) ? await result : result;
    if (data instanceof Failure) run.failObject(item, data);
    else if (isRecord(data)) item.data = data;
  }
}

async function validateBatch(run: Validation, given: Batch): Promise<void> {
  const batch = { ...given, items: await prepare(run, given) };
  const { plan, relation, items } = batch;
  const fixed = Object.keys(items[0]?.fixed ?? {});
  for (const field of plan.fields) {
    if (run.overflowed) return;
    if (!field.writable || isSupplied(field, relation?.back, fixed)) continue;
    const pending = readField(run, batch, field as InputField, isVisible(field, run.session.ctx));
    if (pending) await pending;
  }
  if (plan.constraints) await checkConstraints(run, batch);
  if (plan.model) {
    const candidates = candidatesOf(run, batch);
    await checkForeignKeys(run, batch, candidates);
    await checkUniques(run, batch, candidates, true);
    await checkUniques(run, batch, candidates, false);
  }
  if (plan.validators.length || plan.hooks.object.length) await checkObjects(run, batch);
}

export async function validate(
  session: Session,
  plan: Plan,
  input: unknown,
  options: InputOptions,
): Promise<Validated<unknown>> {
  const { instances, partial = false, many, extra, refused } = options;
  const { limits } = session.runtime;
  const isForm = typeof input === 'object' && input !== null && forms.has(input);
  const run: Validation = new Validation(session, isForm, (batch) => validateBatch(run, batch));
  const failure = many && checkList(input, undefined, limits.listItems);
  let data: unknown;
  if (failure) run.failObject(undefined, failure);
  else {
    const fixed = extra && splitData(plan, extra, session.ctx).values;
    const items = (many ? (input as unknown[]) : [input]).map((value, index) => {
      const item = new Item(value, partial, undefined, undefined, many ? index : undefined);
      item.instance = instances?.[index];
      item.fixed = fixed;
      const known = refused?.get(index);
      if (known) run.failObject(item, known);
      return item;
    });
    await validateBatch(run, {
      plan,
      items: refused ? items.filter(({ failed }) => !failed) : items,
      depth: 0,
    });
    data = many ? items.map((item) => item.data) : items[0]?.data;
    if (many && plan.hooks.list.length && !run.errors.length)
      data = await runHooks(plan.hooks.list, data, session.ctx);
    if (data instanceof Failure) run.failObject(undefined, data);
  }
  if (run.overflowed)
    run.errors.push({
      path: [],
      detail: session.say({ key: 'too_many_errors', params: { max: limits.errors } }),
    });
  return run.errors.length ? { valid: false, errors: errorTree(run.errors) } : { valid: true, data };
}

/** The validated data, or a 400. */
export async function validData(...args: Parameters<typeof validate>): Promise<unknown> {
  const result = await validate(...args);
  if (!result.valid) throw new ValidationError(result.errors);
  return result.data;
}
