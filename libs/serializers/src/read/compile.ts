import type { SerializerContext } from '../common/context.js';
import { generate, isIdentifier } from '../common/generate.js';
import { put } from '../common/properties.js';
import type { Row } from '../common/types.js';
import type { Codec } from '../fields/codec.js';

/** How one key of the output gets its value. */
export type Cell<Run> = { readonly key: string } & (
  | { readonly property: string; readonly codec: Codec }
  | { readonly get: (row: Row, run: Run) => unknown }
  /** For a value that may have to wait, or be replaced: it is written into the object once that exists. */
  | { readonly set: (output: Row, row: Row, run: Run) => void }
);

interface HasContext {
  readonly ctx: SerializerContext;
}

type Render<Run> = (row: Row, run: Run) => Row;

function interpret<Run extends HasContext>(cells: readonly Cell<Run>[]): Render<Run> {
  return (row, run) => {
    const output: Row = {};
    for (const cell of cells) {
      let value: unknown = null;
      if ('get' in cell) value = cell.get(row, run);
      else if ('property' in cell) {
        value = row[cell.property];
        if (value !== null && value !== undefined) value = cell.codec.format(value, run.ctx);
      }
      if (value !== undefined) put(output, cell.key, value);
      if ('set' in cell) cell.set(output, row, run);
    }
    return output;
  };
}

function dropUndefined(output: Row): void {
  for (const key of Object.keys(output)) if (output[key] === undefined) Reflect.deleteProperty(output, key);
}

function sourceOf<Run>(cells: readonly Cell<Run>[]): string {
  const setup: string[] = [];
  const reads: string[] = [];
  const stores: string[] = [];
  const present: string[] = [];
  const finish: string[] = [];
  cells.forEach((cell, index) => {
    const [at, fn, value] = [`cells[${index}]`, `f${index}`, `v${index}`];
    const stored = 'set' in cell ? 'null' : value;
    stores.push(
      isIdentifier(cell.key) ? `this.${cell.key} = ${stored};` : `put(this, ${at}.key, ${stored});`,
    );
    if ('set' in cell) {
      setup.push(`const ${fn} = ${at}.set;`);
      finish.push(`${fn}(this, row, run);`);
      return;
    }
    present.push(`${value} === undefined`);
    if ('get' in cell) {
      setup.push(`const ${fn} = ${at}.get;`);
      reads.push(`const ${value} = ${fn}(row, run);`);
      return;
    }
    const verbatim = cell.codec.verbatim ? `typeof ${value} !== '${cell.codec.verbatim}' && ` : '';
    setup.push(`const ${fn} = ${at}.codec.format;`);
    reads.push(
      `let ${value} = row${isIdentifier(cell.property) ? `.${cell.property}` : `[${at}.property]`};`,
      `if (${verbatim}${value} !== null && ${value} !== undefined) ${value} = ${fn}(${value}, run.ctx);`,
    );
  });
  const tidy = present.length ? [`if (${present.join(' || ')}) dropUndefined(this);`] : [];
  // Not a literal: V8 may learn to put a literal's objects in its old generation, which costs a third of the speed.
  return [
    ...setup,
    `function Output(row, run) {\n${[...reads, ...stores, ...tidy, ...finish].join('\n')}\n}`,
    'Output.prototype = Object.prototype;',
    'return (row, run) => new Output(row, run);',
  ].join('\n');
}

/** One function for the whole object, so that V8 sees one shape of row and one of output in it. */
export function compileObject<Run extends HasContext>(cells: readonly Cell<Run>[]): Render<Run> {
  return (
    (generate(sourceOf(cells), { cells, dropUndefined, put }) as Render<Run> | undefined) ?? interpret(cells)
  );
}
