import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { emptyDatabase, provider } from '../support/empty-database.js';
import { APP_OPTIONS, root, tsc, write } from '../types/compile.js';
import { releases, restore } from './releases.js';
import { replay } from './replay.js';

const SLOW = 240_000;
const node = (args, options) =>
  execFileSync(process.execPath, args, { cwd: root, stdio: 'pipe', ...options });

/** Makes `folder` the release's app, with today's package installed and `prisma generate` run. */
function install(folder, at) {
  const installed = path.join(folder, 'node_modules/nest-serializers');
  for (const name of ['package.json', 'dist'])
    cpSync(path.join(root, name), path.join(installed, name), { recursive: true });
  cpSync(at('app'), folder, { recursive: true });
  write(folder, 'package.json', '{ "type": "module" }');
  const compilerOptions = { ...APP_OPTIONS, rootDir: '.', outDir: 'dist' };
  write(folder, 'tsconfig.json', JSON.stringify({ compilerOptions, include: ['*.ts'] }));

  const { bin } = JSON.parse(readFileSync(path.join(installed, 'package.json'), 'utf8'));
  const generator = JSON.stringify(`node node_modules/nest-serializers/${bin['nest-serializers']}`);
  write(
    folder,
    'schema.prisma',
    readFileSync(at(provider, 'schema.prisma'), 'utf8').replace('"nest-serializers"', generator),
  );
  // Prisma insists on finding a schema engine, which generating never runs.
  const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
  node([path.join(root, 'node_modules/prisma/build/index.js'), 'generate', '--schema', 'schema.prisma'], {
    cwd: folder,
    env,
  });
}

/** Starts the compiled app on a new database, and replays the release's requests. */
async function run(folder, at) {
  const database = await emptyDatabase();
  let app;
  try {
    await restore(database.url, at(provider, 'tables.sql'));
    const env = { ...process.env, DATABASE_URL: database.url };
    app = fork('dist/main.js', { cwd: folder, env, execArgv: [], silent: true });
    let log = '';
    for (const stream of [app.stdout, app.stderr]) stream.on('data', (text) => (log += text));
    const origins = await new Promise((resolve, reject) => {
      app.once('message', resolve).once('close', () => reject(new Error(`The app did not start.\n${log}`)));
    });
    return await replay(at('requests.json'), origins);
  } finally {
    if (app?.kill()) await once(app, 'close');
    await database.drop();
  }
}

beforeAll(() => void node(['scripts/build.mjs']), SLOW);

describe.each(releases)('the app of release $name', ({ at }) => {
  let folder;
  beforeAll(() => {
    // Below the checkout, where Nest and Prisma are found.
    folder = mkdtempSync(path.join(root, 'build/compatibility-'));
    install(folder, at);
  }, SLOW);
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  describe.each([
    { models: 'generated today', isFrozen: false },
    { models: 'that the release generated', isFrozen: true },
  ])('with the models $models', ({ isFrozen }) => {
    let errors;
    beforeAll(() => {
      if (isFrozen) cpSync(at(provider, 'models.ts'), path.join(folder, 'generated/serializers/index.ts'));
      errors = tsc(folder);
    }, SLOW);

    test('compiles', () => expect(errors).toEqual([]));

    test(
      'starts, and answers as it did',
      async () => {
        const { got, recorded } = await run(folder, at);
        expect(got).toEqual(recorded);
      },
      SLOW,
    );
  });
});
