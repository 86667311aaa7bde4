import { beforeEach, expect, test } from 'vitest';
import { OnCreate } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, provider } from '../support/database.js';
import { BookDto, column, dto, useLibrary, viewset } from './support.js';

const db = useLibrary();
let seen;
let extended;
beforeEach(() => {
  seen = [];
});

const shout = (data) => ({ ...data, label: data.label.toUpperCase() });
const shouting = ({ args, query }) =>
  query({ ...args, data: Array.isArray(args.data) ? args.data.map(shout) : shout(args.data) });

class Shelf extends dto(models.Shelf, ['id', 'name']) {
  @OnCreate()
  async name_(_, ctx, save) {
    return save({ name: await ctx.db.author.firstName() });
  }
}

const app = useApp(() => ({
  prisma: (extended = db.prisma
    .$extends({
      query: {
        $allOperations({ model, operation, args, query }) {
          if (!operation.startsWith('find')) seen.push({ model, data: args.data });
          return query(args);
        },
      },
    })
    .$extends({
      query: { tag: { create: shouting, createMany: shouting, createManyAndReturn: shouting } },
      result: { tag: { loud: { needs: { label: true }, compute: ({ label }) => `${label}!` } } },
      model: {
        author: {
          async firstName() {
            return (await this.findFirst({ orderBy: { id: 'asc' } })).name;
          },
        },
      },
    })),
  controllers: [
    viewset('books', BookDto),
    viewset('tags', dto(models.Tag, ['label']), { bulk: true }),
    viewset('shelves', Shelf),
    viewset('samples', dto(models.Sample, ['meta'])),
  ],
}));

test('a query extension sees every level of a nested write', async () => {
  const chapters = [1, 2].map((position) => ({ position, title: 'x', footnotes: [{ mark: `${position}` }] }));
  await app.post('/books', { title: 'Dune', author: 1, chapters });
  // MySQL has no createManyAndReturn, so there each row is a call of its own.
  const calls = (model) => (provider === 'mysql' ? [model, model] : [model]);
  expect(seen.map(({ model }) => model)).toEqual(['Book', ...calls('Chapter'), ...calls('Footnote')]);
});

test('what an extension changes is stored and answered, for one row and for a list', async () => {
  expect((await app.post('/tags', { label: 'a' })).body).toEqual({ label: 'A' });
  expect((await app.post('/tags', [{ label: 'c' }, { label: 'b' }])).body).toEqual([
    { label: 'C' },
    { label: 'B' },
  ]);
  expect(await column(db.prisma.tag, 'label')).toEqual(['red', 'blue', 'A', 'C', 'B']);
});

test('an extension is given JSON as it is', async () => {
  await app.post('/samples', { meta: { a: [1, null] } });
  expect(seen).toEqual([{ model: 'Sample', data: { meta: { a: [1, null] } } }]);
});

test('ctx.db has the methods of a model extension', async () => {
  expect((await app.post('/shelves', { name: 'x' })).body).toEqual({ id: 1, name: 'Ann' });
});

test("save joins an extended client's transaction, and returns its computed fields", async () => {
  const failing = extended.$transaction(async (tx) => {
    const { loud } = await app.of(dto(models.Tag, ['label'])).save({ label: 'a' }, { db: tx });
    throw new Error(loud);
  });
  await expect(failing).rejects.toThrow('A!');
  expect(await db.prisma.tag.count()).toBe(2);
});
