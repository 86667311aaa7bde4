import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { build } from 'esbuild';

const at = (path) => fileURLToPath(new URL(path, import.meta.url));
const script = at(`../../build/process-${process.pid}.mjs`);

// esbuild also emits no type metadata, which a DTO whose members all have a `type` can do without.
beforeAll(() =>
  build({
    entryPoints: [at('process.script.ts')],
    outfile: script,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    alias: { 'nest-serializers': at('../../libs/serializers/src/index.ts') },
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
  }),
);
afterAll(() => rmSync(script, { force: true }));

const input = {
  day: '2024-03-30',
  clock: '23:30',
  moment: '2024-03-30T23:30',
  'not a name': null,
  parts: [{ size: 1 }],
};
const output = {
  day: '2024-03-30',
  label: 'Sat 30',
  clock: '23:30:00',
  moment: '2024-03-30T23:30:00.000Z',
  'not a name': null,
  parts: [{ size: '1' }],
  stored: '2024-03-30T00:00:00.000Z',
};

test.each([
  ['at UTC-8', 'Etc/GMT+8', 480, []],
  ['at UTC+9', 'Asia/Tokyo', -540, []],
  ['that may not generate code', 'UTC', 0, ['--disallow-code-generation-from-strings']],
])('output is the same in a process %s', async (_, TZ, offset, flags) => {
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, script, JSON.stringify(input)], {
    env: { ...process.env, TZ },
  });
  expect(stdout.trim()).toBe(JSON.stringify({ offset, output }));
});
