import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { at, root } from '../../../scripts/lib/steps.mjs';
import { pack, readJson, run, SLOW, useFolder } from './host.js';

const BUNDLES = [
  'dist/cjs/index.js',
  'dist/cjs/schematics/index.js',
  'dist/esm/generator/bin.js',
  'dist/esm/index.js',
];

const folder = useFolder();
let tarball;
beforeAll(async () => (tarball = await pack(folder)), SLOW);

test('the tarball holds the built library, its generator, their maps, the manual and the licence', async () => {
  const files = (await run(folder, ['tar', '-tzf', tarball])).stdout.trim().split('\n');
  const built = /^package\/dist\/(?:esm|cjs)\/.*(?<!\.spec)\.(?:js|d\.ts)$/;
  expect(files.filter((file) => !built.test(file)).sort()).toEqual(
    [
      'package/LICENSE',
      'package/README.md',
      'package/dist/cjs/package.json',
      'package/dist/cjs/schematics/collection.json',
      'package/package.json',
      ...readdirSync(at('docs')).map((name) => `package/docs/${name}`),
      ...BUNDLES.map((bundle) => `package/${bundle}.map`),
    ].sort(),
  );
  expect(files).toContain('package/dist/esm/generator/bin.js');
});

test.each([
  ['publint', ['run', '--strict', '--level', 'warning'], 'All good'],
  ['attw', ['--no-definitely-typed'], 'No problems found'],
])(
  '%s finds no fault',
  async (tool, args, verdict) => {
    expect((await run(folder, [at('node_modules/.bin', tool), ...args, tarball])).stdout).toContain(verdict);
  },
  SLOW,
);

describe('source maps', () => {
  const unpacked = path.join(folder, 'package');
  beforeAll(async () => {
    await run(folder, ['tar', '-xzf', tarball]);
    symlinkSync(at('node_modules'), path.join(folder, 'node_modules'));
  });

  test.each(BUNDLES)('that of %s embeds each source, and has no absolute path', (bundle) => {
    const map = readJson(unpacked, `${bundle}.map`);
    expect(map.sources.length).toBeGreaterThan(1);
    expect(map.sources.filter((source) => !/^(?:\.\.\/)+libs\/.*\.ts$/.test(source))).toEqual([]);
    expect(map.sourceRoot).toBeUndefined();
    expect(JSON.stringify(map).includes(root)).toBe(false);
    const sources = map.sources.map((source) => readFileSync(at(path.dirname(bundle), source), 'utf8'));
    expect(map.sourcesContent).toEqual(sources);
  });

  // Each script has the package call a function that prints the stack.
  const trace = 'const trace = () => { console.log(new Error().stack); process.exit(); };';
  const readUser = 'currentUser({ get user() { trace(); } })';

  test.each([
    ['the ES module', 'module', `(await import('nest-serializers')).${readUser}`, /\bctx\.user\b/],
    ['the CommonJS module', 'commonjs', `require('nest-serializers').${readUser}`, /\bctx\.user\b/],
    [
      'the generator',
      'module',
      "console.error = trace; await import('./dist/esm/generator/bin.js')",
      /console\.error\(/,
    ],
  ])('a stack trace through %s names the line of TypeScript', async (_name, type, script, call) => {
    const flags = ['--enable-source-maps', `--input-type=${type}`];
    const { stdout } = await run(unpacked, [process.execPath, ...flags, '--eval', `${trace} ${script}`]);
    const frame = /package\/(libs\/\S+\.ts):(\d+):\d+/;
    expect(stdout).toMatch(frame);
    const [, file, line] = frame.exec(stdout);
    expect(readFileSync(at(file), 'utf8').split('\n')[line - 1]).toMatch(call);
  });
});
