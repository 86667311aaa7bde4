import { createRequire } from 'node:module';
import path from 'node:path';
import type TypeScript from 'typescript';
import { groupBy } from '../common/lists.js';
import { importLine, listText } from './code.js';
import type { Workspace } from './workspace.js';

/** The compiler that Nest's CLI brings, which is running us, or else the app's own. */
function compiler(): typeof TypeScript {
  const load = createRequire(path.resolve('package.json'));
  const paths = [path.dirname(process.argv[1] ?? ''), process.cwd()];
  return load(load.resolve('typescript', { paths })) as typeof TypeScript;
}

/** The object in `@Module({ ... })`. */
function metadataOf(
  ts: typeof TypeScript,
  node: TypeScript.Node,
): TypeScript.ObjectLiteralExpression | undefined {
  if (!ts.isDecorator(node)) return ts.forEachChild(node, (child) => metadataOf(ts, child));
  const call = node.expression;
  const [given] = ts.isCallExpression(call) && call.expression.getText() === 'Module' ? call.arguments : [];
  return given && ts.isObjectLiteralExpression(given) ? given : undefined;
}

type Edit = readonly [start: number, end: number, text: string];

/** The edit that puts `items` at the end of one of a module's lists. Whatever is there stays, comments too. */
function listEdit(
  ts: typeof TypeScript,
  metadata: TypeScript.ObjectLiteralExpression,
  key: string,
  items: readonly string[],
): Edit {
  const property = metadata.properties.find(({ name }) => name?.getText().replace(/['"]/g, '') === key);
  const entry = (all: readonly string[]): string => listText(`${key}: `, all, '  ');
  if (!property) {
    const start = metadata.getStart() + 1;
    return [start, start, `\n  ${entry(items)},${metadata.properties.length ? '' : '\n'}`];
  }
  const value = ts.isPropertyAssignment(property) ? property.initializer : property;
  if (!ts.isArrayLiteralExpression(value))
    return [property.getStart(), property.end, entry([`...${value.getText()}`, ...items])];
  const { elements } = value;
  if (!property.getText().includes('\n') && !property.getText().includes('/*'))
    return [property.getStart(), property.end, entry([...elements.map((each) => each.getText()), ...items])];
  const lines = items.map((item) => `\n    ${item.replaceAll('\n', '\n    ')},`).join('');
  return [elements.end, elements.end, (elements.length && !elements.hasTrailingComma ? ',' : '') + lines];
}

/** Adds items to a list of the root module. `imports` has the specifier of each name that they need. */
export function addToModule(
  app: Workspace,
  key: 'imports' | 'controllers' | 'providers',
  items: readonly string[],
  imports: ReadonlyMap<string, string>,
): void {
  if (!items.length) return;
  const ts = compiler();
  const text = app.read(app.rootModule);
  const source = ts.createSourceFile(app.rootModule, text, ts.ScriptTarget.Latest, true);
  const metadata = metadataOf(ts, source);
  if (!metadata) throw new Error(`${app.rootModule} has no @Module({ ... }) to add ${key} to.`);
  const declarations = source.statements.filter(ts.isImportDeclaration);
  const isImported = (name: string): boolean =>
    declarations.some(({ importClause }) => importClause?.getText().split(/\W+/).includes(name));
  const clash = key === 'controllers' && items.find(isImported);
  if (clash)
    throw new Error(`${app.rootModule} has a ${clash} already. Use --skip-import, and add ours by hand.`);
  const missing = [...imports].filter(([name]) => !isImported(name));
  const lines = [...groupBy(missing, ([, specifier]) => specifier)].map(
    ([specifier, entries]) =>
      `\n${importLine(
        entries.map(([name]) => name),
        specifier,
      )}`,
  );
  const importsEnd = declarations.at(-1)?.end ?? 0;
  const [start, end, list] = listEdit(ts, metadata, key, items);
  const fitted = (added: string): string => (text.includes('\r\n') ? added.replaceAll('\n', '\r\n') : added);
  const before = text.slice(0, importsEnd) + fitted(lines.join('')) + text.slice(importsEnd, start);
  app.tree.overwrite(app.rootModule, before + fitted(list) + text.slice(end));
}
