import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { ModelSerializer } from 'nest-serializers';
import { adapterFor } from '../../src/database/adapter.js';
import { startApp, useApp } from '../support/app.js';
import { loadSchema, provider } from '../support/schema.js';
import { mariaDbWith, viewset } from './support.js';

const { models, PrismaClient, useDatabase } = await loadSchema(
  `
  model Item {
    id     Int     @id @default(autoincrement())
    name   String  @unique
    wide   String  @default("")
    shout  String? @map("shout_text")
  }`,
  {
    sql: {
      postgresql:
        'ALTER TABLE "Item" DROP shout_text, ADD shout_text text GENERATED ALWAYS AS (upper(name)) STORED',
      mysql: [
        'ALTER TABLE Item DROP shout_text, MODIFY name varchar(50) CHARACTER SET utf8mb3 NOT NULL',
        'ALTER TABLE Item ADD shout_text varchar(50) AS (upper(name)) STORED',
      ],
      sqlite: 'ALTER TABLE Item DROP shout_text; ALTER TABLE Item ADD shout_text text AS (upper(name))',
    },
  },
);

class ItemDto extends ModelSerializer(models.Item, { fields: 'all' }) {}
const controllers = [
  viewset('items', ItemDto, {
    search: ['name', 'wide'],
    filter: { name: ['exact', 'in'] },
    bulk: true,
    etag: true,
  }),
];
const db = useDatabase();
const outcome = ({ status, codes }) => [status, codes];
const [UNAVAILABLE, FORBIDDEN] = [
  [503, { detail: 'unavailable' }],
  [403, { detail: 'permission_denied' }],
];

let setting;
const app = useApp(() => ({ db, controllers }));
const limited = useApp(() => ({ db, controllers, options: { onBegin: (tx) => setting(tx) } }));

beforeEach(async () => {
  await db.clear();
  await db.prisma.item.createMany({ data: [{ name: 'é', wide: '😀' }, { name: 'b' }] });
});

test('a value for a generated column is a 400 at its field', async () => {
  const refused = [400, { shout: ['invalid'] }];
  expect(outcome(await app.post('/items', { name: 'c', shout: 'x' }))).toEqual(refused);
  expect(outcome(await app.patch('/items/1', { shout: 'x' }))).toEqual(refused);
});

if (provider === 'mysql')
  describe("text that a column's character set cannot hold", () => {
    const found = async (query) => (await app.get(`/items?${encodeURI(query)}`)).body.map(({ id }) => id);

    test('matches nothing there, and still matches elsewhere', async () => {
      expect([await found('name=😀'), await found('search=🙂x'), await found('search=😀')]).toEqual([
        [],
        [],
        [1],
      ]);
      expect(await found('name__in=😀,é,b')).toEqual([1, 2]);
      expect(await app.of(ItemDto).findMany({ where: { name: { not: '😀' } } })).toHaveLength(2);
    });

    test('is a 400 at its field in a write', async () => {
      expect(outcome(await app.post('/items', [{ name: 'c' }, { name: '😀' }]))).toEqual([
        400,
        { 1: { name: ['invalid'] } },
      ]);
    });
  });

test('a database that takes no writes is a 503', async () => {
  const sql = { postgresql: 'SET TRANSACTION READ ONLY', sqlite: 'PRAGMA query_only = ON' }[provider];
  const adapter = sql ? adapterFor(db.url) : mariaDbWith(db.url, 'SET SESSION TRANSACTION READ ONLY');
  const prisma = new PrismaClient({ adapter });
  const other = await startApp({
    prisma,
    controllers,
    options: { onBegin: (tx) => sql && tx.$executeRawUnsafe(sql) },
  });
  const answers = [await other.get('/items/1'), await other.post('/items', { name: 'c' })];
  await other.close();
  await prisma.$disconnect();
  expect([answers[0].status, outcome(answers[1])]).toEqual([200, UNAVAILABLE]);
});

if (provider === 'sqlite')
  test('a full database is a 503', async () => {
    setting = (tx) => tx.$queryRawUnsafe('PRAGMA max_page_count = 1');
    expect(outcome(await limited.post('/items', { name: 'c', wide: 'x'.repeat(100_000) }))).toEqual(
      UNAVAILABLE,
    );
  });
else {
  test('a statement that runs out of time is a 503', async () => {
    setting = async (tx) => {
      if (provider === 'mysql')
        return tx.$queryRawUnsafe(
          'SET STATEMENT max_statement_time = 0.01 FOR SELECT 1 FROM seq_1_to_9 WHERE SLEEP(1)',
        );
      await tx.$executeRawUnsafe('SET LOCAL statement_timeout = 10');
      await tx.$executeRawUnsafe('SELECT pg_sleep(5)');
    };
    expect(outcome(await limited.get('/items'))).toEqual(UNAVAILABLE);
  });

  describe('a role that may only read and delete', () => {
    let prisma;
    const user = () => (provider === 'mysql' ? `${db.name}@'127.0.0.1'` : db.name);
    beforeAll(async () => {
      await db.run(
        `CREATE USER ${user()}; GRANT SELECT, DELETE ON ${provider === 'mysql' ? 'Item' : '"Item"'} TO ${user()}`,
      );
      prisma = new PrismaClient({
        adapter: adapterFor(Object.assign(new URL(db.url), { username: db.name, password: '' }).href),
      });
    });
    const reader = useApp(() => ({ prisma, controllers }));
    afterAll(async () => {
      await prisma.$disconnect();
      await db.run({
        postgresql: `DROP OWNED BY ${user()}; DROP USER ${user()}`,
        mysql: `DROP USER ${user()}`,
      });
    });

    test('gets a 403 for other writes', async () => {
      expect(outcome(await reader.post('/items', { name: 'c' }))).toEqual(FORBIDDEN);
      expect(outcome(await reader.patch('/items/1', { name: 'c' }))).toEqual(FORBIDDEN);
    });

    test('can delete under If-Match, though PostgreSQL will not let it lock', async () => {
      const etag = (await reader.get('/items/1')).headers.get('etag');
      expect((await reader.delete('/items/1', undefined, { 'if-match': etag })).status).toBe(204);
    });
  });
}
