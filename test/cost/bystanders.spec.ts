import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { PrismaClient } from '#generated/prisma/client.js';
import { beforeEach, describe, expect, test } from 'vitest';
import { OnCreate, ValidationError } from 'nest-serializers';
import { adapterFor } from '../../src/database/adapter.js';
import { diceFor, seedsIn } from '../schemas/random/dice.js';
import { startApp, useApp } from '../support/app.js';
import { models, provider } from '../support/database.js';
import { column, dto, times, useLibrary, viewset } from '../writes/support.js';

// What other requests meet during a long write. On a server they have connections of their own, and the same has to hold.

const ROWS = 200;
/** Stands for some milliseconds of computing. */
const compute = (time) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, time);
const shelves = (count, name = 'new') => times(count, (index) => ({ name: `${name} ${index}` }));

let onSave;

class Shelf extends dto(models.Shelf, ['id', 'name']) {
  @OnCreate()
  async slowly(data, ctx, save) {
    const row = await save(data);
    await onSave(ctx, row);
    return row;
  }
}
const Tag = dto(models.Tag, ['id', 'label']);
const controllers = [viewset('shelves', Shelf, { bulk: true }), viewset('tags', Tag)];

/**
 * Has `write` save rows slowly for as long as `meanwhile` takes, and then `atEnd` is its next step. It fails if
 * `meanwhile` had to wait for the write. That begins outside of the write, as another request does.
 */
async function beside(write, meanwhile, atEnd = () => undefined) {
  const started = resolvers();
  let [saved, isDone, hasEnded] = [0, false, false];
  onSave = (ctx) => {
    saved++;
    started.resolve();
    if (!isDone) return compute(40);
    if (hasEnded) return;
    hasEnded = true;
    return atEnd(ctx);
  };
  const other = started.promise
    .then(nextTurn)
    .then(meanwhile)
    .finally(() => {
      isDone = true;
      expect(saved).toBeLessThan(ROWS);
    });
  return Promise.all([write(shelves(ROWS)), other]);
}

function resolvers() {
  let resolve;
  return { promise: new Promise((given) => (resolve = given)), resolve };
}

const refuse = () => {
  throw new ValidationError('No.');
};

const connections = { opened: 0, closed: 0 };
const counted = (adapter) => {
  const connect = adapter.connect.bind(adapter);
  adapter.connect = async () => {
    const connection = await connect();
    const dispose = connection.dispose.bind(connection);
    connections.opened++;
    connection.dispose = () => (connections.closed++, dispose());
    return connection;
  };
  return adapter;
};
const db = useLibrary((url) => ({ adapter: counted(adapterFor(url)) }));
const app = useApp({ db, controllers });
const post = (rows) => app.post('/shelves', rows);
const labels = () => column(db.prisma.tag, 'label');
beforeEach(() => void Object.assign(connections, { opened: 0, closed: 0 }));

/** An app on a copy of the tables that the tests use, which is not in WAL mode. */
async function withOtherDatabase(url, work) {
  const prisma = new PrismaClient({ adapter: adapterFor(url) });
  const tables = await db.prisma.$queryRaw`SELECT sql FROM sqlite_master WHERE name IN ('Shelf', 'Tag')`;
  for (const { sql } of tables) await prisma.$executeRawUnsafe(sql);
  const other = await startApp({ prisma, controllers });
  await work(other, prisma).finally(() => other.close().then(() => prisma.$disconnect()));
}

test('other requests read what has been committed, and bad input is refused', async () => {
  const [written, [list, row, missing, refused]] = await beside(post, () =>
    Promise.all([
      app.get('/shelves'),
      app.get('/tags/1'),
      app.get('/tags/9'),
      app.post('/tags', { label: 'red' }),
    ]),
  );
  expect([list.body, row.body, missing.status]).toEqual([[], { id: 1, label: 'red' }, 404]);
  expect(refused.codes).toEqual({ label: ['unique'] });
  expect([written.status, (await app.get('/shelves')).body.length]).toEqual([201, ROWS]);
});

test("the app's own reads are answered, through its extensions and into its log", async () => {
  const { prisma } = db;
  const extended = prisma.$extends({
    query: { tag: { findMany: ({ args, query }) => query({ ...args, where: { id: 2 } }) } },
    result: { tag: { loud: { needs: { label: true }, compute: ({ label }) => label.toUpperCase() } } },
  });
  let results;
  const read = async () => {
    results = await Promise.all([
      prisma.shelf.count(),
      ...[1, 2].map((id) => prisma.tag.findUnique({ where: { id } }).then(({ label }) => label)),
      prisma.tag.findUniqueOrThrow({ where: { id: 9 } }).catch(({ code }) => code),
      prisma.tag.aggregate({ _max: { id: true } }).then(({ _max }) => _max.id),
      prisma.author.findUnique({ where: { id: 1 } }).books(),
      extended.tag.findMany().then((rows) => rows.map(({ loud }) => loud)),
      prisma.$queryRaw`SELECT 'raw' AS word`,
    ]);
  };
  const [, log] = await beside(post, () => db.queriesOf(read));
  expect(results).toEqual([0, 'red', 'blue', 'P2025', 2, [], ['BLUE'], [{ word: 'raw' }]]);
  expect(log).toContain("SELECT 'raw' AS word");
});

