import type { SerializerContext } from '../common/context.js';
import { isList, isRecord, isThenable } from '../common/type-checks.js';
import type { MaybePromise } from '../common/types.js';
import { fail, Failure, type PlacedMessage } from '../fields/codec.js';
import { toFailure } from '../fields/custom.js';
import type { Callback } from '../plan/plan.js';

// These functions give a promise only if one of the app's callbacks did, so that plain ones cost no waiting.

/** The callback's result, or a `Failure` for the `ValidationError` that it threw. */
function attempt(callback: Callback, value: unknown, ctx: SerializerContext): unknown {
  try {
    const result = callback(value, ctx);
    return isThenable(result) ? Promise.resolve(result).catch(toFailure) : result;
  } catch (error) {
    return toFailure(error);
  }
}

/** Passes a value through hooks in turn. It gives the last value, or the `Failure` of the first hook that refuses. */
export function runHooks(
  hooks: readonly Callback[],
  value: unknown,
  ctx: SerializerContext,
  from = 0,
): unknown {
  const hook = hooks[from];
  if (!hook) return value;
  const next = (result: unknown): unknown =>
    result instanceof Failure
      ? result
      : runHooks(hooks, result === undefined ? value : result, ctx, from + 1);
  const result = attempt(hook, value, ctx);
  return isThenable(result) ? result.then(next) : next(result);
}

/** Runs every validator, and gives all that they found. */
export function runValidators(
  validators: readonly Callback[],
  value: unknown,
  ctx: SerializerContext,
  from = 0,
): MaybePromise<readonly PlacedMessage[]> {
  const validator = validators[from];
  if (!validator) return [];
  const next = (result: unknown): MaybePromise<readonly PlacedMessage[]> => {
    const { messages = [] } = result === false ? fail('invalid') : result instanceof Failure ? result : {};
    const rest = runValidators(validators, value, ctx, from + 1);
    return isThenable(rest) ? rest.then((more) => [...messages, ...more]) : [...messages, ...rest];
  };
  const result = attempt(validator, value, ctx);
  return isThenable(result) ? result.then(next) : next(result);
}

/** Runs the validators of a list's or dict's items, which `levels` gives from the outside in. */
export async function runItemValidators(
  levels: readonly (readonly Callback[])[],
  container: unknown,
  ctx: SerializerContext,
): Promise<PlacedMessage[]> {
  const [validators, ...deeper] = levels;
  if (!validators || !(isList(container) || isRecord(container))) return [];
  const found: PlacedMessage[] = [];
  for (const [key, item] of Object.entries(container)) {
    if (item === null) continue;
    const inner = await runItemValidators(deeper, item, ctx);
    const messages = inner.length ? inner : await runValidators(validators, item, ctx);
    for (const message of messages) found.push({ ...message, path: [key, ...(message.path ?? [])] });
  }
  return found;
}
