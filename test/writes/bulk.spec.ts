import { describe, expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { models, provider } from '../support/database.js';
import { BookDto, column, dto, outcome, times, useLibrary, viewset } from './support.js';

const db = useLibrary();
const Flat = dto(models.Book, ['id', 'title', 'isbn', 'price', 'author']);
const Tag = dto(models.Tag, ['id', 'label']);
const bulk = { bulk: true };
const app = useApp({
  db,
  controllers: [
    viewset('books', Flat, bulk),
    viewset('nested', BookDto, bulk),
    viewset('single', Flat),
    viewset('tags', Tag, bulk),
    viewset('labels', dto(models.Tag, ['label']), { ...bulk, lookup: 'label' }),
    viewset('authors', dto(models.Author, ['id', 'name']), bulk),
    viewset('categories', dto(models.Category, ['id', 'name', 'parent']), bulk),
    viewset('shelves', dto(models.Shelf, ['id', 'name']), bulk),
    viewset('shelvings', dto(models.Shelving, ['shelf', 'book', 'copies']), bulk),
  ],
});

const books = (count) => times(count, (at) => ({ title: `T${at}`, isbn: `I${at}`, author: (at % 2) + 1 }));
const selects = (queries) => queries.filter((sql) => sql.startsWith('SELECT')).length;

describe('POST', () => {
  test('answers in the order sent, whichever columns the items set', async () => {
    const items = [
      { title: 'Z', price: '2' },
      { title: 'A', isbn: '1' },
      { title: 'M', price: '3' },
      { title: 'B' },
    ];
    const { status, body, headers } = await app.post(
      '/books',
      items.map((item) => ({ ...item, author: 1 })),
    );
    expect([status, headers.get('location')]).toEqual([201, null]);
    expect(body.map(({ title, price }) => `${title} ${price}`)).toEqual([
      'Z 2.00',
      'A 0.00',
      'M 3.00',
      'B 0.00',
    ]);
    for (const book of body) expect((await app.get(`/books/${book.id}`)).body).toEqual(book);
  });

  test('creates rows that have no unique value to be found by', async () => {
    const { body } = await app.post('/shelves', [{ name: 'b' }, { name: 'a' }, { name: 'b' }]);
    expect(body).toEqual([
      { id: 1, name: 'b' },
      { id: 2, name: 'a' },
      { id: 3, name: 'b' },
    ]);
  });

  test('gives each parent its own children and links', async () => {
    const items = books(3).map((book, at) => ({
      ...book,
      tags: [[1], [], [1, 2]][at],
      chapters: times(at, (position) => ({ position, title: book.title })),
    }));
    const { body } = await app.post('/nested', items);
    expect(body).toMatchObject(items);
  });

  test('reports every error by index, and writes nothing', async () => {
    const [first, second] = books(2);
    const items = [first, { ...second, author: 9 }, { ...second, isbn: 'I0' }, { ...first, isbn: null }, 'x'];
    expect(outcome(await app.post('/books', items))).toEqual([
      400,
      {
        1: { author: ['does_not_exist'] },
        2: { isbn: ['unique'] },
        3: { non_field_errors: ['unique'] },
        4: { non_field_errors: ['invalid'] },
      },
    ]);
    expect(await db.prisma.book.count()).toBe(0);
  });

  test("follows the column's collation within one list", async () => {
    const response = await app.post('/tags', [{ label: 'new' }, { label: 'NEW' }]);
    if (provider === 'mysql') expect(outcome(response)).toEqual([400, { 1: { label: ['unique'] } }]);
    expect(await db.prisma.tag.count()).toBe(provider === 'mysql' ? 2 : 4);
  });

  test('a thousand rows with a foreign key and unique columns take a few statements', async () => {
    let response;
    const queries = await db.queriesOf(async () => (response = await app.post('/books', books(1000))));
    expect(response.body).toMatchObject(books(1000));
    // The log leaves out BEGIN, SAVEPOINT and RELEASE. SQLite binds 999 values to a statement.
    expect(queries.length + 3).toBeLessThanOrEqual(provider === 'sqlite' ? 20 : 10);
  });

  test('takes a list from a form', async () => {
    const { body } = await app.post('/tags', new URLSearchParams('[0]label=a&[1]label=b'));
    expect(body).toEqual([
      { id: 3, label: 'a' },
      { id: 4, label: 'b' },
    ]);
  });

  test('a list needs the option', async () => {
    expect(outcome(await app.post('/single', books(1)))).toEqual([400, { non_field_errors: ['invalid'] }]);
    expect([(await app.patch('/single', [])).status, (await app.delete('/single', [])).status]).toEqual([
      405, 405,
    ]);
  });
});

describe('PATCH', () => {
  test('changes each row in part, and answers in the order sent', async () => {
    const {
      body: [a, b],
    } = await app.post('/books', books(3));
    const { status, body } = await app.patch('/books', [
      { id: 2, title: 'Two' },
      { id: 1, author: 2 },
    ]);
    expect([status, body]).toEqual([
      200,
      [
        { ...b, title: 'Two' },
        { ...a, author: 2 },
      ],
    ]);
  });

  test('reports every error by index, and writes nothing', async () => {
    const items = [{ id: 1, label: 'ok' }, { label: 'x' }, { id: 9 }, { id: 1 }, { id: 2, label: '' }, 7];
    expect(outcome(await app.patch('/tags', items))).toEqual([
      400,
      {
        1: { id: ['required'] },
        2: { id: ['does_not_exist'] },
        3: { id: ['duplicate'] },
        4: { label: ['blank'] },
        5: { non_field_errors: ['invalid'] },
      },
    ]);
    expect(await column(db.prisma.tag, 'label')).toEqual(['red', 'blue']);
  });

  test('lets rows trade unique values', async () => {
    await app.patch('/tags', [
      { id: 1, label: 'blue' },
      { id: 2, label: 'red' },
    ]);
    expect(await column(db.prisma.tag, 'label')).toEqual(['blue', 'red']);
  });

  test('lets rows trade the relation in a unique key', async () => {
    await app.post(
      '/books',
      [1, 2].map((author) => ({ title: 'Same', author })),
    );
    const { status } = await app.patch('/books', [
      { id: 1, author: 2 },
      { id: 2, author: 1 },
    ]);
    expect([status, await column(db.prisma.book, 'authorId')]).toEqual([200, [2, 1]]);
    expect(await column(db.prisma.book, 'title')).toEqual(['Same', 'Same']);
  });

  test('finds rows by a composite key', async () => {
    await app.post('/books', books(2));
    await app.post('/shelves', { name: 'S' });
    await app.post('/shelvings', [
      { shelf: 1, book: 1 },
      { shelf: 1, book: 2 },
    ]);
    await app.patch('/shelvings', [{ shelf: 1, book: 2, copies: 7 }]);
    await app.delete('/shelvings', [{ shelf: 1, book: 1 }]);
    expect((await app.get('/shelvings')).body).toEqual([{ shelf: 1, book: 2, copies: 7 }]);
  });

  test('looks up rows, relations and unique values once for each field', async () => {
    await app.post('/books', books(100));
    const lookups = async (count) => {
      const items = times(count, (at) => ({ id: at + 1, title: `N${at}`, isbn: `J${at}`, author: 1 }));
      return selects(await db.queriesOf(() => app.patch('/books', [...items, { id: 999 }])));
    };
    expect([await lookups(2), await lookups(100)]).toEqual([4, 4]);
  });
});

describe('DELETE', () => {
  test.each([
    ['/tags', [2]],
    ['/tags', [{ id: 2 }]],
    ['/labels', ['blue']],
  ])('%s takes %j', async (path, items) => {
    expect((await app.delete(path, items)).status).toBe(204);
    expect(await column(db.prisma.tag, 'label')).toEqual(['red']);
  });

  test('reports every error by index, and deletes nothing', async () => {
    expect(outcome(await app.delete('/tags', [1, 9, 1, null]))).toEqual([
      400,
      { 1: { id: ['does_not_exist'] }, 2: { id: ['duplicate'] }, 3: { id: ['required'] } },
    ]);
    expect(await db.prisma.tag.count()).toBe(2);
  });

  test('names the row that others protect, and deletes nothing', async () => {
    await app.post('/books', { title: 'T', author: 2 });
    expect(outcome(await app.delete('/authors', [1, 2]))).toEqual([
      409,
      { 1: { non_field_errors: ['protected'] } },
    ]);
    expect(await db.prisma.author.count()).toBe(2);
  });

  test('takes a row that goes along with an earlier one', async () => {
    await app.post('/categories', { name: 'parent' });
    await app.post('/categories', { name: 'child', parent: 1 });
    expect((await app.delete('/categories', [1, 2])).status).toBe(204);
  });

  test('takes as many statements for 500 rows as for 2', async () => {
    await app.post('/books', books(502));
    const count = async (ids) => (await db.queriesOf(() => app.delete('/books', ids))).length;
    expect(await count(times(500, (at) => at + 3))).toBe(await count([1, 2]));
    expect(await db.prisma.book.count()).toBe(0);
  });
});

test.each([
  ['post', 201],
  ['patch', 200],
  ['delete', 204],
])('%s of an empty list does nothing', async (method, status) => {
  expect((await app[method]('/tags', [])).status).toBe(status);
  expect(await db.prisma.tag.count()).toBe(2);
});

test.each([
  ['patch', { id: 1 }],
  ['delete', { id: 1 }],
  ['delete', undefined],
])('%s on the list refuses %j', async (method, body) => {
  expect(outcome(await app[method]('/tags', body))).toEqual([400, { non_field_errors: ['not_a_list'] }]);
});
