import { fork } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { buildSync } from 'esbuild';
import { clientFor } from '../support/client.js';
import { provider } from '../support/database.js';
import { times, useLibrary } from '../writes/support.js';

const db = useLibrary();

function startHost() {
  const outfile = `build/write-host/${provider}.mjs`;
  buildSync({
    entryPoints: ['test/system/write-host.ts'],
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    alias: {
      '#generated': `./build/generated/${provider}/test`,
      'nest-serializers': './libs/serializers/src/index.ts',
    },
  });
  return fork(outfile, [db.url], { execArgv: ['--max-old-space-size=512'] });
}

test('a heap of 512 MB holds an input at the limit, and the worst of bodies', async () => {
  const child = startHost();
  const exited = once(child, 'exit');
  try {
    const [url] = await Promise.race([once(child, 'message'), exited]);
    const app = clientFor(() => url);
    const form = app.with({ 'content-type': 'application/x-www-form-urlencoded' });
    const chapters = times(58, (position) => ({ position, title: 'x' }));
    const books = times(1000, (index) => ({ title: `b${index}`, author: 1, chapters }));
    const responses = [
      await app.post('/books', books),
      await app.post('/books', { unknown: times(690_000, () => ({})) }),
      await form.post('/books', 'a&'.repeat(1_000_000)),
      await form.post('/books', times(30_000, (index) => index + '.a'.repeat(30)).join('&')),
    ];
    expect(responses.map(({ status }) => status)).toEqual([201, 400, 400, 413]);
    expect(await db.prisma.chapter.count()).toBe(58_000);
  } finally {
    child.kill();
    await exited;
  }
}, 400_000);
