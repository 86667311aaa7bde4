import { DeclarationError } from '../common/declaration-error.js';
import { isRecord } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { type InputOptions, type ValidData, validData } from '../validation/validate.js';
import type { ActionCall, GetDataOptions } from './action-call.js';

/** The validated body of a built-in action, through the viewset's `getData`. A list goes to no override. */
export async function getData(call: ActionCall, input: InputOptions): Promise<ValidData> {
  if (input.many || !call.usesOverride('getData')) return validateBody(call, input);
  const { viewset, ctx, resource } = call;
  call.input = input;
  try {
    const options = { instance: input.instances?.[0], partial: input.partial ?? false };
    const data = await call.running.run('getData', () => viewset.getData(ctx, options));
    if (isRecord(data)) return data;
    throw new DeclarationError(
      `${resource.controller.name}.getData`,
      'must return the data, as super.getData(ctx, options) does.',
    );
  } finally {
    call.input = undefined;
  }
}

/** What `getData` does unless it is overridden. */
export function readData(call: ActionCall, { instance, partial }: GetDataOptions): Promise<ValidData> {
  return validateBody(call, {
    ...call.input,
    ...(instance && { instances: [instance as ColumnValues] }),
    ...(partial !== undefined && { partial }),
  });
}

async function validateBody(call: ActionCall, input: InputOptions): Promise<ValidData> {
  return validData(call.session, call.plan(), await call.readBody(), input);
}
