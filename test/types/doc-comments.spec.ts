import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { APP_OPTIONS, createApp, root, write } from './compile.js';

const ts = createRequire(import.meta.url)('typescript');

const APP = `import { MethodField, ModelSerializer, SerializerField, SerializersModule } from 'nest-serializers';
import { models } from './generated/test/serializers/index.js';

export class BookDto extends ModelSerializer(models.Book, {
  fields: ['title', 'author', 'tags'],
  extra: {
    title: { minLength: 3, validators: [(title) => title !== ''] },
    author: { slug: 'name' },
    tags: { where: () => ({}), onOmit: 'keep' },
  },
}) {
  @SerializerField({ type: 'string', source: 'title' }) name!: string;
  @MethodField({ batch: false, label: 'One' }) one() { return 1; }
}
SerializersModule.forRoot({ strict: true, limits: { listItems: 5 } });`;

let folder, service;

// The comments are read from the declarations that an app installs, as its editor would read them.
beforeAll(() => {
  mkdirSync(path.join(root, 'build'), { recursive: true });
  folder = mkdtempSync(path.join(root, 'build/doc-comments-'));
  createApp(folder);
  write(folder, 'app.ts', APP);
  const { options } = ts.convertCompilerOptionsFromJson(APP_OPTIONS, folder);
  service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => options,
    getScriptFileNames: () => [path.join(folder, 'app.ts')],
    getScriptVersion: () => '1',
    getScriptSnapshot: (file) => ts.ScriptSnapshot.fromString(ts.sys.readFile(file) ?? ''),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
  });
}, 120_000);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** The exports, and the members and options that can be reached from them, which have no doc comment. */
function undocumented(program) {
  const checker = program.getTypeChecker();
  const dist = path.join(folder, 'node_modules/nest-serializers/dist/esm');
  const isOurs = (node) => node.getSourceFile().fileName.startsWith(dist);
  // These files compute types, and their members are nothing that an app writes or reads.
  const isMachinery = (node) =>
    /(?:(?:declare\/[\w-]+|schema\/model)\.types|schema\/description)\.d\.ts$/.test(
      node.getSourceFile().fileName,
    );
  const missing = new Set();
  const seen = new Set();
  const resolve = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

  function expectComment(symbol, node) {
    if (symbol.getDocumentationComment(checker).length) return;
    const owner = ts.findAncestor(node.parent, (above) => above.name)?.name.getText();
    missing.add(
      `${path.relative(dist, node.getSourceFile().fileName)}: ${owner ? `${owner}.` : ''}${symbol.name}`,
    );
  }

  function visit(node) {
    if (seen.has(node) || !isOurs(node) || isMachinery(node)) return;
    seen.add(node);
    if (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) return;
    const isMember = ts.isTypeElement(node) || ts.isClassElement(node);
    if (isMember && node.name && !ts.isComputedPropertyName(node.name))
      expectComment(checker.getSymbolAtLocation(node.name), node);
    const named = node.typeName ?? (ts.isExpressionWithTypeArguments(node) ? node.expression : undefined);
    const target = named && checker.getSymbolAtLocation(named);
    if (target) resolve(target).declarations?.forEach(visit);
    // What a condition tests for is a pattern, and not a type that an app sees.
    if (ts.isConditionalTypeNode(node)) [node.checkType, node.trueType, node.falseType].forEach(visit);
    else if (ts.isIndexedAccessTypeNode(node)) return;
    // The arguments of a type that computes, such as the record of what a DTO declared, are machinery too.
    else if (node.typeName?.getText() !== 'ModelSerializerClass') ts.forEachChild(node, visit);
  }

  const index = checker.getSymbolAtLocation(program.getSourceFile(path.join(dist, 'index.d.ts')));
  const exported = checker
    .getExportsOfModule(index)
    .map(resolve)
    .filter(({ declarations }) => isOurs(declarations[0]));
  for (const symbol of exported) {
    expectComment(symbol, symbol.declarations[0]);
    symbol.declarations.forEach(visit);
  }
  return { count: exported.length, missing: [...missing].sort() };
}

test('every export, public member and option has a doc comment', () => {
  const { count, missing } = undocumented(service.getProgram());
  expect(count).toBeGreaterThan(70);
  expect(missing).toEqual([]);
}, 120_000);

test.each([
  ['fields', "The model's fields by name"],
  ['extra', 'Field options by field name'],
  ['minLength', 'The fewest characters'],
  ['validators', 'Further checks'],
  ['slug', 'Shows and takes a related row'],
  ['where', 'bounds the rows'],
  ['onOmit', 'What becomes of'],
  ['type', 'How the value is parsed'],
  ['source', 'Where the value is'],
  ['batch', 'once for a response'],
  ['label', 'name for people'],
  ['strict', 'stop the app'],
  ['listItems', 'The default is 1,000'],
])('an editor explains the option %s where it is written', (option, words) => {
  const info = service.getQuickInfoAtPosition(path.join(folder, 'app.ts'), APP.indexOf(` ${option}:`) + 1);
  expect(ts.displayPartsToString(info.documentation).replaceAll('\n', ' ')).toContain(words);
});
