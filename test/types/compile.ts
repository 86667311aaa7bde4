import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { provider } from '../support/empty-database.js';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** Nest's own settings for a new app, made strict. */
export const APP_OPTIONS = {
  module: 'nodenext',
  target: 'es2023',
  types: ['node'],
  strict: true,
  declaration: true,
  isolatedModules: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  skipLibCheck: true,
};

export function write(folder, name, text) {
  mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  writeFileSync(path.join(folder, name), text);
}

/** Runs tsc in a folder, and gives each error with its file. */
export function tsc(folder, ...args) {
  const compiler = path.join(root, 'node_modules/typescript/bin/tsc');
  const { stdout, stderr } = spawnSync(process.execPath, [compiler, '--pretty', 'false', ...args], {
    cwd: folder,
    encoding: 'utf8',
  });
  return (stdout + stderr)
    .split(/^(?=\S)/m)
    .filter((text) => text.trim())
    .map((text) => ({ file: /^(\S+?)\(\d/.exec(text)?.[1] ?? '', text }));
}

/** What an editor offers at each ‸ of a file in a folder that `createApp` has made. */
export function completions(folder, marked) {
  const [file, parts] = [path.join(folder, 'editing.ts'), marked.split('‸')];
  const read = (name) => (name === file ? parts.join('') : ts.sys.readFile(name));
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCurrentDirectory: () => folder,
    getScriptFileNames: () => [file],
    getScriptVersion: () => '1',
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(read(name) ?? ''),
    getCompilationSettings: () => ts.convertCompilerOptionsFromJson(APP_OPTIONS, folder).options,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
  });
  return parts.slice(1).map((_, index) => {
    const at = parts.slice(0, index + 1).join('').length;
    return (service.getCompletionsAtPosition(file, at, {})?.entries ?? []).map(({ name }) => ({
      name,
      doc: () => ts.displayPartsToString(service.getCompletionEntryDetails(file, at, name)?.documentation),
    }));
  });
}

/** The text of each declaration file below a folder. */
export const declarationsIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.d.ts'))
    .map((name) => ({ name, text: readFileSync(path.join(folder, name), 'utf8') }));

/** Makes `folder` an app that has the library's declarations installed, and both schemas generated. */
export function createApp(folder) {
  const installed = path.join(folder, 'node_modules/nest-serializers');
  write(installed, 'package.json', readFileSync(path.join(root, 'package.json')));
  const config = 'libs/serializers/tsconfig.lib.json';
  tsc(root, '-p', config, '--noCheck', '--emitDeclarationOnly', '--outDir', `${installed}/dist/esm`);
  cpSync(path.join(root, 'build/generated', provider), path.join(folder, 'generated'), { recursive: true });
  cpSync(path.join(root, 'test/types/project'), folder, { recursive: true });
  write(folder, 'package.json', '{ "type": "module" }');
  const compilerOptions = { ...APP_OPTIONS, emitDeclarationOnly: true, outDir: 'dist' };
  write(folder, 'tsconfig.json', JSON.stringify({ compilerOptions, include: ['*.ts', 'mistakes'] }));
}
