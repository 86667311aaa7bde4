import { afterAll, beforeAll } from 'vitest';
import { AppModule } from '../../src/app.module.js';
import { readConfig } from '../../src/config.js';
import { setUp } from '../../src/set-up.js';
import { createNestApp } from './app.js';
import { clientFor } from './client.js';
import { emptyDatabase } from './empty-database.js';

/** The demo on an empty database of its own, for the surrounding `describe`. Paths start after `/api/v1`. */
export function useDemo(env = {}, platform = undefined) {
  const demo = clientFor(() => `${demo.origin}/api/v1`);
  let database;
  beforeAll(async () => {
    database = await emptyDatabase();
    demo.config = readConfig({
      DATABASE_URL: database.url,
      DATA_DIR: database.folder,
      ERROR_FORMAT: 'details',
      ...env,
    });
    demo.nest = setUp(await createNestApp(AppModule.register(demo.config), platform));
    await demo.nest.listen(0, '127.0.0.1');
    demo.origin = await demo.nest.getUrl();
  });
  afterAll(async () => {
    await demo.nest?.close();
    await database.drop();
  });
  return demo;
}
