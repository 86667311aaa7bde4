import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import swc from '@swc/core';
import esbuild from 'esbuild';
import { installShop, manifest, pack, run, SLOW, useFolder } from './host.js';
import { currentVersions, expectShopToWork } from './shop.js';

const folder = useFolder();
beforeAll(async () => installShop(folder, 'esm', await pack(folder), currentVersions), SLOW);

test.each(Object.keys(manifest.peerDependenciesMeta))('the app does without %s', (peer) => {
  expect(existsSync(path.join(folder, 'node_modules', peer))).toBe(false);
});

function fileByFile(transform) {
  return (outDir, useDefineForClassFields) => {
    for (const file of readdirSync(path.join(folder, 'src'), { recursive: true })) {
      if (!file.endsWith('.ts')) continue;
      const target = path.join(folder, outDir, file.replace(/ts$/, 'js'));
      const source = readFileSync(path.join(folder, 'src', file), 'utf8');
      mkdirSync(path.dirname(target), { recursive: true });
      writeFileSync(target, transform(source, useDefineForClassFields).code);
    }
  };
}

const COMPILERS = {
  tsc: (outDir, define) =>
    run(folder, ['npx', 'tsc', '--outDir', outDir, '--useDefineForClassFields', String(define)]),
  SWC: fileByFile((source, useDefineForClassFields) =>
    swc.transformSync(source, {
      jsc: {
        target: 'es2023',
        parser: { syntax: 'typescript', decorators: true },
        transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields },
      },
    }),
  ),
  esbuild: fileByFile((source, useDefineForClassFields) =>
    esbuild.transformSync(source, {
      loader: 'ts',
      target: 'es2023',
      tsconfigRaw: { compilerOptions: { experimentalDecorators: true, useDefineForClassFields } },
    }),
  ),
};

const WITH_METADATA = [{ name: 'Ursula', subscribed: true }, { title: 'EARTHSEA' }];
const WITHOUT_METADATA = [
  expect.stringMatching(/^ReaderDto\.name: .*@SerializerField\(\{ type: /),
  expect.stringMatching(/^LabelDto: .*@Inject\(Token\)/),
];

describe.each([
  ['tsc', true, WITH_METADATA],
  ['tsc', false, WITH_METADATA],
  ['SWC', true, WITH_METADATA],
  ['SWC', false, WITH_METADATA],
  ['esbuild', true, WITHOUT_METADATA],
  ['esbuild', false, WITHOUT_METADATA],
])('an ESM Nest 12 app compiled by %s, with useDefineForClassFields %s', (compiler, define, inferred) => {
  const outDir = `dist/${compiler}-${define}`;
  beforeAll(async () => COMPILERS[compiler](outDir, define), SLOW);

  test('reads and writes nested rows', () => expectShopToWork(folder, `${outDir}/main.js`));

  test('uses type metadata, or says where it is missed', async () => {
    expect(JSON.parse((await run(folder, ['node', `${outDir}/inferred.js`])).stdout)).toEqual(inferred);
  });
});
