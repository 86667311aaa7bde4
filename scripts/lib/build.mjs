import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { at, run, runTool, step } from './steps.mjs';

/**
 * @param {string} lockFile
 * @returns {Record<string, { version?: string, optional?: boolean } | undefined>}
 */
const packagesIn = (lockFile) =>
  existsSync(at(lockFile)) ? JSON.parse(readFileSync(at(lockFile), 'utf8')).packages : {};

/** No dependency needs its install script, and Prisma's would download an engine that nothing here uses. */
export function install() {
  const installed = packagesIn('node_modules/.package-lock.json');
  const isCurrent = Object.entries(packagesIn('package-lock.json')).every(
    ([folder, locked]) =>
      !folder || (installed[folder] ? installed[folder].version === locked?.version : locked?.optional),
  );
  if (isCurrent) return;
  run('npm', ['ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error']);
}

/** @param {readonly string[]} args */
export function tsc(args) {
  runTool('typescript/bin/tsc', args);
}

/** Required only when it is used: on a fresh clone this file is loaded before anything is installed. */
const esbuild = () => /** @type {typeof import('esbuild')} */ (createRequire(import.meta.url)('esbuild'));

/** Bundles the script and the styles of the browsable API, and writes them as texts that the library imports. */
export function buildPages() {
  const [source, output] = ['libs/serializers/pages', 'libs/serializers/src/browsable/generated'];
  step('Building the pages', { inputs: [source], output }, () => {
    const constants = Object.entries({ SCRIPT: 'main.ts', STYLES: 'page.css' }).map(([name, file]) => {
      const options = { entryPoints: [at(source, file)], bundle: true, minify: true, write: false };
      const [built] = esbuild().buildSync({ ...options, format: 'esm', target: 'es2022' }).outputFiles ?? [];
      return `export const ${name}: string = ${JSON.stringify(built?.text)};\n`;
    });
    mkdirSync(at(output), { recursive: true });
    writeFileSync(at(output, 'assets.ts'), `// Generated from ${source}.\n${constants.join('')}`);
  });
}

/**
 * One file of the library's source with all that it imports from there. Node loads it five times as fast.
 * @param {string} entry
 * @param {string} outfile
 * @param {'esm' | 'cjs'} format
 */
export function bundle(entry, outfile, format) {
  esbuild().buildSync({
    absWorkingDir: at(),
    entryPoints: [`libs/serializers/src/${entry}`],
    outfile,
    format,
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    // The map embeds the sources, since the package does not hold them.
    sourcemap: true,
    // Jest refuses import() in a CommonJS module.
    supported: { 'dynamic-import': format === 'esm' },
  });
}

/** Both module formats: Jest on Node 20 cannot require an ES module, nor load Nest 12 from a CommonJS one. */
export function buildLibrary() {
  buildPages();
  step('Building the library', { inputs: ['libs', 'tsconfig.json'], output: 'dist' }, () => {
    const declarations = ['--emitDeclarationOnly', '--noCheck', '--outDir', 'dist/esm'];
    tsc(['-p', 'libs/serializers/tsconfig.lib.json', ...declarations]);
    cpSync(at('dist/esm'), at('dist/cjs'), { recursive: true });
    writeFileSync(at('dist/cjs/package.json'), '{ "type": "commonjs" }\n');
    bundle('index.ts', 'dist/esm/index.js', 'esm');
    bundle('index.ts', 'dist/cjs/index.js', 'cjs');
    bundle('generator/bin.ts', 'dist/esm/generator/bin.js', 'esm');
    bundle('schematics/index.ts', 'dist/cjs/schematics/index.js', 'cjs');
    cpSync(at('libs/serializers/src/schematics/collection.json'), at('dist/cjs/schematics/collection.json'));
  });
}
