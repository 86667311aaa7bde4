import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { clientFor } from '../support/client.js';
import { emptyDatabase } from '../support/empty-database.js';

test('`npm run example:conduit` alone serves the API, on an empty database and again on the same', async () => {
  const database = await emptyDatabase();
  const user = { username: 'ann', email: 'ann@example.com', password: 'open sesame' };
  const statusOf = async (path) => {
    const env = { ...process.env, PORT: '0', DATABASE_URL: database.url };
    const child = spawn('npm', ['run', 'example:conduit'], { env, stdio: ['ignore', 'pipe', 'inherit'] });
    const exited = once(child, 'exit');
    let log = '';
    const url = await new Promise((resolve, reject) => {
      child.stdout.on('data', (chunk) => {
        const found = /Conduit is at (\S+)\n/.exec((log += chunk));
        if (found) resolve(found[1]);
      });
      exited.then(() => reject(new Error(`Conduit ended:\n${log}`)));
    });
    try {
      return (await clientFor(() => url).post(path, { user })).status;
    } finally {
      child.kill();
      await exited;
    }
  };
  try {
    expect([await statusOf('/users'), await statusOf('/users/login')]).toEqual([201, 200]);
  } finally {
    await database.drop();
  }
}, 400_000);