test('the write itself reads its own rows', async () => {
  let seen;
  await beside(
    post,
    () => app.get('/tags'),
    async (ctx) => (seen = await ctx.db.shelf.count()),
  );
  expect(seen).toBeGreaterThan(0);
});

test("others read during a write in a transaction of the app's", async () => {
  const write = (rows) =>
    db.prisma.$transaction((tx) => app.of(Shelf).save(rows, { db: tx }), { timeout: 60_000 });
  const [saved, list] = await beside(write, () => app.get('/shelves'));
  expect([saved.length, list.body]).toEqual([ROWS, []]);
});

test('the writes of others outlast its rollback', async () => {
  const { prisma } = db;
  let others;
  const send = async () => {
    others = Promise.all([
      app.post('/tags', { label: 'route' }),
      prisma.tag.create({ data: { label: 'plain' } }),
      prisma.tag.update({ where: { id: 1 }, data: { label: 'changed', books: { set: [] } } }),
      prisma.$transaction([prisma.tag.create({ data: { label: 'array' } })]),
      prisma
        .$transaction(['undone', 'blue'].map((label) => prisma.tag.create({ data: { label } })))
        .catch(({ code }) => expect(code).toBe('P2002')),
      prisma.$transaction((tx) => tx.tag.create({ data: { label: 'function' } })),
      provider === 'sqlite'
        ? prisma.$queryRaw`WITH one AS (SELECT 'raw') INSERT INTO Tag (label) SELECT * FROM one RETURNING id`
        : prisma.tag.create({ data: { label: 'raw' } }),
    ]);
    await app.get('/tags');
  };
  expect((await beside(post, send, refuse))[0].status).toBe(400);
  await others;
  expect((await labels()).sort().join(' ')).toBe('array blue changed function plain raw route');
  expect(await db.prisma.shelf.count()).toBe(0);
});

test('writes that have waited do not land in the transactions of each other', async () => {
  const { prisma } = db;
  let others;
  const send = async () => {
    const failing = prisma.$transaction(
      ['undone', 'red'].map((label) => prisma.tag.create({ data: { label } })),
    );
    const inTurn = async () => {
      await nextTurn();
      for (const label of 'xyz') await prisma.tag.create({ data: { label } });
    };
    others = Promise.all([failing.catch(({ code }) => code), inTurn()]);
    await app.get('/tags');
  };
  await beside(post, send);
  expect([(await others)[0], await labels()]).toEqual(['P2002', ['red', 'blue', 'x', 'y', 'z']]);
});

test('a write that a hook has put off outlasts the rollback', async () => {
  let later;
  let saved = 0;
  onSave = () => {
    compute(20);
    if (++saved === 15) later = sleep(0).then(() => db.prisma.tag.create({ data: { label: 'later' } }));
    if (saved === 20) refuse();
  };
  expect((await post(shelves(20))).status).toBe(400);
  await later;
  expect(await labels()).toContain('later');
});

test.runIf(provider === 'sqlite')("a transaction of the app's waits beyond its maxWait", async () => {
  let own;
  const send = async () => {
    own = db.prisma.$transaction((tx) => tx.shelf.count(), { maxWait: 100 });
    await sleep(300);
  };
  await beside(post, send);
  expect(await own).toBe(ROWS);
});

test.each(seedsIn(process.env.TEST_SEEDS ?? '1-2'))(
  'no read sees half a write, and none is lost (seed %i)',
  async (seed) => {
    const dice = diceFor(seed);
    const size = 30;
    // A write takes from no time to well past the point where it counts as long, and may fail at its last row.
    onSave = (_, { name }) => {
      const [, time, fails, index] = name.split(' ');
      compute(Number(time));
      if (fails === 'true' && Number(index) === size - 1) refuse();
    };
    const expected = { shelves: 0, tags: 2 };
    const steps = [
      async (at) => {
        const fails = dice.chance(0.4);
        const { status } = await post(shelves(size, `${at} ${dice.pick([0, 5, 15])} ${fails}`));
        expect(status).toBe(fails ? 400 : 201);
        if (!fails) expected.shelves += size;
      },
      async () => expect((await app.get('/shelves')).body.length % size).toBe(0),
      async () => {
        const least = expected.shelves;
        const count = await db.prisma.shelf.count();
        expect([count % size, count >= least]).toEqual([0, true]);
      },
      async (at) => {
        const { id } = await db.prisma.tag.create({ data: { label: `own ${at}` } });
        expect(await db.prisma.tag.count({ where: { id, label: `own ${at}` } })).toBe(1);
        expected.tags++;
      },
      async (at) => {
        const creates = [`undone ${at}`, 'red'].map((label) => db.prisma.tag.create({ data: { label } }));
        await expect(db.prisma.$transaction(creates)).rejects.toMatchObject({ code: 'P2002' });
      },
      async (at) => {
        await db.prisma.$transaction((tx) => tx.tag.create({ data: { label: `in one ${at}` } }));
        expected.tags++;
      },
      async (at) => {
        const { body } = await app.post('/tags', { label: `route ${at}` });
        expect((await app.get(`/tags/${body.id}`)).body).toEqual(body);
        expected.tags++;
      },
    ];
    const clients = times(4, () => times(8, () => [dice.pick(steps), dice.pick([0, 20, 100])]));
    await Promise.all(
      clients.map(async (planned, client) => {
        for (const [index, [step, pause]] of planned.entries())
          await sleep(pause).then(() => step(`${client}.${index}`));
      }),
    );
    expect({ shelves: await db.prisma.shelf.count(), tags: await db.prisma.tag.count() }).toEqual(expected);
  },
);

