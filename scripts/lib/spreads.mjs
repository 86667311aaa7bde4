import { createRequire } from 'node:module';

/**
 * Node 20 gives each `{ ...a, b }` a hidden class of its own, which makes it 25 times as slow to create
 * and defeats the caches of all code that reads it. `{ ...{}, ...a, b }` means the same, and shares one.
 * @param {string} code
 */
export function withQuickSpreads(code) {
  const ts = /** @type {typeof import('typescript')} */ (createRequire(import.meta.url)('typescript'));
  const file = ts.createSourceFile('bundle.js', code, ts.ScriptTarget.Latest);
  /** @type {number[]} */
  const starts = [];
  /** @param {import('typescript').Node} node */
  const visit = (node) => {
    const [first, second] = ts.isObjectLiteralExpression(node) ? node.properties : [];
    if (first && second && ts.isSpreadAssignment(first)) starts.push(first.getStart(file));
    ts.forEachChild(node, visit);
  };
  visit(file);
  return [0, ...starts].map((start, index) => code.slice(start, starts[index])).join('...{}, ');
}
