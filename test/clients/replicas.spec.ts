import { beforeEach, expect, test } from 'vitest';
import { readReplicas } from '@prisma/extension-read-replicas';
import { ModelSerializer, ValidateField } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { BookDto, models, shelf, viewset } from './support.js';

// The replica is a database of its own that is sent nothing, so it lags for ever.
const [primary, replica] = [shelf.useDatabase(), shelf.useDatabase()];
let prisma;
let counted;
let inHook;

class Counting extends ModelSerializer(models.Book, { fields: ['id', 'title', 'tags'] }) {
  @ValidateField('title')
  async count(_, ctx) {
    counted = await ctx.db.book.count();
    await inHook?.(ctx);
  }
}

const hideDeleted = ({ args, query }) =>
  query({ ...args, where: { AND: [args.where ?? {}, { deletedAt: null }] } });
const app = useApp(() => ({
  prisma: (prisma = primary.prisma
    .$extends(readReplicas({ replicas: [replica.prisma] }))
    .$extends({ query: { book: { findMany: hideDeleted, count: hideDeleted } } })),
  controllers: [viewset('books', BookDto, { etag: true, bulk: true }), viewset('counting', Counting)],
}));

beforeEach(async () => {
  inHook = undefined;
  await primary.clear();
  await primary.prisma.book.createMany({ data: [{ title: 'A' }, { title: 'gone', deletedAt: new Date() }] });
  await primary.prisma.tag.create({ data: { label: 'red' } });
});

test('a read goes to the replica', async () => {
  expect((await app.get('/books')).body).toEqual([]);
  expect(await app.of(BookDto).findMany()).toEqual([]);
});

test('a row made just now can be changed under If-Match, and deleted', async () => {
  const made = await app.post('/books', { title: 'B', chapters: [{ title: 'x' }] });
  const path = `/books/${made.body.id}`;
  const changed = await app.put(path, { ...made.body, title: 'C' }, { 'if-match': made.headers.get('etag') });
  expect(changed.body).toEqual({ ...made.body, title: 'C' });
  expect((await app.patch('/books', [{ id: made.body.id, title: 'D' }])).status).toBe(200);
  expect((await app.delete(path)).status).toBe(204);
});

test('references, unique values and ctx.db are read from the primary', async () => {
  expect((await app.patch('/counting/1', { title: 'B', tags: [1] })).body.tags).toEqual([1]);
  expect(counted).toBe(1);
  expect(await replica.queriesOf(() => app.post('/counting', { title: 'C', tags: [1] }))).toEqual([]);
});

test('an extension that was applied after the replicas still holds', async () => {
  expect((await app.patch('/books/2', { title: 'x' })).status).toBe(404);
});

test('validate and save read from the primary, and so does serialize of what was saved', async () => {
  const books = app.of(Counting);
  expect((await books.validate({ title: 'A', tags: [] })).valid).toBe(false);
  const { data } = await books.validate({ tags: [1] }, { instance: { id: 1 }, partial: true });
  const row = await books.save(data, { instance: { id: 1 } });
  expect(await books.serialize(row)).toEqual({ id: 1, title: 'A', tags: [1] });
});

test("a query of ctx.db can still be put in the array of the app's own $transaction", async () => {
  inHook = async (ctx) => (counted = await prisma.$transaction([ctx.db.tag.count(), prisma.tag.count()]));
  await app.patch('/counting/1', { title: 'B' });
  expect(counted).toEqual([1, 1]);
});
