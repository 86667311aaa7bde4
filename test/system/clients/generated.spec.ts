import { cpSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { buildSync } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { at } from '../../../scripts/lib/steps.mjs';
import { tsc } from '../../types/compile.js';
import { useBookshop } from '../bookshop.js';
import { manifest, run, SLOW, useFolder } from '../hosts/host.js';

// The app that installs these tools pins the last versions that run on Node 20.

const { app, db } = useBookshop();
const folder = useFolder();
const inApp = (...command) => run(folder, command, { API: app.url });

beforeAll(async () => {
  await db.prisma.author.create({ data: { name: 'Ann' } });
  cpSync(new URL('../hosts/apps/clients', import.meta.url), folder, { recursive: true });
  const document = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
  writeFileSync(path.join(folder, 'openapi.json'), JSON.stringify(document));
  const typescript = `typescript@${manifest.devDependencies.typescript}`;
  await inApp('npm', 'install', '--ignore-scripts', '--legacy-peer-deps', typescript);
}, SLOW);

test.each([
  ['orval', ['orval']],
  ['hey-api', ['openapi-ts', '-i', './openapi.json', '-o', 'hey']],
])(
  'a client by %s compiles, and writes a file, children and Json, alone and in bulk',
  async (name, generate) => {
    await inApp('npx', ...generate);
    const options =
      '--ignoreConfig --noEmit --strict --skipLibCheck --module preserve --target es2023 --types node';
    const entry = `with-${name}.ts`;
    expect(tsc(folder, ...options.split(' '), '--typeRoots', at('node_modules/@types'), entry)).toEqual([]);
    buildSync({
      absWorkingDir: folder,
      entryPoints: [entry],
      bundle: true,
      format: 'esm',
      outfile: 'run.js',
    });
    const book = { meta: { a: [1] }, words: ['a,b', 'c'], chapters: [{ title: 'One' }, { title: 'Two' }] };
    expect(JSON.parse((await inApp('node', 'run.js')).stdout)).toMatchObject([
      { ...book, cover: expect.stringMatching(/^\/files\/\d/) },
      { ...book, chapters: [{ title: 'Only' }] },
      book,
      book,
      [book],
    ]);
  },
  SLOW,
);

test("react-admin's data provider for DRF works unchanged", async () => {
  expect(JSON.parse((await inApp('node', 'with-react-admin.mjs')).stdout)).toMatchObject({
    list: { total: 3, data: [{ name: 'Ra 3' }, { name: 'Ra 2' }] },
    updated: { data: { name: 'Changed' } },
    many: { data: [{ name: 'Changed' }, { name: 'Ra 2' }] },
    referring: { total: 0, data: [] },
    gone: 404,
  });
});
