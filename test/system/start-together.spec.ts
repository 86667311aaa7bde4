import { expect, test } from 'vitest';
import { emptyDatabase, provider } from '../support/empty-database.js';
import { buildDemo, spawnDemo } from './demo-process.js';

test('two demo processes that start at once on an empty database migrate and seed it once, and share it', async () => {
  const entry = buildDemo(provider);
  const database = await emptyDatabase();
  const demos = [spawnDemo(entry, database), spawnDemo(entry, database)];
  try {
    await Promise.all(demos.map(({ ready }) => ready));
    const writes = Array.from({ length: 40 }, (_, at) =>
      demos[at % 2].post('/roles', { title: `Role ${at}` }),
    );
    expect((await Promise.all(writes)).map(({ status }) => status)).toEqual(Array(40).fill(201));
    for (const demo of demos) {
      expect([(await demo.get('/users')).body.count, (await demo.get('/roles')).body.length]).toEqual([
        4, 42,
      ]);
    }
  } finally {
    for (const demo of demos) await demo.kill();
    await database.drop();
  }
}, 600_000);
