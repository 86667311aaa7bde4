import type { Class, Row } from '../common/types.js';

const defaults = new Set<unknown>();

export function markAsDefaults(base: Class): void {
  const prototype = base.prototype as Row;
  for (const name of Object.getOwnPropertyNames(prototype)) defaults.add(prototype[name]);
}

/** Whether the app has a method of its own in place of ours. Where it has not, rows can be saved in batches. */
export const overrides = (viewset: object, name: string): boolean => !defaults.has((viewset as Row)[name]);
