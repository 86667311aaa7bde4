import { fork } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { build } from 'esbuild';
import { folder, stock, useDatabase } from '../cost/reads.js';

const at = (path) => fileURLToPath(new URL(path, import.meta.url));
const script = at(`../../build/small-heap-${process.pid}.mjs`);

describe('in a heap of 512 MB, with 50 projects of 5,000 tasks and labels', () => {
  const db = useDatabase();
  let server;
  let url;

  beforeAll(async () => {
    await stock(db, Array(50).fill(5000));
    await build({
      entryPoints: [at('small-heap.script.ts')],
      outfile: script,
      bundle: true,
      format: 'esm',
      platform: 'node',
      packages: 'external',
      alias: {
        'nest-serializers': at('../../libs/serializers/src/index.ts'),
        'generated-models': `${folder}/models.mjs`,
      },
      tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    });
    server = fork(script, [folder, db.url], { execArgv: ['--max-old-space-size=512'] });
    [url] = await once(server, 'message');
  }, 120_000);

  afterAll(() => {
    server?.kill();
    rmSync(script, { force: true });
  });

  const statusOf = async (path) => {
    const response = await fetch(url + path);
    await response.arrayBuffer();
    return response.status;
  };

  test.each([
    ['/projects?page_size=50&fields=lastTasks,lastLabels', 200],
    ['/projects?page_size=50&fields=labels', 400],
    ['/projects?page_size=50&fields=tasks&expand=tasks', 400],
    ['/tasks?expand=project.tasks.project.tasks', 400],
    ['/projects?page_size=19&fields=tasks&expand=tasks', 200],
  ])('%s is answered with %i', async (path, status) => expect(await statusOf(path)).toBe(status), 60_000);

  test('other requests are served all through a long read', async () => {
    let isDone = false;
    const long = statusOf('/projects?page_size=19&fields=labels').finally(() => (isDone = true));
    let served = 0;
    for (; !isDone; served++) await (await fetch(`${url}/tasks/100001`)).text();
    expect(await long).toBe(200);
    expect(served).toBeGreaterThan(3);
  }, 60_000);

  test('a search for an underscore across a relation is answered', async () => {
    expect(await statusOf('/projects?search=_&fields=id')).toBe(200);
  }, 60_000);
});
