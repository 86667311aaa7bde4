import { beforeEach, describe, expect, test } from 'vitest';
import { Controller } from '@nestjs/common';
import {
  Action,
  ModelViewSet,
  OnCreate,
  Serializers,
  ValidateField,
  ValidationError,
} from 'nest-serializers';
import { useApp } from '../support/app.js';
import { provider } from '../support/schema.js';
import { BookDto, fail, logBook, shelf, TagDto, titles, viewset } from './support.js';

const db = shelf.useDatabase();
const log = logBook();
let sent;
let inHook;
let conflicts;
beforeEach(async () => {
  sent = [];
  inHook = undefined;
  conflicts = log.errors.length = 0;
  await db.clear();
});

/** Notes the title, along with how many such rows another connection can see by then. */
const send = (ctx, title, note = title) =>
  ctx.afterCommit(async () => sent.push([note, await db.prisma.book.count({ where: { title } })]));

class Saving extends BookDto {
  @OnCreate()
  async hook(data, ctx, save) {
    send(ctx, data.title);
    const row = await save(data);
    await inHook?.(ctx);
    return row;
  }
}

class Checking extends BookDto {
  @ValidateField('title')
  check(title, ctx) {
    send(ctx, title);
    if (title === 'bad') throw new ValidationError('No.');
  }
}

@Controller('early')
class Early extends ModelViewSet(BookDto, { name: 'early' }) {
  create(ctx) {
    send(ctx, 'A', 'before');
    return super.create(ctx);
  }

  @Action({ detail: false, method: 'post' })
  async own(ctx) {
    send(ctx, 'A');
    await ctx.db.book.create({ data: { title: 'A' } });
    return {};
  }

  @Action({ detail: false })
  peek(ctx) {
    let ran = false;
    ctx.afterCommit(() => (ran = true));
    return { ran };
  }
}

const conflict = () => Object.assign(new Error('Conflict'), { code: 'P2034', clientVersion: '7' });
const app = useApp(() => ({
  prisma: db.prisma.$extends({
    query: {
      book: { create: ({ args, query }) => (conflicts-- > 0 ? Promise.reject(conflict()) : query(args)) },
    },
  }),
  controllers: [viewset('saving', Saving, { bulk: true }), viewset('checking', Checking), Early],
  configure: log.listen,
}));
const twice = [{ title: 'x' }, { title: 'x' }];

describe('registered in a save hook', () => {
  test('it runs after the commit, in order', async () => {
    await app.post('/saving', [{ title: 'A' }, { title: 'B' }]);
    expect(sent).toEqual([
      ['A', 1],
      ['B', 1],
    ]);
  });

  test('it never runs if the write is undone', async () => {
    inHook = () => fail();
    expect([(await app.post('/saving', { title: 'A' })).status, sent]).toEqual([500, []]);
  });

  test('one that throws is logged, and the request and the next callback go on', async () => {
    inHook = (ctx) => {
      ctx.afterCommit(() => fail('No mail'));
      send(ctx, 'A', 'next');
    };
    expect((await app.post('/saving', { title: 'A' })).status).toBe(201);
    expect([sent, log.errors]).toEqual([
      [
        ['A', 1],
        ['next', 1],
      ],
      [expect.stringContaining('No mail')],
    ]);
  });

  test('it may write', async () => {
    inHook = (ctx) =>
      ctx.afterCommit(() => app.of(TagDto).save([{ label: 'a' }, { label: 'b' }], { context: ctx }));
    await app.post('/saving', { title: 'A' });
    expect(await db.prisma.tag.count()).toBe(2);
  });

  test("it is dropped with a savepoint of the app's own", async () => {
    inHook = (ctx) => ctx.db.$transaction(async () => fail(send(ctx, 'A', 'inner'))).catch(() => undefined);
    await app.post('/saving', { title: 'A' });
    expect(sent).toEqual([['A', 1]]);
  });
});

