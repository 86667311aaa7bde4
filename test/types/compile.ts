import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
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
