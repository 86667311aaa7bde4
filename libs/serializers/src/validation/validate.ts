import { splitData } from '../changes/split-data.js';
import { type Errors, errorTree, ValidationError } from '../common/errors.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues, FieldData } from '../common/types.js';
import { Failure } from '../fields/codec.js';
import type { Plan } from '../plan/plan.js';
import type { Session } from '../session/session.js';
import { runHooks } from './callbacks.js';
import { asItemList } from './families.js';
import { isForm } from './form-input.js';
import { checkInputSize, objectLimit } from './input-size.js';
import { Item } from './item.js';
import { validateGroup } from './validate-group.js';
import { Validation } from './validation.js';

/**
 * The result of `Serializer.validate`: the data if the input is valid, and otherwise the errors by field.
 *
 * @example
 * ```ts
 * function titleOf(result: Validated<{ title: string }>): string {
 *   if (!result.valid) throw new ValidationError(result.errors);
 *   return result.data.title;
 * }
 * ```
 */
export type Validated<Data> =
  | {
      /** Whether the input has passed. Test it first, and the compiler knows which of the other two is there. */
      readonly valid: true;
      /** The validated values by field name, ready for `save`. */
      readonly data: Data;
      /** Absent, since the input is valid. */
      readonly errors?: undefined;
    }
  | {
      /** Whether the input has passed. Test it first, and the compiler knows which of the other two is there. */
      readonly valid: false;
      /** The messages by field name, nested as the input is. */
      readonly errors: Errors;
      /** Absent, since the input is not valid. */
      readonly data?: undefined;
    };

/** What validation has to know of an input besides its DTO. */
export interface InputOptions {
  /** The stored row that the input updates. For a list, there is one for each item. */
  readonly instances?: readonly (ColumnValues | undefined)[] | undefined;
  /** Whether fields may be left out, as under PATCH. */
  readonly partial?: boolean | undefined;
  /** Whether the input is a list of objects. */
  readonly many?: boolean | undefined;
  /** Values that the save will add. The fields for them are not read. */
  readonly extra?: FieldData | undefined;
  /** What is already known to be wrong with some items of a list, by index. */
  readonly refused?: ReadonlyMap<number, Failure> | undefined;
}

/** Validated data: one object, or a list of them under `many`. */
export type ValidData = FieldData | FieldData[];

/** Validates an input against a plan. It may query, and it writes nothing. */
export function validate(
  session: Session,
  plan: Plan,
  input: unknown,
  options: InputOptions,
): Promise<Validated<ValidData>> {
  return session.database.afterCommit.validating(plan, () => validateInput(session, plan, input, options));
}

async function validateInput(
  session: Session,
  plan: Plan,
  input: unknown,
  options: InputOptions,
): Promise<Validated<ValidData>> {
  const validation = new Validation(session, isForm(input), objectLimit(session.runtime, plan));
  const { errors } = validation;
  const items = rootItems(validation, plan, input, options);
  if (items) {
    await validateGroup(validation, {
      plan,
      items: options.refused ? items.filter(({ failed }) => !failed) : items,
      depth: 0,
    });
    const data = options.many ? await dataOfList(validation, plan, items) : must(items[0]).data;
    if (!errors.length && !validation.overflowed) return { valid: true, data };
  }
  if (validation.overflowed) {
    const max = session.runtime.limits.errors;
    errors.push({ path: [], detail: session.say({ key: 'too_many_errors', params: { max } }) });
  }
  return { valid: false, errors: errorTree(errors) };
}

/** `validate` for a request: it gives the data, or throws the `ValidationError` that answers 400. */
export async function validData(...args: Parameters<typeof validate>): Promise<ValidData> {
  const result = await validate(...args);
  if (!result.valid) throw new ValidationError(result.errors);
  return result.data;
}

/** The item for the input, or one for each object in a list. It gives nothing if the input is refused whole. */
function rootItems(
  validation: Validation,
  plan: Plan,
  input: unknown,
  options: InputOptions,
): Item[] | undefined {
  const { ctx, runtime } = validation.session;
  const { instances, partial = false, many, extra, refused } = options;
  const list = many ? asItemList(input, {}, runtime.limits.listItems) : [input];
  const objects = list instanceof Failure ? list : (checkInputSize(runtime, plan, input, list) ?? list);
  if (objects instanceof Failure) {
    validation.failObject(undefined, objects);
    return undefined;
  }
  const fixed = extra && splitData(plan, extra, ctx).values;
  return objects.map((object, index) => {
    const item = new Item(object, partial, undefined, undefined, many ? index : undefined);
    item.instance = instances?.[index];
    item.fixed = fixed;
    const failure = refused?.get(index);
    if (failure) validation.failObject(item, failure);
    return item;
  });
}

/** The data of a whole list, after the `@ValidateObject({ many: true })` hooks. */
async function dataOfList(validation: Validation, plan: Plan, items: readonly Item[]): Promise<FieldData[]> {
  const list = items.map(({ data }) => data);
  if (!plan.hooks.list.length || validation.errors.length) return list;
  const result = await runHooks(plan.hooks.list, list, validation.session.ctx);
  if (!(result instanceof Failure)) return result as FieldData[];
  validation.failObject(undefined, result);
  return list;
}
