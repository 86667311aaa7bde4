import { mapAll } from '../common/declaration-error.js';
import type { Hook } from '../declare/registry.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Model } from '../schema/model.js';
import { type Load, mergeLoads } from './load.js';
import type { Callback, Plan } from './plan.js';
import { selectLoad } from './select.js';

/** A decorated method, ready to be called on its DTO's instance. */
export interface BoundHook {
  readonly hook: Hook;
  readonly place: string;
  readonly call: (...args: unknown[]) => unknown;
}

/** The hooks of a plan, other than those of its fields. */
export function hooksByKind(hooks: readonly BoundHook[]): Plan['hooks'] {
  const calls = (kind: Hook['kind']) =>
    hooks.filter(({ hook }) => hook.kind === kind).map(({ call }) => call);
  return {
    before: calls('before'),
    object: calls('object'),
    list: calls('list'),
    after: calls('after'),
    afterList: calls('afterList'),
    create: calls('create'),
    update: calls('update'),
    delete: calls('delete'),
  };
}

/** The `@ValidateField` hooks of one field. */
export function hooksOfField(hooks: readonly BoundHook[], name: string): Callback[] {
  return hooks.filter(({ hook }) => hook.kind === 'field' && hook.field === name).map(({ call }) => call);
}

/** What the `@AfterSerialize` hooks read, if there are any. */
export function afterLoadOf(runtime: Runtime, model: Model, hooks: readonly BoundHook[]): Load | undefined {
  const loads = mapAll(hooks, ({ hook, place }) =>
    'select' in hook ? [selectLoad(runtime, model, hook.select, place)] : [],
  ).flat();
  return loads.length ? mergeLoads(model, loads) : undefined;
}