describe.runIf(provider === 'sqlite')('the second connection', () => {
  test('is opened once, and closed when the write ends', async () => {
    await beside(post, async () => [await app.get('/tags'), await app.get('/tags')]);
    await expect.poll(() => connections).toEqual({ opened: 1, closed: 1 });
  });

  test('is not opened if nobody reads', async () => {
    onSave = () => compute(10);
    expect((await post(shelves(40))).status).toBe(201);
    expect(connections.opened).toBe(0);
  });

  test("leaves a read that fails to the client's own connection", async () => {
    let failing;
    await beside(post, async () => {
      failing = db.prisma.$queryRaw`SELECT * FROM nowhere`.catch(({ message }) => message);
      await app.get('/tags');
      await app.get('/tags');
    });
    expect(await failing).toContain('no such table');
  });

  test('stays read-only after reads that Prisma would gather into a transaction', async () => {
    const find = (id) => db.prisma.tag.findUnique({ where: { id, books: { none: {} } } });
    const [, settings] = await beside(post, async () => {
      await Promise.all([find(1), find(2)]);
      return db.prisma.$queryRaw`SELECT query_only, timeout FROM pragma_query_only, pragma_busy_timeout`;
    });
    expect(Object.values(settings[0]).map(Number)).toEqual([1, 0]);
  });

  test.each([
    ['the same file keeps the write from giving way', (url) => url, false],
    ['another file does not', (url) => `${url}.other`, true],
  ])('a provider with a second client of %s', async (_, urlOf, givesWay) => {
    const client = new PrismaClient({ adapter: adapterFor(urlOf(db.url)) });
    const strict = new Proxy({}, { get: (_, name) => (name === '$transaction' ? refuse : refuse()) });
    const providers = [{ provide: 'OTHER', useValue: { strict, client } }];
    const other = await startApp({ db, controllers, providers });
    let [saved, savedAtTurn] = [0];
    onSave = () => {
      compute(20);
      if (++saved === 15) savedAtTurn = nextTurn().then(() => saved);
    };
    await other.of(Shelf).save(shelves(20)).finally(other.close);
    expect((await savedAtTurn) < 20).toBe(givesWay);
  });

  test('serves a database that is not in WAL mode, until the write locks readers out', () =>
    withOtherDatabase(`${db.url}.journal`, async (other) => {
      const spilled = resolvers();
      const late = spilled.promise.then(() => other.get('/tags'));
      const spill = async (ctx) => {
        await ctx.db.$executeRaw`INSERT INTO Tag (label) VALUES (hex(zeroblob(12000000)))`;
        await ctx.db.$executeRaw`DELETE FROM Tag`;
        spilled.resolve();
      };
      const write = (rows) => other.post('/shelves', rows);
      const [written, early] = await beside(write, () => other.get('/shelves'), spill);
      expect([written.status, early.body, (await late).body]).toEqual([201, [], []]);
      expect((await other.get('/shelves')).body).toHaveLength(ROWS);
    }));
});

test.runIf(provider === 'sqlite')(
  'a transaction that a hook has set off waits beyond its maxWait too',
  async () => {
    let own;
    onSave = () => {
      own ??= db.prisma.$transaction((tx) => tx.shelf.count(), { maxWait: 50 });
      compute(20);
    };
    expect([(await post(shelves(15))).status, await own]).toEqual([201, 15]);
  },
);

test.runIf(provider === 'sqlite')(
  'others that take long get fewer turns, so that they cannot starve it',
  async () => {
    let [turns, isDone] = [0, false];
    const started = resolvers();
    const busy = async () => {
      await started.promise;
      for (; !isDone; turns++) await nextTurn().then(() => compute(50));
    };
    const others = busy();
    onSave = () => (started.resolve(), compute(5));
    await app
      .of(Shelf)
      .save(shelves(100))
      .finally(() => (isDone = true));
    await others;
    // With turns of 10 ms, there would be one for every two rows.
    expect(turns).toBeLessThan(30);
  },
);