describe('registered in validation', () => {
  test.each([
    ['one statement', {}],
    ['a transaction', { chapters: [{ title: 'x' }] }],
  ])('it runs once after %s that was tried again', async (_, more) => {
    conflicts = 2;
    expect((await app.post('/checking', { title: 'A', ...more })).status).toBe(201);
    expect(sent).toEqual([['A', 1]]);
  });

  test('it never runs if the input or the write is refused', async () => {
    expect((await app.post('/checking', { title: 'bad' })).status).toBe(400);
    conflicts = 9;
    expect([(await app.post('/checking', { title: 'A' })).status, sent]).toEqual([503, []]);
  });

  test('it waits for the save of that very data', async () => {
    const books = app.of(Checking);
    const [first, second] = [await books.validate({ title: 'A' }), await books.validate({ title: 'B' })];
    await books.validate({ title: 'never saved' });
    expect(sent).toEqual([]);
    await books.save(second.data);
    await expect(books.save(first.data, { extra: { chapters: twice } })).rejects.toThrow();
    expect(sent).toEqual([['B', 1]]);
  });

  test('a copy of the data will do, under the same ctx', async () => {
    inHook = async (context) => {
      const { data } = await app.of(Checking).validate({ title: 'B' }, { context });
      await app.of(Checking).save({ ...data }, { context });
    };
    await app.post('/saving', { title: 'A' });
    expect(sent).toEqual([
      ['A', 1],
      ['B', 1],
    ]);
  });
});

describe('registered in an action', () => {
  test('before its write, it waits for that', async () => {
    expect([(await app.post('/early', {})).status, sent]).toEqual([400, []]);
    await app.post('/early', { title: 'A' });
    expect(sent).toEqual([['before', 1]]);
  });

  test("that writes by itself, it waits for the action's success", async () => {
    await app.post('/early/own');
    expect([(await app.post('/early/own')).status, sent]).toEqual([500, [['A', 1]]]);
  });

  test('that only reads, it runs at once', async () => {
    expect((await app.get('/early/peek')).body).toEqual({ ran: true });
  });
});

describe.each([
  ["the caller's transaction", (work) => db.prisma.$transaction(work, { timeout: 30_000 })],
  ['Serializers.transaction', (work) => app.nest.get(Serializers).transaction(work)],
])('in %s', (_, transaction) => {
  const save = (tx, title, chapters) =>
    app.of(Saving).save({ title, ...(chapters && { chapters }) }, { db: tx });

  test('it waits for the commit, unless its own savepoint was undone', async () => {
    await transaction(async (tx) => {
      await expect(tx.$transaction((inner) => save(inner, 'A').then(() => fail()))).rejects.toThrow('Undone');
      await save(tx, 'B');
      await expect(save(tx, 'C', twice)).rejects.toThrow();
      await tx.$transaction((inner) => save(inner, 'D'));
      await expect(tx.$transaction(() => fail())).rejects.toThrow('Undone');
      expect(sent).toEqual([]);
    });
    expect(sent).toEqual([
      ['B', 1],
      ['D', 1],
    ]);
  });

  test('it never runs after a rollback', async () => {
    await expect(transaction((tx) => save(tx, 'A').then(() => fail()))).rejects.toThrow('Undone');
    await transaction(async () => undefined);
    expect(sent).toEqual([]);
  });

  test('it runs just when the row stays, where the caller swallows an error', async () => {
    await transaction(async (tx) => {
      await save(tx, 'A');
      await tx.book.create({ data: { title: 'A' } }).catch(() => undefined);
    });
    // PostgreSQL turns such a commit into a rollback.
    expect([await titles(db.prisma.book), sent]).toEqual(
      provider === 'postgresql' ? [[], []] : [['A'], [['A', 1]]],
    );
  });
});

test("a caller's own value under the name wins", async () => {
  const seen = [];
  class Peeking extends TagDto {
    @ValidateField('label')
    async peek(label, ctx) {
      seen.push(ctx.afterCommit);
      if (label === 'outer') await app.of(Peeking).validate({ label: 'inner' }, { context: ctx });
    }
  }
  await app.of(Peeking).validate({ label: 'outer' }, { context: { afterCommit: 'mine' } });
  expect(seen).toEqual(['mine', 'mine']);
});
