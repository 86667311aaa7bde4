import { beforeAll, expect, test } from '@jest/globals';
import { at } from '../../../scripts/lib/steps.mjs';
import { pack, run, SLOW, useFolder } from './host.js';

const folder = useFolder();
let tarball;
beforeAll(async () => (tarball = await pack(folder)), SLOW);

test('the tarball holds the built library, its generator, the README and the licence', async () => {
  const files = (await run(folder, ['tar', '-tzf', tarball])).stdout.trim().split('\n');
  const built = /^package\/dist\/(?:esm|cjs)\/.*(?<!\.spec)\.(?:js|d\.ts)$/;
  expect(files.filter((file) => !built.test(file)).sort()).toEqual([
    'package/LICENSE',
    'package/README.md',
    'package/dist/cjs/package.json',
    'package/package.json',
  ]);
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
