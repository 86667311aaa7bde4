import type { Row } from './types.js';

/** The only text that may enter generated code is a name of this form. Any other is passed as a value. */
export const isIdentifier = (name: string): boolean => /^[A-Za-z$][\w$]*$/.test(name);

/**
 * Runs JavaScript source with `values` in scope, and gives what it returns. It gives undefined where the process
 * forbids generated code.
 */
export function generate(source: string, values: Row = {}): unknown {
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- see isIdentifier for what can enter it
    const create = new Function(...Object.keys(values), `'use strict';\n${source}`);
    return (create as (...args: unknown[]) => unknown)(...Object.values(values));
  } catch (error) {
    // Thrown under --disallow-code-generation-from-strings.
    if ((error as Error).name !== 'EvalError') throw error;
    return undefined;
  }
}

/** Sets one property, whose name is fixed. */
export type Setter = (target: Row, value: unknown) => void;

/**
 * Makes a function that sets one property. V8 is slow where a single line of code adds many different names to
 * objects, so each name gets a generated function of its own.
 */
export function setterOf(name: string): Setter {
  const generated = isIdentifier(name)
    ? generate(`return (target, value) => { target.${name} = value; };`)
    : undefined;
  return (
    (generated as Setter | undefined) ??
    ((target, value) => {
      target[name] = value;
    })
  );
}
