import { beforeEach, describe, expect, test } from 'vitest';
import { currentUser, ModelSerializer, OnCreate, Serializers } from 'nest-serializers';
import { startApp, startupError, useApp } from '../support/app.js';
import { loadSchema } from '../support/schema.js';
import { as, BookDto, fail, logBook, shelf, signIn, titles, viewset } from './support.js';

const other = await loadSchema(`
  model Book {
    id    Int    @id @default(autoincrement())
    title String @unique
  }

  model Invoice {
    id    Int @id @default(autoincrement())
    total Int
  }`);

const [main, a, b] = [shelf.useDatabase(), shelf.useDatabase(), shelf.useDatabase()];
const stored = async () => ({
  main: await titles(main.prisma.book),
  a: await titles(a.prisma.book),
  b: await titles(b.prisma.book),
});
let inHook;
beforeEach(async () => {
  inHook = undefined;
  for (const db of [main, a, b]) await db.clear();
});

class Hooked extends BookDto {
  @OnCreate()
  async hook(data, ctx, save) {
    const row = await save(data);
    await inHook?.(ctx);
    return row;
  }
}

describe.each([
  ['the same client each time', (client) => client],
  ['a new extended client each time', (client) => client.$extends({})],
])('a database for each tenant, with %s', (_, wrap) => {
  const app = useApp(() => ({
    db: main,
    options: { prismaFor: (ctx) => wrap({ a, b }[currentUser(ctx).org].prisma) },
    controllers: [viewset('books', BookDto), viewset('hooked', Hooked)],
    configure: signIn,
  }));
  const of = (org) => app.with({ 'x-org': org });
  const transaction = (...args) => app.nest.get(Serializers).transaction(...args);

  test('requests at the same time each reach their own', async () => {
    const sent = Array.from({ length: 40 }, (_, index) => ['ab'[index % 2], `${'ab'[index % 2]}${index}`]);
    const answers = await Promise.all(
      sent.map(([org, title]) => of(org).post('/books', { title, chapters: [{ title }] })),
    );
    expect(answers.map(({ body }) => body.chapters[0].title)).toEqual(sent.map(([, title]) => title));
    const own = (org) => sent.flatMap(([owner, title]) => (owner === org ? [title] : [])).sort();
    expect(await stored()).toEqual({ main: [], a: own('a'), b: own('b') });
    expect((await of('b').get('/books')).body.map(({ title }) => title).sort()).toEqual(own('b'));
  });

  test('what prismaFor throws is the answer', async () => {
    expect((await app.get('/books')).status).toBe(401);
  });

  test("a call for another tenant from a hook is outside the hook's transaction", async () => {
    inHook = async (ctx) => {
      await ctx.db.book.create({ data: { title: 'through ctx.db' } });
      await app.of(BookDto).save({ title: 'same tenant' }, as('a'));
      await app.of(BookDto).save({ title: 'no context' });
      await app.of(BookDto).save({ title: 'other tenant' }, as('b'));
      expect(await app.of(BookDto).findMany({}, as('b'))).toHaveLength(1);
      await fail();
    };
    await expect(app.of(Hooked).save({ title: 'first' }, as('a'))).rejects.toThrow('Undone');
    expect(await stored()).toEqual({ main: [], a: [], b: ['other tenant'] });
  });

  test("a call for the first tenant, from inside the second's transaction, finds its own again", async () => {
    const nested = () => transaction(() => app.of(BookDto).save({ title: 'inner' }, as('a')), as('b'));
    await expect(transaction(() => nested().then(() => fail()), as('a'))).rejects.toThrow('Undone');
    await transaction((db) => db.book.create({ data: { title: 'kept' } }), as('b'));
    expect(await stored()).toEqual({ main: [], a: [], b: ['kept'] });
  });

  test('the db option wins, and prismaFor is not asked', async () => {
    inHook = () => app.of(BookDto).save({ title: 'inner' });
    await app.of(Hooked).save({ title: 'outer' }, { db: b.prisma });
    expect(await stored()).toEqual({ main: [], a: [], b: ['inner', 'outer'] });
  });

  test("a write does not wait for another tenant's", async () => {
    let release;
    const entered = new Promise((resolve) => (inHook = () => new Promise((end) => resolve((release = end)))));
    const slow = of('a').post('/hooked', { title: 'slow' });
    await entered;
    expect((await of('b').post('/books', { title: 'quick', chapters: [] })).status).toBe(201);
    release();
    expect((await slow).status).toBe(201);
  });
});

