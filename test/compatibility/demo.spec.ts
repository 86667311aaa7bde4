import { createHash } from 'node:crypto';
import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { AppModule } from '../../src/app.module.js';
import { readConfig } from '../../src/config.js';
import { setUp } from '../../src/set-up.js';
import { createNestApp } from '../support/app.js';
import { clientFor } from '../support/client.js';
import { emptyDatabase, provider } from '../support/empty-database.js';
import { root } from '../types/compile.js';
import { releases, restore } from './releases.js';
import { replay } from './replay.js';

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

/** Runs today's demo on the database and the files that a release left. */
async function withDemo(at, work) {
  const database = await emptyDatabase();
  let nest;
  try {
    await restore(database.url, at('demo', `${provider}.sql`));
    cpSync(at('demo/avatars'), path.join(database.folder, 'avatars'), { recursive: true });
    const config = readConfig({
      DATABASE_URL: database.url,
      DATA_DIR: database.folder,
      ERROR_FORMAT: 'details',
    });
    nest = setUp(await createNestApp(AppModule.register(config)));
    await nest.listen(0, '127.0.0.1');
    await work(await nest.getUrl());
  } finally {
    await nest?.close();
    await database.drop();
  }
}

describe.each(releases)('the demo of release $name', ({ at }) => {
  test('has its migrations unchanged', () => {
    const released = readJson(at('demo/migrations.json'));
    // Git may check a file out with either line ending.
    const textOf = (file) => readFileSync(path.join(root, file), 'utf8').replaceAll('\r\n', '\n');
    const today = Object.keys(released).map((file) => [
      file,
      createHash('sha256').update(textOf(file)).digest('hex'),
    ]);
    expect(Object.fromEntries(today)).toEqual(released);
  });

  test('has all its routes', () =>
    withDemo(at, async (origin) => {
      const { paths } = (await clientFor(() => origin).get('/api/docs-json')).body;
      const routes = Object.entries(paths).flatMap(([route, methods]) =>
        Object.keys(methods).map((method) => `${method.toUpperCase()} ${route.replace(/\{\w+\}/g, '{}')}`),
      );
      expect(readJson(at('demo/routes.json')).filter((route) => !routes.includes(route))).toEqual([]);
    }));

  test('has its database, tokens and cursors served as they were', () =>
    withDemo(at, async (origin) => {
      const { got, recorded } = await replay(at('demo/requests.json'), { main: origin });
      // The demo may gain fields.
      expect(got).toMatchObject(recorded);
    }));
});
