import { own } from '../common/properties.js';
import { computedBy } from '../database/internals.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Model, Relation } from '../schema/model.js';
import type { Source } from './source.js';

/** Whether a name is no field of the model, but one that a result extension of the module's client computes. */
export function isComputed(runtime: Runtime, model: Model, name: string): boolean {
  if (model.fields.has(name) || !runtime.hasDatabase) return false;
  return !!own(computedBy(runtime.prisma.options.client(), model), name);
}

/** Resolves a source that leads to a computed field, and perhaps on into its value. Gives nothing for any other. */
export function computedSource(runtime: Runtime, model: Model, path: string): Source | undefined {
  const names = path.split('.');
  const via: Relation[] = [];
  for (const name of names) {
    const current = via.at(-1)?.target ?? model;
    const field = current.fields.get(name);
    if (field?.kind === 'relation') via.push(field);
    else return isComputed(runtime, current, name) ? { via, keys: names.slice(via.length) } : undefined;
  }
  return undefined;
}