describe('an extension for each tenant, on one database', () => {
  const forOrg = (org) =>
    main.prisma.$extends({
      query: { book: { create: ({ args, query }) => query({ ...args, data: { ...args.data, org } }) } },
    });
  const app = useApp(() => ({ db: main, options: { prismaFor: (ctx) => forOrg(ctx.user.org) } }));

  test("a call for another tenant joins the transaction, through that tenant's extension", async () => {
    inHook = (ctx) =>
      app
        .of(BookDto)
        .save({ title: 'inner' }, { context: { user: { org: 'y' } } })
        .then(() => ctx.end?.());
    await expect(
      app.of(Hooked).save({ title: 'outer' }, { context: { user: { org: 'x' }, end: fail } }),
    ).rejects.toThrow('Undone');
    expect(await main.prisma.book.count()).toBe(0);
    await app.of(Hooked).save({ title: 'outer' }, as('x'));
    const rows = await main.prisma.book.findMany({ orderBy: { id: 'asc' } });
    expect(rows.map(({ title, org }) => [title, org])).toEqual([
      ['outer', 'x'],
      ['inner', 'y'],
    ]);
  });
});

describe('what prismaFor gives', () => {
  const omitting = shelf.useDatabase(() => ({ omit: { book: { org: true } } }));
  const app = useApp(() => ({ db: main, options: { prismaFor: (ctx) => ctx.give() } }));
  const save = (give) => app.of(BookDto).save({ title: 'A' }, { context: { give } });

  test.each([
    ['nothing', () => undefined, 'prismaFor gave undefined, which is not a Prisma client'],
    ['another object', () => ({}), 'prismaFor gave object, which is not a Prisma client'],
    ['a promise', async () => a.prisma, 'prismaFor gave a promise'],
    ['a promise that fails', () => fail(), 'prismaFor gave a promise'],
    ['a client that omits more', () => omitting.prisma, 'omits Book.org'],
  ])('cannot be %s', async (_, give, message) => {
    await expect(save(give)).rejects.toThrow(message);
    expect(await stored()).toEqual({ main: [], a: [], b: [] });
  });

  test('is checked against the option prisma, which it therefore needs', async () => {
    expect(await startupError({ options: { prismaFor: () => a.prisma } })).toMatch('needs the option prisma');
    expect(await startupError({ db: main, options: { onBegin: 'sql' } })).toMatch('onBegin takes a function');
  });
});

describe('two schemas in one app', () => {
  const billing = other.useDatabase();
  class InvoiceDto extends ModelSerializer(other.models.Invoice, { fields: 'all' }) {}
  class OtherBookDto extends ModelSerializer(other.models.Book, { fields: 'all' }) {}
  const books = () => viewset('books', BookDto);

  test('work where prismaFor gives the client of each', async () => {
    const app = await startApp({
      db: main,
      options: {
        prismaFor: (ctx) => (ctx.request.url.startsWith('/billing') ? billing : main).prisma,
        scopes: { Invoice: { total: { gt: 0 } } },
      },
      controllers: [books(), viewset('billing-invoices', InvoiceDto), viewset('billing-books', OtherBookDto)],
    });
    await app.post('/books', { title: 'main' });
    await app.post('/billing-books', { title: 'billing' });
    const invoice = await app.post('/billing-invoices', { total: 5 });
    const astray = app
      .of(OtherBookDto)
      .save({ title: 'x' }, { context: { request: { url: '/', headers: {} } } });
    await expect(astray).rejects.toThrow('Book comes from another schema');
    await app.close();
    expect([invoice.status, await titles(main.prisma.book), await titles(billing.prisma.book)]).toEqual([
      201,
      ['main'],
      ['billing'],
    ]);
  });

  test('are named as the cause where the client lacks a model', async () => {
    const controllers = [books(), viewset('invoices', InvoiceDto)];
    expect(await startupError({ db: main, controllers })).toMatch(
      /no model Invoice.*second Prisma schema.*prismaFor/,
    );
  });

  test('get a warning where both have a model of one name', async () => {
    const log = logBook();
    const controllers = [books(), viewset('others', OtherBookDto)];
    await (await startApp({ db: main, controllers, configure: log.listen })).close();
    expect(log.warnings.join()).toMatch(/Book comes from another schema.*no model Invoice.*prismaFor/);
  });
});
