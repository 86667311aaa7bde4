import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startApp } from '../support/app.js';
import { loadSchema } from '../support/schema.js';
import { usesSql } from '../support/ways.js';
import { dto, nested, viewset } from '../writes/support.js';
import { watched } from './shops.js';

const { models, useDatabase } = await loadSchema(`
  model Shelf {
    id     Int     @id
    code   String? @unique
    room   Int
    label  String
    byKey  Book[]  @relation("key")
    byCode Book[]  @relation("code")
    byPair Book[]  @relation("pair")
    linked Book[]  @relation("linked")
    @@unique([room, label])
  }
  model Book {
    id      Int     @id
    title   String
    shelfId Int
    code    String?
    room    Int
    label   String
    byKey   Shelf   @relation("key", fields: [shelfId], references: [id])
    byCode  Shelf?  @relation("code", fields: [code], references: [code])
    byPair  Shelf   @relation("pair", fields: [room, label], references: [room, label])
    linked  Shelf[] @relation("linked")
    notes   Note[]
  }
  model Note {
    id     Int  @id
    bookId Int
    book   Book @relation(fields: [bookId], references: [id])
  }`);
const db = useDatabase();

const RELATIONS = ['byKey', 'byCode', 'byPair', 'linked'];
/** The scope hides every seventh book. */
const scopes = { Book: () => ({ title: { not: 'Book 0' } }) };
const shown = (serializer, options) => nested(serializer, { readOnly: true, ...options });
const BookDto = dto(models.Book, ['id', 'title', 'notes'], { notes: { readOnly: true } });
const shelfDto = (relation, book = BookDto) =>
  dto(models.Shelf, ['id', relation], { [relation]: shown(book, { orderBy: ['title', '-id'] }) });

/** Shelf 1 has 13,000 books, the next 1,000 have 13 each, and the last two have none. Each book has a note. */
async function fill() {
  const shelf = 'CASE WHEN n <= 13000 THEN 1 ELSE 2 + n % 1000 END';
  await db.run(
    `INSERT INTO "Shelf" SELECT n, CASE WHEN n < 1003 THEN 'S''' || n END, n % 600, 'L' || n FROM generate_series(1, 1003) n`,
  );
  await db.run(
    `INSERT INTO "Book" SELECT n, 'Book ' || n % 7, s.id, s.code, s.room, s.label
     FROM generate_series(1, 26000) n JOIN "Shelf" s ON s.id = ${shelf}`,
  );
  await db.run('INSERT INTO "_linked" ("A", "B") SELECT id, "shelfId" FROM "Book"');
  await db.run('INSERT INTO "Note" SELECT id, id FROM "Book"');
  await db.run('ANALYZE');
}

async function start(options, controllers = []) {
  const app = await startApp({ prisma: db.prisma, controllers, options: { scopes, ...options } });
  onTestFinished(() => app.close());
  return app;
}

/** The output for some shelves, with the reads that found them. */
async function read(Dto, where, options) {
  const serializer = (await start(options)).of(Dto);
  const reads = await watched(db, () => serializer.findMany({ where, orderBy: { id: 'asc' } }));
  return { ...reads, result: await serializer.serialize(reads.result) };
}

describe.runIf(usesSql)('a list that is too long for one statement', () => {
  beforeAll(fill, 60_000);

  const SHELVES = [
    ['one long list', { id: 1 }, 11_143],
    ['many short ones', { id: { gt: 1 } }, 11_143],
    ['both', {}, 22_286],
  ];

  test.each(RELATIONS.flatMap((relation) => SHELVES.map((each) => [relation, ...each])))(
    'is read in a few statements of ours, and as Prisma reads it: %s, %s',
    async (relation, _, where, books) => {
      const Dto = shelfDto(relation);
      const { result, ours, prismas } = await read(Dto, where);
      expect(result.flatMap((shelf) => shelf[relation])).toHaveLength(books);
      expect(JSON.stringify(result)).toBe(JSON.stringify((await read(Dto, where, { sql: false })).result));
      expect(prismas).toBe(0);
      expect(ours.length).toBeLessThan(15);
    },
    60_000,
  );

  test.each(RELATIONS)('is refused by its count, unread: %s', async (relation) => {
    const shelves = viewset('shelves', shelfDto(relation), { actions: ['retrieve'] });
    const app = await start({ limits: { outputObjects: 11_000 } }, [shelves]);
    const { result, ours, prismas } = await watched(db, () => app.get('/shelves/1'));
    expect([result.status, ours.length, prismas]).toEqual([400, 2, 0]);
    expect(result.text).toContain(relation);
  });

  test('is not read if it fits, and another beside it then does not', async () => {
    const Dto = dto(models.Shelf, ['byKey', 'linked'], { byKey: shown(BookDto), linked: shown(BookDto) });
    const app = await start({ limits: { outputObjects: 20_000 } }, [
      viewset('shelves', Dto, { actions: ['retrieve'] }),
    ]);
    const { result, ours, prismas } = await watched(db, () => app.get('/shelves/1'));
    expect([result.status, ours.length, prismas]).toEqual([400, 3, 0]);
  });

  test('is left to Prisma if it has too many bytes', async () => {
    await db.run(`UPDATE "Book" SET title = repeat('x', 1400000) WHERE "shelfId" = 2`);
    const Dto = shelfDto('byKey', dto(models.Book, ['id', 'title']));
    for (const where of [{ id: 2 }, { id: { gt: 1 } }]) {
      const { result, prismas } = await read(Dto, where);
      expect(result).toEqual((await read(Dto, where, { sql: false })).result);
      expect(result[0].byKey.map(({ title }) => title.length)).toEqual(Array(13).fill(1_400_000));
      expect(prismas).toBeGreaterThan(0);
    }
  }, 60_000);
});
