import { DeclarationError } from '../common/declaration-error.js';
import { isThenable } from '../common/type-checks.js';
import type { Load } from './load.js';
import type { Callback, MethodField } from './plan.js';

/** The relations that a method could reach from what it loads, and that are not loaded. Each is given as its path. */
function unloaded({ model, relations }: Load): string[][] {
  return model.relations.flatMap(({ name }) => {
    const branch = relations.find(({ relation }) => relation.name === name);
    return branch ? unloaded(branch.load).map((path) => [name, ...path]) : [[name]];
  });
}

const selectOf = ([name, ...rest]: readonly string[]): string =>
  `select: { ${name ?? ''}: ${rest.length ? `{ ${selectOf(rest)} }` : 'true'} }`;

/**
 * Where a method's text names a relation that its `select` lacks, has the `TypeError` that reading it causes say so.
 * The name alone proves nothing, so a method that works is left alone.
 */
export function explainingUnselected(field: MethodField, text: string): MethodField {
  const { call, load, place } = field;
  if (!load || field.forRequest) return field;
  const words = new Set(text.match(/[\w$]+/g));
  const path = unloaded(load).find((names) => names.every((name) => words.has(name)));
  if (!path) return field;
  const explain = (error: unknown): never => {
    const { name, message } = Object(error) as Partial<Error>;
    if (name !== 'TypeError' || !/undefined|is not iterable/.test(message ?? '')) throw error;
    const problem = `failed with "${message ?? ''}". It names the relation '${path.join('.')}', which is not loaded. Add ${selectOf(path)} to its @MethodField.`;
    throw Object.assign(new DeclarationError(place, problem), { cause: error });
  };
  const guarded: Callback = (row, ctx) => {
    try {
      const result = call(row, ctx);
      return isThenable(result) ? Promise.resolve(result).catch(explain) : result;
    } catch (error) {
      return explain(error);
    }
  };
  return { ...field, call: guarded };
}
