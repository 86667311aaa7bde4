import assert from 'node:assert/strict';
import { connect } from '../database.js';
import { print } from '../measure.js';
import { startChild } from '../processes.js';
import { type Comment, newComments, seedTasks, times, UPDATES } from '../tasks.js';
import { type Outcome, sendBesideOthers } from '../waits.js';

const TASKS = 1000;
/** The comments or labels of each task: what users bring, and the most that the default limits admit. */
const sizesFor = (url: string): number[] => [10, url.startsWith('file:') ? 14 : 59];

function write(base: string, method: string, input: unknown, path = '/tasks'): Promise<Outcome> {
  const headers = { 'content-type': 'application/json' };
  return sendBesideOthers(base, path, { method, headers, body: JSON.stringify(input) });
}

async function withHooks(base: string): Promise<void> {
  const tasks = times(TASKS, () => ({ title: 'New', comments: newComments(10) }));
  const created = await write(base, 'POST', tasks, '/hooked');
  print(`Creating with a hook, ${TASKS} × 10`, created.text);
  const changed = (created.body as { id: number; comments: Comment[] }[]).map(({ id, comments }) => ({
    id,
    comments: comments.map((each) => ({ ...each, text: 'Changed' })),
  }));
  print(`Changing with a hook, ${TASKS} × 10`, (await write(base, 'PATCH', changed, '/hooked')).text);
}

/** Bulk writes of 1,000 rows with children, to a server whose heap has 512 MB. */
export async function largeWrites(url: string): Promise<void> {
  const prisma = connect(url);
  const sizes = sizesFor(url);
  const most = Math.max(...sizes);
  await seedTasks(prisma, url, most);
  const server = await startChild<string>('server.js', ['tasks', url], ['--max-old-space-size=512']);
  const create = async (count: number): Promise<Outcome> => {
    await prisma.task.deleteMany();
    const tasks = times(TASKS, () => ({ title: 'New', comments: newComments(count) }));
    return write(server.first, 'POST', tasks);
  };
  // The first one also compiles the code.
  await create(1);
  for (const count of sizes) {
    const label = (work: string): string => `${work}, ${TASKS} × ${count}`;
    print(label('Creating'), (await create(count)).text);
    for (const [work, update] of Object.entries(UPDATES)) {
      const created = await create(count);
      assert.equal(created.status, 201);
      const tasks = created.body as { id: number; comments: Comment[] }[];
      const input = tasks.map(({ id, comments }) => ({ id, ...update(comments) }));
      print(label(work), (await write(server.first, 'PATCH', input)).text);
    }
  }
  // Each comment takes the position of the next, so they cannot all be updated at once.
  await prisma.task.deleteMany();
  const lists = await write(
    server.first,
    'POST',
    times(11, () => ({ title: 'New', comments: newComments(1000) })),
  );
  const shifted = (lists.body as { id: number; comments: Comment[] }[]).map(({ id, comments }) => ({
    id,
    comments: comments.map((each) => ({ ...each, position: each.position + 1 })),
  }));
  print('Shifting, 11 × 1000', (await write(server.first, 'PATCH', shifted)).text);
  await withHooks(server.first);
  print(`Past the limit, ${TASKS} × 150`, (await create(150)).text);
  print('Peak memory of the server', `${(Number(await server.ask()) / 2 ** 20).toFixed(0)} MiB`);
  await server.stop();
  await prisma.$disconnect();
}
