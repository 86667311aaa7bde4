import { describe, expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { saidAtStart } from '../support/declare.js';
import { barrier, column, dto, nested, statuses, times, useLibrary, viewset } from './support.js';

const db = useLibrary();
const together = barrier();
const title = { validators: [() => together.pass()] };
const FIELDS = ['id', 'title', 'author', 'tags'];
const BySlug = dto(models.Book, [...FIELDS, 'publisher'], {
  title,
  tags: { slug: 'label', allowCreate: true, validators: [() => together.pass()] },
  publisher: { slug: 'name', allowCreate: true },
  author: { slug: 'name', allowCreate: true },
});
const ByObject = dto(models.Book, ['id', 'author', 'tags', 'title'], {
  title,
  tags: nested(dto(models.Tag, ['label']), { allowCreate: true }),
});
const app = useApp({
  db,
  controllers: [viewset('slugs', BySlug, { bulk: true }), viewset('objects', ByObject)],
});

test('a slug that names no row creates one, once', async () => {
  const books = [
    { title: 'A', author: 'Ann', tags: ['red', ' new ', 'new'], publisher: 'Press' },
    { title: 'B', author: 'Cy', tags: ['new'], publisher: 'Press' },
  ];
  const { body } = await app.post('/slugs', books);
  expect(body).toMatchObject([{ ...books[0], tags: ['red', 'new'] }, books[1]]);
  expect([await column(db.prisma.tag, 'label'), await db.prisma.publisher.count()]).toEqual([
    ['red', 'blue', 'new'],
    1,
  ]);
  expect((await app.put('/slugs/1', body[0])).body).toEqual(body[0]);
  expect((await app.patch('/slugs/1', { publisher: 'Other' })).body.publisher).toBe('Other');
});

test("a new slug meets its column's rules, and a refused write creates nothing", async () => {
  const { codes } = await app.post('/slugs', {
    title: 'A',
    author: 'x'.repeat(41),
    tags: ['new', ' '],
    publisher: 'Press',
  });
  expect(codes).toEqual({ author: ['max_length'], tags: ['blank'] });
  expect([await db.prisma.tag.count(), await db.prisma.publisher.count()]).toEqual([2, 0]);
});

describe.each([
  ['/slugs', (labels) => ({ author: 'Ann', tags: labels })],
  ['/objects', (labels) => ({ author: 1, tags: labels.map((label) => ({ label })) })],
])('requests to %s that name the same new rows at once', (url, bodyOf) => {
  test('all succeed, and share them', async () => {
    const labels = ['x', 'y', 'z'];
    together.expect(4);
    const posts = times(4, (index) =>
      app.post(url, { title: `t${index}`, ...bodyOf(index % 2 ? labels : labels.toReversed()) }),
    );
    expect(statuses(await Promise.all(posts))).toEqual([201, 201, 201, 201]);
    expect((await column(db.prisma.tag, 'label')).sort()).toEqual(['blue', 'red', ...labels]);
    expect(await db.prisma.book.count({ where: { tags: { some: { label: 'y' } } } })).toBe(4);
  });
});

test.each([
  [models.Shelving, 'shelf', 'name', 'needs an @unique of its own'],
  [models.Chapter, 'book', 'isbn', 'Book.title is required'],
])('a slug that cannot make a row safely is refused at start-up (%#)', async (model, name, slug, message) => {
  const Dto = dto(model, [name], { [name]: { slug, allowCreate: true } });
  expect(await saidAtStart({ db, controllers: [viewset('wrong', Dto, { actions: ['update'] })] })).toContain(
    message,
  );
});
