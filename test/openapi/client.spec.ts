import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { afterAll, expect, test } from 'vitest';
import { useDemo } from '../support/demo.js';
import { root, tsc, write } from '../types/compile.js';

const demo = useDemo();
const folder = mkdtempSync(path.join(root, 'build/client-'));
const node = (...args) => promisify(execFile)(process.execPath, args, { cwd: folder });

afterAll(() => rmSync(folder, { recursive: true }));

test('a client typed by openapi-typescript compiles, and calls the demo', async () => {
  write(folder, 'api.json', await (await fetch(`${demo.origin}/api/docs-json`)).text());
  write(folder, 'client.ts', readFileSync(new URL('typed-client.ts', import.meta.url)));
  write(folder, 'package.json', '{ "type": "module" }');
  await node(path.join(root, 'node_modules/openapi-typescript/bin/cli.js'), 'api.json', '-o', 'api.d.ts');
  const options = '--ignoreConfig --strict --skipLibCheck --module nodenext --types node';
  expect(tsc(folder, ...options.split(' '), 'client.ts')).toEqual([]);

  const { stdout } = await node('client.js', demo.origin);
  expect(JSON.parse(stdout)).toEqual({
    names: ['cedar', 'ash'],
    created: ['fir', 'VIP', 'Backend'],
    patched: null,
    prices: ['4.50'],
    office: 'Lisbon',
    refused: ['username'],
    headings: ['Spring'],
    topic: 200,
    deleted: 204,
  });
}, 180_000);
