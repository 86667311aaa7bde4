import { chmodSync, existsSync, statSync, writeFileSync } from 'node:fs';
import { at, run, runTool, step } from './steps.mjs';

/** No dependency needs its install script, and Prisma's would download an engine that nothing here uses. */
export function install() {
  const installed = at('node_modules/.package-lock.json');
  if (
    existsSync(installed) &&
    statSync(installed).mtimeMs + 1000 >= statSync(at('package-lock.json')).mtimeMs
  )
    return;
  run('npm', ['ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error']);
}

/** @param {readonly string[]} args */
export function tsc(args) {
  runTool('typescript/bin/tsc', args);
}

/** Both module formats: Jest on Node 20 cannot require an ES module, nor load Nest 12 from a CommonJS one. */
export function buildLibrary() {
  step('Building the library', { inputs: ['libs', 'tsconfig.json'], output: 'dist' }, () => {
    tsc(['-p', 'libs/serializers/tsconfig.lib.json']);
    tsc(['-p', 'libs/serializers/tsconfig.cjs.json', '--noCheck']);
    writeFileSync(at('dist/cjs/package.json'), '{ "type": "commonjs" }\n');
    chmodSync(at('dist/esm/generator/bin.js'), 0o755);
  });
}
