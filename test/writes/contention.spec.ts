import { beforeEach, describe, expect, test } from 'vitest';
import { PrismaClient } from '#generated/prisma/client.js';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { inspect } from 'node:util';
import { OnCreate, OnUpdate } from 'nest-serializers';
import { adapterFor } from '../../src/database/adapter.js';
import { useApp } from '../support/app.js';
import { models, provider } from '../support/database.js';
import { barrier, BookDto, column, dto, outcome, statuses, useLibrary, viewset } from './support.js';

// The demo's adapter would wait for SQLite's lock, and with it the test that is to release the lock.
const db = useLibrary((url) => (provider === 'sqlite' ? { adapter: new PrismaLibSql({ url }) } : {}));
const Tag = dto(models.Tag, ['id', 'label']);
const UNAVAILABLE = [503, { detail: 'unavailable' }];
let afterUpdate;
let hookCalls;
let inHook;
beforeEach(() => {
  afterUpdate = inHook = undefined;
  hookCalls = 0;
});

class Hooked extends Tag {
  @OnCreate()
  @OnUpdate()
  async count(data, _, save) {
    hookCalls++;
    const row = await save(data);
    await inHook?.(row);
  }
}

/** Reports the end of each update, however it went. */
const watched = () =>
  db.prisma.$extends({
    query: { tag: { update: ({ args, query }) => query(args).finally(() => afterUpdate?.()) } },
  });
const controllers = [
  viewset('tags', Tag, { bulk: true }),
  viewset('hooked', Hooked, { bulk: true }),
  viewset('books', BookDto),
];
const app = useApp(() => ({ prisma: watched(), controllers }));
const labels = () => column(db.prisma.tag, 'label');

if (provider === 'sqlite') {
  describe('while another process writes', () => {
    /** Takes the write lock on a connection of its own, and gives the way to let it go. */
    async function lock() {
      const other = new PrismaClient({ adapter: adapterFor(db.url) });
      await other.$executeRaw`BEGIN IMMEDIATE`;
      return async () => {
        await other.$executeRaw`COMMIT`;
        await other.$disconnect();
      };
    }

    async function labelsSeenByOthers() {
      const other = new PrismaClient({ adapter: adapterFor(db.url) });
      return column(other.tag, 'label').finally(() => other.$disconnect());
    }

    const WRITES = [
      ['one statement', () => app.patch('/tags/1', { label: 'pink' })],
      ['a transaction', () => app.patch('/tags', [{ id: 1, label: 'pink' }, { id: 2 }])],
    ];

    test.each(WRITES)('%s is tried again, and committed', async (_, write) => {
      const release = await lock();
      afterUpdate = () => ((afterUpdate = undefined), release());
      expect((await write()).status).toBe(200);
      expect(await labelsSeenByOthers()).toEqual(['pink', 'blue']);
    });

    test.each(WRITES)(
      '%s gives 503 after five attempts, and later writes are committed',
      async (_, write) => {
        const release = await lock();
        let attempts = 0;
        afterUpdate = () => attempts++;
        const response = await write();
        await release();
        expect([...outcome(response), response.headers.get('retry-after'), attempts]).toEqual([
          ...UNAVAILABLE,
          '1',
          5,
        ]);
        expect((await app.post('/tags', { label: 'one' })).status).toBe(201);
        expect(await labelsSeenByOthers()).toEqual(['red', 'blue', 'one']);
        expect((await app.post('/tags', [{ label: 'two' }, { label: 'three' }])).status).toBe(201);
      },
    );

    test('a hook is not run twice', async () => {
      const release = await lock();
      const response = await app.patch('/hooked/1', { label: 'pink' });
      await release();
      expect([...outcome(response), hookCalls]).toEqual([...UNAVAILABLE, 1]);
    });
  });
} else {
  describe('in a deadlock', () => {
    function cross(path) {
      const both = barrier();
      both.expect(2);
      afterUpdate = both.pass;
      return Promise.all(
        [
          [1, 2],
          [2, 1],
        ].map((ids, at) =>
          app.patch(
            path,
            ids.map((id) => ({ id, label: `${at}.${id}` })),
          ),
        ),
      );
    }

    test('the loser is tried again', async () => {
      expect(statuses(await cross('/tags'))).toEqual([200, 200]);
      expect((await labels()).join()).toMatch(/^(\d)\.1,\1\.2$/);
    });

    test('a loser whose hooks have run gets 503, and leaves nothing', async () => {
      const responses = await cross('/hooked');
      const loser = responses.find(({ status }) => status !== 200);
      expect([...outcome(loser), loser.headers.get('retry-after'), hookCalls]).toEqual([
        ...UNAVAILABLE,
        '1',
        4,
      ]);
      expect((await labels()).join()).toMatch(/^(\d)\.1,\1\.2$/);
    });
  });
}

describe('a hook that waits for its own transaction', () => {
  let logged;
  const hasty = useApp(() => ({
    db,
    controllers,
    options: { limits: { transactionTime: 1000 } },
    configure: (nest) =>
      nest.useLogger({ log() {}, warn() {}, error: (error) => logged.push(inspect(error)) }),
  }));

  test.each([
    ['through the injected client', ({ id }) => db.prisma.tag.updateMany({ where: { id }, data: { id } })],
    [
      'through a save on the injected client',
      ({ id }) => hasty.of(Tag).save({ label: 'red' }, { instance: { id, label: 'x' }, db: db.prisma }),
    ],
  ])('%s gives 503, and the log names the cause and the fix', async (_, query) => {
    logged = [];
    inHook = query;
    expect(outcome(await hasty.patch('/hooked/1', { label: 'pink' }))).toEqual(UNAVAILABLE);
    expect(logged).toEqual([
      expect.stringMatching(/limits\.transactionTime.*injected Prisma client.*ctx\.db/),
    ]);
    expect((await hasty.post('/tags', { label: 'next' })).status).toBe(201);
    expect(await labels()).toEqual(['red', 'blue', 'next']);
  });
});
