import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { currentUser, OnCreate, MethodField, Serializers } from 'nest-serializers';
import { adapterFor } from '../../src/database/adapter.js';
import { useApp } from '../support/app.js';
import { execute } from '../support/empty-database.js';
import { as, BookDto, fail, shelf, signIn, titles, viewset } from './support.js';

const POLICIES = (role) => `
  CREATE ROLE ${role} LOGIN;
  GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO ${role};
  GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO ${role};
  ALTER TABLE "Book" ENABLE ROW LEVEL SECURITY;
  CREATE POLICY own_org ON "Book" USING (org = current_setting('app.org', true));
  ALTER TABLE "Chapter" ENABLE ROW LEVEL SECURITY;
  CREATE POLICY own_book ON "Chapter" USING (EXISTS (SELECT FROM "Book" WHERE id = "bookId"));`;

/** The tests of row-level security, for an app that connects as `role`, which owns nothing, through `port`. */
export function rowSecuritySuite(role, port) {
  let db;
  let prisma;
  let inHook;

  beforeAll(async () => {
    db = await shelf.openDatabase();
    await db.run(POLICIES(role));
    const url = Object.assign(new URL(db.url), { username: role, password: '' }, port && { port });
    prisma = new shelf.PrismaClient({ adapter: adapterFor(url.href) });
  });
  afterAll(async () => {
    await prisma.$disconnect();
    await db.close();
    await execute(process.env.TEST_DATABASE_URL, `DROP ROLE IF EXISTS ${role}`);
  });
  beforeEach(async () => {
    inHook = undefined;
    await db.clear();
    for (const org of ['a', 'b'])
      await db.prisma.book.create({
        data: { title: org, org, chapters: { create: { title: `of ${org}` } } },
      });
  });

  class Hooked extends BookDto {
    @OnCreate()
    async hook(data, ctx, save) {
      const row = await save(data);
      await inHook?.(ctx);
      return row;
    }
  }

  class Probing extends BookDto {
    @MethodField()
    probe(_, ctx) {
      return ctx.probe(ctx.db);
    }
  }

  const app = useApp(() => ({
    prisma,
    options: {
      onBegin: (tx, ctx) => tx.$executeRaw`select set_config('app.org', ${currentUser(ctx).org}, true)`,
    },
    controllers: [viewset('books', BookDto, { etag: true, export: ['csv'], pagination: undefined })],
    configure: signIn,
  }));
  const of = (org) => app.with({ 'x-org': org });
  const found = async (options) => (await app.of(BookDto).findMany({}, options)).map(({ title }) => title);

  test('reads at the same time each see their own rows', async () => {
    const orgs = Array.from({ length: 40 }, (_, index) => 'ab'[index % 2]);
    const pages = await Promise.all(orgs.map((org) => of(org).get('/books')));
    expect(pages.map(({ body }) => [body.count, body.results[0].chapters[0].title])).toEqual(
      orgs.map((org) => [1, `of ${org}`]),
    );
    expect(await prisma.book.count()).toBe(0);
  });

  test('so does an export', async () => {
    expect((await of('b').get('/books?format=csv')).text.trim().split('\n').slice(1)).toEqual([
      expect.stringMatching(/^2,b,b,/),
    ]);
  });

  test("another's row is a 404, and a row that the policy refuses a 403", async () => {
    const answers = [
      await of('a').patch('/books/2', { title: 'x' }),
      await of('a').delete('/books/2'),
      await of('a').post('/books', { title: 'x', org: 'b' }),
      await of('a').patch('/books/1', { org: 'b' }),
      await app.get('/books'),
    ];
    expect(answers.map(({ status }) => status)).toEqual([404, 404, 403, 403, 401]);
    expect(answers[2].codes).toEqual({ detail: 'permission_denied' });
    expect(await titles(db.prisma.book)).toEqual(['a', 'b']);
  });

  test('writes work: one statement, nested, and under If-Match', async () => {
    expect((await app.of(BookDto).save({ title: 'c', org: 'b' }, as('b'))).id).toBe(3);
    const etag = (await of('b').get('/books/2')).headers.get('etag');
    const { body } = await of('b').patch('/books/2', { chapters: [{ title: 'new' }] }, { 'if-match': etag });
    expect(body.chapters).toMatchObject([{ title: 'new' }]);
    expect((await of('b').delete('/books/2')).status).toBe(204);
  });

  test.each([
    ['a query', (tx) => titles(tx.book), ['b']],
    ['raw SQL', (tx) => tx.$queryRaw`select title from "Book"`, [{ title: 'b' }]],
    ['a fluent call', (tx) => tx.chapter.findFirst().book({ select: { title: true } }), { title: 'b' }],
    ['an array of queries', (tx) => tx.$transaction([tx.book.count(), tx.chapter.count()]), [1, 1]],
    ['a transaction', (tx) => tx.$transaction((inner) => titles(inner.book)), ['b']],
    ['a write', (tx) => tx.book.updateMany({ data: { title: 'x' } }), { count: 1 }],
    ['a client extended from it', (tx) => titles(tx.$extends({}).book), ['b']],
    ['a serializer that is given it', (tx) => found({ ...as('b'), db: tx }), ['b']],
  ])('ctx.db is set up for %s', async (_, probe, expected) => {
    const row = { id: 2, title: 'b', org: 'b', chapters: [] };
    const output = await app.of(Probing).serialize(row, { context: { user: { org: 'b' }, probe } });
    expect(output.probe).toEqual(expected);
  });

  test("the caller's own transaction is set up too, again after a savepoint was undone", async () => {
    await prisma.$transaction(async (tx) => {
      const options = { ...as('b'), db: tx };
      await expect(
        tx.$transaction((inner) => found({ ...options, db: inner }).then(() => fail())),
      ).rejects.toThrow('Undone');
      await app.of(BookDto).save({ title: 'c', org: 'b' }, options);
      expect(await found(options)).toEqual(['b', 'c']);
    });
  });

  test('callers that share a transaction each keep their own setting', async () => {
    let seen;
    inHook = async (ctx) => {
      const refused = app.of(BookDto).save({ title: 'x', org: 'a' }, as('b'));
      await expect(refused).rejects.toMatchObject({ statusCode: 403 });
      seen = await Promise.all([titles(ctx.db.book), found(as('b')), titles(ctx.db.book), found({})]);
    };
    await app.of(Hooked).save({ title: 'c', org: 'a' }, as('a'));
    expect(seen).toEqual([['a', 'c'], ['b'], ['a', 'c'], ['a', 'c']]);
  });

  test('Serializers.transaction takes the context', async () => {
    expect(await app.nest.get(Serializers).transaction((tx) => titles(tx.book), as('b'))).toEqual(['b']);
  });
}
