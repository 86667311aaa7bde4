import { beforeEach, describe, expect, test } from 'vitest';
import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import { PrismaPg } from '@prisma/adapter-pg';
import { ModelSerializer, OnUpdate } from 'nest-serializers';
import { NestRuntime } from '../../libs/serializers/src/nest/runtime.js';
import { Session } from '../../libs/serializers/src/session/session.js';
import { adapterFor } from '../../src/database/adapter.js';
import { useApp } from '../support/app.js';
import { execute } from '../support/empty-database.js';
import { loadSchema, provider } from '../support/schema.js';
import { viewset } from './support.js';

const { models, PrismaClient, useDatabase } = await loadSchema(
  `
  enum Tone {
    LOW  @map("very low")
    HIGH
  }

  model Odd {
    uuid   String   @map("a b") // postgresql: @db.Uuid
    tone   Tone     @map("select")
    at     DateTime
    day    DateTime // postgresql, mysql: @db.Date
    clock  DateTime // postgresql, mysql: @db.Time(3)
    bytes  Bytes    // mysql: @db.VarBinary(8)
    amount Decimal  // postgresql, mysql: @db.Decimal(30, 10)
    big    BigInt
    flag   Boolean

    @@id([uuid, tone, at, day, clock, bytes, amount, big, flag])
    @@map("odd $1 ? table")
  }

  model Post {
    id      Int     @id @default(autoincrement())
    title   String
    touches Int     @default(0)
    notes   Note[]
    labels  Label[]
  }

  model Note {
    id     Int    @id @default(autoincrement())
    text   String
    postId Int
    post   Post   @relation(fields: [postId], references: [id], onDelete: Cascade)
  }

  model Label {
    id    Int    @id @default(autoincrement())
    posts Post[]
  }`,
  {
    sql: {
      postgresql: `
        ALTER TABLE "Post" ALTER id DROP DEFAULT;
        DROP SEQUENCE "Post_id_seq";
        ALTER TABLE "Post" ALTER id ADD GENERATED ALWAYS AS IDENTITY;
        CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.touches = OLD.touches + 1; RETURN NEW; END';
        CREATE TRIGGER touch BEFORE UPDATE ON "Post" FOR EACH ROW EXECUTE FUNCTION touch()`,
      mysql: 'CREATE TRIGGER touch BEFORE UPDATE ON Post FOR EACH ROW SET NEW.touches = OLD.touches + 1',
      sqlite: `CREATE TRIGGER touch AFTER UPDATE OF id, title ON Post
        BEGIN UPDATE Post SET touches = touches + 1 WHERE id = NEW.id; END`,
    },
  },
);

const db = useDatabase();
let writes;
let inHook;

class NoteDto extends ModelSerializer(models.Note, { fields: ['id', 'text'] }) {}
class PostDto extends ModelSerializer(models.Post, {
  fields: ['id', 'title', 'touches', 'notes', 'labels'],
  extra: { touches: { readOnly: true }, notes: { serializer: () => NoteDto } },
}) {}
class Hooked extends PostDto {
  @OnUpdate()
  async hook(data, _, save) {
    await inHook();
    return save(data);
  }
}

const app = useApp(() => ({
  prisma: db.prisma.$extends({
    query: {
      $allOperations({ model, operation, args, query }) {
        if (model !== 'Note' && !/^(?:find|count)/.test(operation)) writes.push(operation);
        return query(args);
      },
    },
  }),
  controllers: [viewset('posts', PostDto, { etag: true }), viewset('hooked', Hooked, { etag: true })],
}));
const ifMatch = async () => ({ 'if-match': (await app.get('/posts/1')).headers.get('etag') });

/** Runs `work` with the database layer, inside a write on a client. */
function inWrite(work, client = db.prisma) {
  const { database } = Session.open(app.nest.get(NestRuntime));
  return database.transactions.using(client, () => database.write(() => work(database)));
}

/** How many rows of a table another connection finds unlocked. */
async function free(table) {
  const name = provider === 'mysql' ? table.replaceAll('"', '`') : table;
  return (await execute(db.url, `SELECT 1 FROM ${name} FOR UPDATE SKIP LOCKED`)).length;
}

beforeEach(async () => {
  await db.clear();
  await db.prisma.post.create({ data: { title: 'A', labels: { create: {} } } });
  await db.prisma.label.create({ data: {} });
  writes = [];
});

describe('a write fires triggers and extensions once', () => {
  test('under If-Match', async () => {
    const { status } = await app.patch('/posts/1', { title: 'B' }, await ifMatch());
    expect([status, (await db.prisma.post.findFirst()).touches, writes]).toEqual([200, 1, ['update']]);
  });

  test('with links added and removed', async () => {
    const { body } = await app.patch('/posts/1', { title: 'B', labels: [2] });
    expect([body.labels, (await db.prisma.post.findFirst()).touches, writes]).toEqual([[2], 1, ['update']]);
  });

  test('and not at all for a parent of which only the children change', async () => {
    const { body } = await app.patch('/posts/1', { notes: [{ text: 'x' }] });
    expect([body.notes.length, body.touches, writes]).toEqual([1, 0, []]);
  });
});

