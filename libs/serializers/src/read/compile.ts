import { generate, isIdentifier } from '../common/codegen.js';
import { put } from '../common/properties.js';
import type { Row } from '../common/types.js';
import type { Codec } from '../fields/codec.js';
import type { Rendering } from './projection.js';

/** How one property of an output object gets its value. `key` is its name there. */
export type OutputProperty = { readonly key: string } &
  /** A column of the row, formatted by its codec. */
  (
    | { readonly column: string; readonly codec: Codec }
    /** A value that a function gives at once. */
    | { readonly get: (row: Row, rendering: Rendering) => unknown }
    /** For a value that may have to wait, or be replaced: it is written into the object once that exists. */
    | { readonly set: (output: Row, row: Row, rendering: Rendering) => void }
  );

type Render = (row: Row, rendering: Rendering) => Row;

/** Does what the generated function would, for a process that forbids generating code. */
function interpret(properties: readonly OutputProperty[]): Render {
  return (row, rendering) => {
    const output: Row = {};
    for (const property of properties) {
      let value: unknown = null;
      if ('get' in property) value = property.get(row, rendering);
      else if ('column' in property) {
        value = row[property.column];
        if (value !== null && value !== undefined) value = property.codec.format(value, rendering.ctx);
      }
      if (value !== undefined) put(output, property.key, value);
      if ('set' in property) property.set(output, row, rendering);
    }
    return output;
  };
}

function dropUndefined(output: Row): void {
  for (const key of Object.keys(output)) if (output[key] === undefined) Reflect.deleteProperty(output, key);
}

function sourceOf(properties: readonly OutputProperty[]): string {
  const setup: string[] = [];
  const reads: string[] = [];
  const stores: string[] = [];
  const present: string[] = [];
  const finish: string[] = [];
  properties.forEach((property, index) => {
    const [at, fn, value] = [`properties[${index}]`, `f${index}`, `v${index}`];
    const stored = 'set' in property ? 'null' : value;
    stores.push(
      isIdentifier(property.key) ? `this.${property.key} = ${stored};` : `put(this, ${at}.key, ${stored});`,
    );
    if ('set' in property) {
      setup.push(`const ${fn} = ${at}.set;`);
      finish.push(`${fn}(this, row, rendering);`);
      return;
    }
    present.push(`${value} === undefined`);
    if ('get' in property) {
      setup.push(`const ${fn} = ${at}.get;`);
      reads.push(`const ${value} = ${fn}(row, rendering);`);
      return;
    }
    const verbatim = property.codec.verbatim ? `typeof ${value} !== '${property.codec.verbatim}' && ` : '';
    setup.push(`const ${fn} = ${at}.codec.format;`);
    reads.push(
      `let ${value} = row${isIdentifier(property.column) ? `.${property.column}` : `[${at}.column]`};`,
      `if (${verbatim}${value} !== null && ${value} !== undefined) ${value} = ${fn}(${value}, rendering.ctx);`,
    );
  });
  const tidy = present.length ? [`if (${present.join(' || ')}) dropUndefined(this);`] : [];
  // This is a constructor because V8 may learn to put the objects of a literal in its old generation, which is slower.
  return [
    ...setup,
    `function Output(row, rendering) {\n${[...reads, ...stores, ...tidy, ...finish].join('\n')}\n}`,
    'Output.prototype = Object.prototype;',
    'return (row, rendering) => new Output(row, rendering);',
  ].join('\n');
}

/**
 * Makes the function that renders one row. It is generated as one piece of source, so that V8 sees a single kind of
 * row and of output in it, and can optimise for those.
 */
export function compileRender(properties: readonly OutputProperty[]): Render {
  return (
    (generate(sourceOf(properties), { properties, dropUndefined, put }) as Render | undefined) ??
    interpret(properties)
  );
}
