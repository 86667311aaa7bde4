import { beforeEach, expect, test } from 'vitest';
import { ConflictException, Controller } from '@nestjs/common';
import { ModelSerializer, ModelViewSet, ValidationError } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { fillLibrary, outcome } from './library.js';

class TitleDto extends ModelSerializer(models.Book, { fields: ['id', 'title'] }) {}
class PriceDto extends ModelSerializer(models.Book, { fields: ['price'] }) {}

@Controller('hooked')
class HookedController extends ModelViewSet(TitleDto, { name: 'hooked', bulk: true }) {
  serializerFor(ctx) {
    return ctx.query.has('prices') ? PriceDto : super.serializerFor(ctx);
  }

  async performCreate(data, ctx) {
    const book = await super.performCreate({ ...data, authorId: 3 }, ctx);
    await ctx.db.chapter.create({ data: { bookId: book.id, position: 1, title: 'Preface' } });
    if (data.title === 'Bad') throw new ValidationError({ title: 'Too bad.' }, 'bad');
    return book;
  }

  async performUpdate(data, ctx) {
    await super.performUpdate({ ...data, isbn: `was ${ctx.instance.title}` }, ctx);
  }

  async performDestroy(book, ctx) {
    await ctx.db.book.update({ where: { id: book.id }, data: { status: 'ARCHIVED' } });
    if (book.status === 'PUBLISHED') throw new ConflictException('It is in print.');
  }
}

const db = useDatabase();
const app = useApp(() => ({ db, controllers: [HookedController] }));
const column = async (name) =>
  (await db.prisma.book.findMany({ orderBy: { id: 'asc' } })).map((row) => row[name]);
beforeEach(() => fillLibrary(db));

test('serializerFor picks the DTO of each request', async () => {
  expect((await app.get('/hooked?prices')).body.results[0]).toEqual({ price: '10.50' });
  expect((await app.get('/hooked')).body.results[0]).toEqual({ id: 1, title: 'Pizza' });
});

test('performCreate fills a column, and writes more, for each item', async () => {
  expect((await app.post('/hooked', [{ title: 'A' }, { title: 'B' }])).status).toBe(201);
  expect([await column('authorId'), await db.prisma.chapter.count()]).toEqual([[1, 1, 2, 3, 3, 3], 5]);
});

test('performCreate undoes all by throwing, and its error sits at the item', async () => {
  expect((await app.post('/hooked', [{ title: 'A' }, { title: 'Bad' }])).codes).toEqual({
    1: { title: ['bad'] },
  });
  expect([await db.prisma.book.count(), await db.prisma.chapter.count()]).toEqual([4, 3]);
});

test('performUpdate sees the stored row, and need not return', async () => {
  expect((await app.patch('/hooked/4', { title: 'Broth' })).body).toEqual({ id: 4, title: 'Broth' });
  expect((await column('isbn')).at(-1)).toBe('was Soup');
});

test('performDestroy can keep the row, or refuse', async () => {
  expect((await app.delete('/hooked/2')).status).toBe(204);
  expect(outcome(await app.delete('/hooked/1'))).toEqual([409, { detail: 'conflict' }]);
  expect(await column('status')).toEqual(['PUBLISHED', 'ARCHIVED', 'ARCHIVED', 'PUBLISHED']);
});
