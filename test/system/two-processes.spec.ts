import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { emptyDatabase, execute, provider } from '../support/empty-database.js';
import { buildDemo, spawnDemo } from './demo-process.js';

const CLIENTS = 50;
const ROUNDS = 6;
const COMMENTS = 3;

let database;
let demos = [];
beforeAll(async () => {
  const entry = buildDemo(provider);
  database = await emptyDatabase();
  demos = [spawnDemo(entry, database), spawnDemo(entry, database)];
  await Promise.all(demos.map(({ ready }) => ready));
}, 600_000);
afterAll(async () => {
  for (const demo of demos) await demo.kill();
  await database?.drop();
});

/** Every part of a write carries its mark, so that a mixture of two, or half of one, shows. */
const marked = (mark) => ({
  content: mark,
  comments: Array.from({ length: COMMENTS }, () => ({ text: mark })),
});
const isWhole = ({ content, comments }) =>
  comments.length === COMMENTS && comments.every(({ text }) => text === content);
const newPost = (slug, mark) => ({
  slug,
  title: `About ${slug}`,
  author: '/api/v1/users/1',
  ...marked(mark),
});

/** Has every client create, replace and count up in turn. Status 0 stands for a request that got no answer. */
async function run(name, targets, { halfway } = {}) {
  for (const slug of ['replaced', 'counted'])
    await targets[0].post('/posts', newPost(`${name}-${slug}`, 'first'));
  const steps = {
    create: (demo, mark, round) => demo.post('/posts', newPost(`${name}-${round}`, mark)),
    replace: (demo, mark) => demo.patch(`/posts/${name}-replaced`, marked(mark)),
    async count(demo, mark) {
      const read = await demo.get(`/posts/${name}-counted`);
      if (read.status !== 200) return read;
      const change = { ...marked(mark), views: Number(read.body.views) + 1 };
      return demo.patch(`/posts/${name}-counted`, change, { 'if-match': read.headers.get('etag') });
    },
  };
  const writes = [];
  async function client(_, id) {
    for (let round = 0; round < ROUNDS; round++) {
      const [kind, step] = Object.entries(steps)[(id + round) % 3];
      const target = id % targets.length;
      const mark = `${name} ${id}.${round}`;
      const { status = 0, body } = await step(targets[target], mark, round).catch(() => ({}));
      if (writes.push({ kind, target, mark, status, body }) === (CLIENTS * ROUNDS) / 2) await halfway?.();
    }
  }
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return writes;
}

/** `inDoubt` tells the writes whose client cannot know whether they were committed. */
async function expectNothingLost(name, writes, inDoubt = () => false) {
  const allowed = { create: [201, 400], replace: [200], count: [200, 412] };
  // On a slow machine a write can run out of time behind the others. It must then leave no trace.
  const isRefused = ({ status }) => status === 503;
  expect(
    writes.filter(
      (write) => !allowed[write.kind].includes(write.status) && !isRefused(write) && !inDoubt(write),
    ),
  ).toEqual([]);

  const done = writes.filter(({ status }) => status === 200 || status === 201);
  expect(done.filter(({ body, mark }) => body.content !== mark || !isWhole(body))).toEqual([]);
  const possible = new Set([...done, ...writes.filter(inDoubt)].map(({ mark }) => mark));
  const stored = async (slug) => (await demos[0].get(`/posts/${slug}`)).body;
  for (const slug of ['replaced', 'counted', ...Array(ROUNDS).keys()]) {
    const post = await stored(`${name}-${slug}`);
    // Every attempt to create it may have fallen into the failure.
    if (post.detail?.code === 'not_found') continue;
    expect([slug, isWhole(post), possible.has(post.content)]).toEqual([slug, true, true]);
  }
  for (const { body } of done.filter(({ kind }) => kind === 'create'))
    expect((await stored(body.slug)).content).toBe(body.content);

  const counts = done.filter(({ kind }) => kind === 'count').map(({ body }) => body.views);
  expect([counts.length > 0, new Set(counts).size]).toEqual([true, counts.length]);
  const unexplained = Number((await stored(`${name}-counted`)).views) - counts.length;
  expect(unexplained).toBeGreaterThanOrEqual(0);
  expect(unexplained).toBeLessThanOrEqual(
    writes.filter((write) => write.kind === 'count' && inDoubt(write)).length,
  );
}

test('two processes lose nothing under fifty clients', async () => {
  const writes = await run('calm', demos);
  await expectNothingLost('calm', writes);
  expect(writes.filter(({ status }) => status === 503)).toEqual([]);
}, 300_000);

test('nor when one of them is killed', async () => {
  const writes = await run('killed', demos, { halfway: demos[1].kill });
  await expectNothingLost('killed', writes, ({ target, status }) => target === 1 && status === 0);
  expect(writes.some(({ status }) => status === 0)).toBe(true);
}, 300_000);

if (provider === 'postgresql') {
  const cutConnections = () =>
    execute(
      database.url,
      'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()',
    );

  test('the survivor answers 503 at worst when its connections are cut, and recovers', async () => {
    let cut;
    const halfway = async () => (cut = await cutConnections());
    const writes = await run('cut', [demos[0]], { halfway });
    expect(cut.length).toBeGreaterThan(0);
    await expectNothingLost('cut', writes, ({ status }) => status === 503);
    await expectNothingLost('after', await run('after', [demos[0]]));
  }, 300_000);

  test('it also outlives cuts that meet a connection as it opens', async () => {
    const [demo] = demos;
    await demo.post('/posts', newPost('often-cut', 'first'));
    const statuses = new Set();
    let isCutting = true;
    const clients = Array.from({ length: 30 }, async (_, id) => {
      while (isCutting && !statuses.has(0)) {
        const { status = 0 } = await demo.patch('/posts/often-cut', marked(`client ${id}`)).catch(() => ({}));
        statuses.add(status);
      }
    });
    for (let cuts = 0; cuts < 100 && !statuses.has(0); cuts++) await sleep(50).then(cutConnections);
    isCutting = false;
    await Promise.all(clients);
    expect([...statuses].filter((status) => status !== 200)).toEqual([503]);
    expect(isWhole((await demo.get('/posts/often-cut')).body)).toBe(true);
  }, 300_000);
}
