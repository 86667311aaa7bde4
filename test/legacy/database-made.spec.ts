import { beforeEach, describe, expect, test } from 'vitest';
import { ModelSerializer, ModelViewSet } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { loadSchema } from '../support/schema.js';
import { controller, outcome } from '../viewsets/library.js';

// What the database does by itself, and Prisma's schema cannot say: identity and generated columns, and triggers.
const { models, useDatabase } = await loadSchema(
  `
  model Cart {
    id       Int    @id @default(autoincrement())
    price    Int
    doubled  Int?   @default(dbgenerated())
    revision Int    @default(0)
    wares    Ware[]
    marks    Mark[]
    @@map("cart")
  }
  model Ware {
    id     Int    @id @default(autoincrement())
    name   String
    cartId Int    @map("cart_id")
    cart   Cart   @relation(fields: [cartId], references: [id])
    @@map("ware")
  }
  model Mark {
    id    Int    @id
    carts Cart[]
    @@map("mark")
  }`,
  {
    tables: {
      postgresql: `
        CREATE TABLE cart (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, price int NOT NULL,
          doubled int GENERATED ALWAYS AS (price * 2) STORED, revision int NOT NULL DEFAULT 0);
        CREATE TABLE ware (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name text NOT NULL, cart_id int NOT NULL REFERENCES cart);
        CREATE TABLE mark (id int PRIMARY KEY);
        CREATE TABLE "_CartToMark" ("A" int REFERENCES cart, "B" int REFERENCES mark, PRIMARY KEY ("A", "B"));
        CREATE FUNCTION revise() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.revision = OLD.revision + 1; RETURN NEW; END';
        CREATE TRIGGER revise BEFORE UPDATE ON cart FOR EACH ROW EXECUTE FUNCTION revise();`,
      mysql: [
        `CREATE TABLE cart (id int AUTO_INCREMENT PRIMARY KEY, price int NOT NULL,
          doubled int GENERATED ALWAYS AS (price * 2) STORED, revision int NOT NULL DEFAULT 0)`,
        'CREATE TABLE ware (id int AUTO_INCREMENT PRIMARY KEY, name text NOT NULL, cart_id int NOT NULL REFERENCES cart (id))',
        'CREATE TABLE mark (id int PRIMARY KEY)',
        'CREATE TABLE _CartToMark (A int REFERENCES cart (id), B int REFERENCES mark (id), PRIMARY KEY (A, B))',
        'CREATE TRIGGER revise BEFORE UPDATE ON cart FOR EACH ROW SET NEW.revision = OLD.revision + 1',
      ],
      sqlite: `
        CREATE TABLE cart (id INTEGER PRIMARY KEY AUTOINCREMENT, price INTEGER NOT NULL,
          doubled INTEGER GENERATED ALWAYS AS (price * 2) STORED, revision INTEGER NOT NULL DEFAULT 0);
        CREATE TABLE ware (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, cart_id INTEGER NOT NULL REFERENCES cart);
        CREATE TABLE mark (id INTEGER PRIMARY KEY);
        CREATE TABLE _CartToMark (A INTEGER REFERENCES cart, B INTEGER REFERENCES mark, PRIMARY KEY (A, B));
        CREATE TRIGGER revise AFTER UPDATE ON cart BEGIN UPDATE cart SET revision = OLD.revision + 1 WHERE id = NEW.id; END;`,
    },
  },
);

class WareDto extends ModelSerializer(models.Ware, { fields: ['id', 'name'] }) {}
class CartDto extends ModelSerializer(models.Cart, {
  fields: ['id', 'price', 'doubled', 'revision', 'wares', 'marks'],
  extra: { wares: { serializer: () => WareDto } },
}) {}

const db = useDatabase();
const calls = [];
const app = useApp(() => ({
  prisma: db.prisma.$extends({
    query: {
      cart: {
        $allOperations({ operation, args, query }) {
          if (/^(?:create|update|upsert)/.test(operation)) calls.push(operation);
          return query(args);
        },
      },
    },
  }),
  controllers: [controller('carts', ModelViewSet(CartDto, { etag: true, bulk: true }))],
}));

beforeEach(async () => {
  await db.clear();
  await db.prisma.mark.createMany({ data: [{ id: 1 }, { id: 2 }] });
  await db.prisma.cart.create({
    data: { price: 3, wares: { create: { name: 'Tea' } }, marks: { connect: { id: 1 } } },
  });
  calls.length = 0;
});

const revision = async () => (await db.prisma.cart.findFirst()).revision;

test('the right If-Match passes though a trigger changes a shown column, and the trigger fires once', async () => {
  let { headers } = await app.get('/carts/1');
  for (const price of [4, 5]) {
    const answer = await app.patch('/carts/1', { price }, { 'if-match': headers.get('etag') });
    expect([answer.status, answer.body.revision, await revision()]).toEqual([200, price - 3, price - 3]);
    ({ headers } = answer);
  }
});

test('replacing only the children writes nothing to the parent, whose key could not be written', async () => {
  const { status, body } = await app.patch('/carts/1', { wares: [{ name: 'Milk' }] });
  expect([status, body.wares, await revision(), calls]).toEqual([200, [{ id: 2, name: 'Milk' }], 0, []]);
});

test("an extension and a trigger see one write of a row, whatever its relations' changes", async () => {
  await app.patch('/carts/1', { price: 4, marks: [2], wares: [] });
  await app.post('/carts', { price: 1, marks: [1, 2], wares: [{ name: 'Jam' }] });
  expect([calls, await revision()]).toEqual([['update', 'create'], 1]);
});

describe('a generated column', () => {
  test('may be sent back, also beside a change to what it is made of', async () => {
    const { body } = await app.get('/carts/1');
    expect(outcome(await app.put('/carts/1', body))).toEqual([200, body]);
    expect((await app.put('/carts/1', { ...body, price: 5 })).body).toMatchObject({ price: 5, doubled: 10 });
  });

  test('refuses another value with a 400', async () => {
    const REFUSED = { doubled: ['invalid'] };
    expect(outcome(await app.patch('/carts/1', { doubled: 7 }))).toEqual([400, REFUSED]);
    expect(outcome(await app.post('/carts', { price: 1, doubled: 7 }))).toEqual([400, REFUSED]);
    expect(outcome(await app.post('/carts', [{ price: 1 }, { price: 1, doubled: 7 }]))).toEqual([
      400,
      { 1: REFUSED },
    ]);
  });
});