test('many rows are locked in one statement, which tells if one is gone', async () => {
  await db.prisma.post.createMany({ data: Array.from({ length: 30 }, () => ({ title: 'x' })) });
  const rows = (await db.prisma.post.findMany()).toReversed();
  const queries = await db.queriesOf(() =>
    inWrite(async (database) => expect(await database.lock(models.Post, [...rows, rows[0]])).toBe(true)),
  );
  expect(queries.filter((sql) => /FOR (?:NO KEY )?UPDATE|\/\* lock/.test(sql))).toHaveLength(1);
  await db.prisma.post.delete({ where: { id: 30 } });
  await inWrite(async (database) => {
    expect(await database.lock(models.Post, rows)).toBe(false);
    expect((await database.lockAndRead(models.Post, rows.slice(0, 3))).map((row) => row?.id)).toEqual([
      31,
      undefined,
      29,
    ]);
  });
});

test('a key may be of any type, under any name', async () => {
  const key = {
    uuid: '0198c0de-0000-7000-8000-000000000001',
    tone: 'LOW',
    at: new Date('2020-01-02T03:04:05.678Z'),
    day: new Date('2020-01-02'),
    clock: new Date('1970-01-01T03:04:05.678Z'),
    bytes: Uint8Array.of(0, 39, 255),
    amount: provider === 'sqlite' ? '1.5' : '12345678901234567890.0000000001',
    big: 2n ** 60n + 1n,
    flag: true,
  };
  const near = [
    { amount: provider === 'sqlite' ? '2' : '12345678901234567890.0000000002' },
    { big: 2n ** 60n },
    { tone: 'HIGH' },
  ];
  await db.prisma.odd.createMany({ data: [key, ...near.map((change) => ({ ...key, ...change }))] });
  const row = (await db.prisma.odd.findMany()).find(
    (odd) => odd.tone === 'LOW' && odd.big === key.big && `${odd.amount}` === key.amount,
  );
  await inWrite(async (database) => {
    expect(await database.lock(models.Odd, row)).toBe(true);
    if (provider !== 'sqlite') expect(await free('"odd $1 ? table"')).toBe(3);
  });
});

if (provider === 'sqlite')
  test.each([
    ['our transaction', (work) => inWrite(work)],
    ["the caller's", (work) => db.prisma.$transaction((tx) => inWrite(work, tx))],
  ])('a lock in %s keeps other processes from writing', async (_, transaction) => {
    const other = new PrismaClient({ adapter: adapterFor(db.url) });
    await other.$queryRaw`PRAGMA busy_timeout = 0`;
    await transaction(async (database) => {
      await database.lock(models.Post, { id: 1 });
      await expect(other.label.create({ data: {} })).rejects.toMatchObject({ code: 'P1008' });
    });
    await other.$disconnect();
  });
else {
  test('the lock is held while hooks run, and lets others refer to the row as an UPDATE would', async () => {
    inHook = async () => {
      expect(await free('"Post"')).toBe(0);
      if (provider === 'postgresql') await db.prisma.note.create({ data: { postId: 1, text: 'x' } });
    };
    expect((await app.patch('/hooked/1', { title: 'B' }, await ifMatch())).status).toBe(200);
  });

  test("the lock goes to the adapter's schema, and not to the table of that name beside it", async () => {
    const name = `${db.name}_tenant`;
    const isPostgres = provider === 'postgresql';
    await db.run({
      postgresql: `CREATE SCHEMA ${name}; CREATE TABLE ${name}."Post" (LIKE "Post" INCLUDING ALL)`,
      mysql: `CREATE DATABASE ${name}; CREATE TABLE ${name}.Post LIKE Post`,
    });
    const tenant = new PrismaClient({
      adapter: isPostgres
        ? new PrismaPg(db.url, { schema: name })
        : new PrismaMariaDb(db.url, { database: name }),
    });
    try {
      const row = await tenant.post.create({ data: { title: 'B' } });
      await inWrite(async (database) => {
        await database.lock(models.Post, row);
        expect([await free('"Post"'), await free(`${name}."Post"`)]).toEqual([1, 0]);
      }, tenant);
    } finally {
      await tenant.$disconnect();
      await db.run(isPostgres ? `DROP SCHEMA ${name} CASCADE` : `DROP DATABASE ${name}`);
    }
  });

  test('a model whose schema is not known is locked through Prisma', async () => {
    const unsure = { ...models.Note, knowsDbSchema: false };
    const row = await db.prisma.note.create({ data: { postId: 1, text: 'x' } });
    const queries = await db.queriesOf(() =>
      inWrite(async (database) =>
        expect([await database.lock(unsure, row), await free('"Note"')]).toEqual([true, 0]),
      ),
    );
    expect(queries.filter((sql) => sql.startsWith('UPDATE'))).toHaveLength(1);
  });
}

if (provider === 'postgresql') {
  const split = await loadSchema(
    `model Entry {
      id    Int    @id
      title String
      @@schema("other one")
    }`,
    { datasource: 'schemas = ["other one"]' },
  );

  describe('@@schema', () => {
    const other = split.useDatabase();

    test('is named in the lock', async () => {
      const row = await other.prisma.entry.create({ data: { id: 1, title: 'A' } });
      const queries = await other.queriesOf(() =>
        inWrite((database) => database.lock(split.models.Entry, row), other.prisma),
      );
      expect(queries).toContainEqual(expect.stringMatching(/FROM "other one"."Entry" .* FOR NO KEY UPDATE/));
    });
  });
}
