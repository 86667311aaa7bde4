import { expect, test } from 'vitest';
import { AppModule } from '../../src/app.module.js';
import { readConfig } from '../../src/config.js';
import { setUp } from '../../src/set-up.js';
import { createNestApp } from '../support/app.js';
import { emptyDatabase } from '../support/empty-database.js';
import { keepingLogger } from '../support/report.js';

test('the demo starts without a warning', async () => {
  const database = await emptyDatabase();
  const config = readConfig({ DATABASE_URL: database.url, DATA_DIR: database.folder });
  const nest = setUp(await createNestApp(AppModule.register(config)));
  const logs = [];
  nest.useLogger(keepingLogger(logs));
  try {
    await nest.init();
  } finally {
    await nest.close();
    await database.drop();
  }
  expect(logs).toEqual([]);
});
