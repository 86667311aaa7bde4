import { PATH_METADATA } from '@nestjs/common/constants.js';
import { isThenable } from '../common/type-checks.js';
import type { Class, Row } from '../common/types.js';
import { extraActions } from './definition.js';

/** The methods from which the built-in actions get their row, their list, their input and their DTO. */
export const GETTERS = ['getObject', 'getList', 'getData', 'getSerializer'] as const;
export type Getter = (typeof GETTERS)[number];

const defaults = new Set<unknown>();

/** Records the methods of one of our base classes, so that `overrides` can tell the app's from them. */
export function markAsDefaults(base: Class): void {
  const prototype = base.prototype as Row;
  for (const name of Object.getOwnPropertyNames(prototype)) defaults.add(prototype[name]);
}

/** Whether the app has a method of its own in place of ours. Where it has not, an action can take short cuts. */
export const overrides = (viewset: object, name: string): boolean => !defaults.has((viewset as Row)[name]);

/** The same for a getter. A method that is a route, as in `@Get('all') getList()`, only happens to have its name. */
export function overridesGetter(viewset: object, name: Getter): boolean {
  if (!overrides(viewset, name)) return false;
  const isRoute = Reflect.hasMetadata(PATH_METADATA, (viewset as Row)[name] as object);
  return !isRoute && !extraActions(viewset.constructor as Class).has(name);
}

/**
 * The overridden getters that are running for one call. An override may call an action, as in
 * `getList(ctx) { return super.list(ctx); }`. That action must then use our getter, or the two would call each other forever.
 */
export class RunningOverrides {
  private readonly names = new Set<Getter>();

  has(name: Getter): boolean {
    return this.names.has(name);
  }

  /** Counts the getter as running until `work` has given its result, or the promise that it gave has settled. */
  run<T>(name: Getter, work: () => T): T {
    if (this.names.has(name)) return work();
    const end = (): void => void this.names.delete(name);
    this.names.add(name);
    let result: T | undefined;
    try {
      result = work();
      return isThenable(result) ? (Promise.resolve(result).finally(end) as T) : result;
    } finally {
      if (!isThenable(result)) end();
    }
  }
}
