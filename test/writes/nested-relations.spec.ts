import { describe, expect, test } from 'vitest';
import { ModelSerializer } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { column, dto, nested, outcome, times, useLibrary, viewset } from './support.js';

const db = useLibrary();
const Author = dto(models.Author, ['id', 'name']);
const Tag = dto(models.Tag, ['id', 'label']);
const Profile = dto(models.Profile, ['id', 'bio', 'website']);
const Book = dto(models.Book, ['id', 'title', 'author']);
const book = (options, tag = Tag) =>
  dto(models.Book, ['id', 'title', 'author', 'tags'], {
    author: nested(Author, options),
    tags: nested(tag, options),
  });
const publisher = (books) => dto(models.Publisher, ['id', 'name', 'books'], { books });
const shelf = (fields, extra) =>
  dto(models.Shelf, ['id', 'name', 'books'], { books: nested(dto(models.Shelving, fields, extra)) });
class Category extends ModelSerializer(models.Category, {
  fields: ['id', 'name', 'children'],
  extra: { children: { serializer: () => Category } },
}) {}

const app = useApp({
  db,
  controllers: [
    viewset('linking', book({})),
    viewset('creating', book({ allowCreate: true })),
    viewset('changing', book({ allowUpdate: true })),
    viewset('by-label', book({ allowCreate: true }, dto(models.Tag, ['label'])), { bulk: true }),
    viewset('by-key', book({ writeAs: 'key' })),
    viewset('adding', dto(models.Book, ['title', 'author', 'tags'], { tags: { onOmit: 'keep' } })),
    viewset('detaching', publisher(nested(Book))),
    viewset('deleting', publisher(nested(Book, { onOmit: 'delete' }))),
    viewset('unowned', publisher(nested(Book, { owned: false }))),
    viewset('authors', dto(models.Author, ['name', 'profile', 'books'], { profile: nested(Profile) })),
    viewset('profiles', dto(models.Profile, ['bio', 'author'], { author: nested(Author) })),
    viewset(
      'mentors',
      dto(models.Author, ['name', 'pupils'], { pupils: nested(Author, { onOmit: 'delete' }) }),
    ),
    viewset('shelves', shelf(['book', 'copies'])),
    viewset('shelves-of-objects', shelf(['book', 'copies'], { book: nested(Book, { allowCreate: true }) })),
    viewset('categories', Category),
  ],
});

const addBooks = (...titles) =>
  db.prisma.book.createMany({ data: titles.map((title) => ({ title, authorId: 1 })) });
const [ANN, RED, BLUE] = [
  { id: 1, name: 'Ann' },
  { id: 1, label: 'red' },
  { id: 2, label: 'blue' },
];

describe('shared rows', () => {
  test.each(['/linking', '/creating'])('%s links by key, and changes nothing of the row', async (path) => {
    const { body } = await app.post(path, {
      title: 'Dune',
      author: { id: 1, name: 'X' },
      tags: [{ id: 2, label: 'X' }],
    });
    expect(body).toEqual({ id: 1, title: 'Dune', author: ANN, tags: [BLUE] });
  });

  test.each([
    ['/linking', { name: 'New' }, { id: ['required'] }],
    ['/changing', { name: 'New' }, { id: ['required'] }],
    ['/linking', { id: 9 }, { id: ['does_not_exist'] }],
    ['/creating', { id: 9, name: 'New' }, { id: ['does_not_exist'] }],
    ['/creating', { name: 'Ann' }, { name: ['unique'] }],
    ['/changing', { id: 2, name: 'Ann' }, { name: ['unique'] }],
    ['/linking', 1, { non_field_errors: ['invalid'] }],
    ['/linking', null, ['null']],
  ])('%s refuses the author %j', async (path, author, codes) => {
    expect(outcome(await app.post(path, { title: 'Dune', author }))).toEqual([400, { author: codes }]);
  });

  test('allowCreate makes the rows that have no key', async () => {
    const { body } = await app.post('/creating', {
      title: 'Dune',
      author: { name: 'Cy' },
      tags: [{ label: 'new' }, { id: 1 }],
    });
    expect(body).toEqual({
      id: 1,
      title: 'Dune',
      author: { id: 3, name: 'Cy' },
      tags: [RED, { id: 3, label: 'new' }],
    });
  });

  test('allowCreate on a to-one makes a new row, and leaves the one before', async () => {
    await addBooks('Dune');
    await app.patch('/creating/1', { author: { name: 'Cy' } });
    expect(await column(db.prisma.author, 'name')).toEqual(['Ann', 'Bo', 'Cy']);
    expect(await column(db.prisma.book, 'authorId')).toEqual([3]);
  });

  test('allowUpdate changes the rows that have one', async () => {
    const { body } = await app.post('/changing', {
      title: 'Dune',
      author: { id: 1 },
      tags: [{ id: 2, label: 'navy' }],
    });
    expect([body.author, body.tags]).toEqual([ANN, [{ id: 2, label: 'navy' }]]);
  });

  test('a natural key links the row that has it, or else creates one', async () => {
    const { body } = await app.post('/by-label', {
      title: 'Dune',
      author: { id: 1 },
      tags: [{ label: 'blue' }, { label: 'new' }],
    });
    expect(body.tags).toEqual([{ label: 'blue' }, { label: 'new' }]);
    expect(await db.prisma.tag.count()).toBe(3);
  });

  test('a new natural key that several parents name is created once', async () => {
    const books = ['A', 'B'].map((title) => ({ title, author: { id: 1 }, tags: [{ label: 'new' }] }));
    const { status, body } = await app.post('/by-label', books);
    expect([status, body.map?.(({ tags }) => tags)]).toEqual([201, times(2, () => [{ label: 'new' }])]);
    expect(await db.prisma.tag.count()).toBe(3);
  });

  test('a row that is left out is unlinked, and stays', async () => {
    await app.post('/linking', { title: 'Dune', author: { id: 1 }, tags: [{ id: 1 }] });
    expect((await app.patch('/linking/1', { tags: [{ id: 2 }, { id: 2 }] })).body.tags).toEqual([BLUE]);
    expect(await db.prisma.tag.count()).toBe(2);
  });

  test("onOmit: 'keep' only adds links", async () => {
    await app.post('/adding', { title: 'Dune', author: 1, tags: [1] });
    expect((await app.patch('/adding/1', { tags: [2] })).body.tags).toEqual([1, 2]);
  });

  test("writeAs: 'key' takes keys, and also the objects that it gave", async () => {
    const { body } = await app.post('/by-key', { title: 'Dune', author: 1, tags: [1, 2] });
    expect(body).toEqual({ id: 1, title: 'Dune', author: ANN, tags: [RED, BLUE] });
    expect((await app.put('/by-key/1', body)).body).toEqual(body);
    expect((await app.patch('/by-key/1', { tags: [1, 9] })).codes).toEqual({ tags: ['does_not_exist'] });
  });

  test('a thousand links are set, and then replaced', async () => {
    await db.prisma.tag.createMany({ data: times(1998, (at) => ({ label: `t${at}` })) });
    await addBooks('Dune');
    for (const first of [1, 1001]) {
      const tags = times(1000, (at) => first + at);
      expect((await app.patch('/by-key/1', { tags })).body.tags.map(({ id }) => id)).toEqual(tags);
    }
  });
});

describe('children whose link is optional', () => {
  const books = ['A', 'B'].map((title) => ({ title, author: 1 }));

  test.each([
    ['/detaching', [null, 1]],
    ['/deleting', [1]],
  ])('%s leaves the publishers %j', async (path, expected) => {
    await app.post(path, { name: 'P', books });
    await app.patch(`${path}/1`, { books: [{ id: 2 }] });
    expect(await column(db.prisma.book, 'publisherId')).toEqual(expected);
  });

  test('a detached child keeps its unique values', async () => {
    await app.post('/detaching', { name: 'P', books });
    expect((await app.patch('/detaching/1', { books: [books[0]] })).codes).toEqual({
      books: { 0: { non_field_errors: ['unique'] } },
    });
  });

  test('only owned: false takes in a row from outside', async () => {
    await addBooks('A');
    expect((await app.post('/detaching', { name: 'P', books: [{ id: 1 }] })).status).toBe(400);
    expect((await app.post('/unowned', { name: 'P', books: [{ id: 1 }] })).body.books).toEqual([
      { id: 1, title: 'A', author: 1 },
    ]);
  });

  test('a child that other rows protect gives 409, and nothing changes', async () => {
    await addBooks('A');
    await db.prisma.author.update({ where: { id: 1 }, data: { mentorId: 2 } });
    expect(outcome(await app.patch('/mentors/2', { name: 'X', pupils: [] }))).toEqual([
      409,
      { detail: 'protected' },
    ]);
    expect(await column(db.prisma.author, 'name')).toEqual(['Ann', 'Bo']);
  });
});

describe('a list of keys on a one-to-many', () => {
  test('cannot leave out a row that must have a parent', async () => {
    await addBooks('A');
    expect(outcome(await app.patch('/authors/1', { books: [] }))).toEqual([
      400,
      { books: ['cannot_detach'] },
    ]);
  });

  test('reports at the field a row that would collide under its new parent', async () => {
    await db.prisma.book.createMany({ data: [1, 2].map((authorId) => ({ title: 'Same', authorId })) });
    expect(outcome(await app.patch('/authors/1', { books: [1, 2] }))).toEqual([400, { books: ['unique'] }]);
  });
});

describe('one-to-one', () => {
  test('an object creates the child, then updates it, and null deletes it', async () => {
    const set = async (profile) => (await app.patch('/authors/1', { profile })).body.profile;
    expect(await set({ bio: 'Hi' })).toEqual({ id: 1, bio: 'Hi', website: null });
    expect(await set({ website: 'w' })).toEqual({ id: 1, bio: 'Hi', website: 'w' });
    expect(await set(null)).toBeNull();
    expect(await db.prisma.profile.count()).toBe(0);
  });

  test("refuses another parent's child", async () => {
    await app.patch('/authors/2', { profile: { bio: 'Bo' } });
    expect((await app.patch('/authors/1', { profile: { id: 1, bio: 'Mine' } })).codes).toEqual({
      profile: { id: ['does_not_exist'] },
    });
  });

  test('is written from the side that holds the key', async () => {
    expect((await app.post('/profiles', { author: { name: 'Cy' } })).body.author).toEqual({
      id: 3,
      name: 'Cy',
    });
    expect((await app.patch('/profiles/1', { author: { name: 'Di' } })).body.author).toEqual({
      id: 3,
      name: 'Di',
    });
    expect((await app.patch('/profiles/1', { author: { id: 1 } })).codes).toEqual({
      author: { id: ['does_not_exist'] },
    });
  });
});

describe('a join model with columns of its own', () => {
  test('is matched by its other side', async () => {
    await addBooks('A', 'B', 'C');
    await app.post('/shelves', {
      name: 'S',
      books: [
        { book: 1, copies: 4 },
        { book: 2, copies: 5 },
      ],
    });
    const { body } = await app.patch('/shelves/1', { books: [{ book: 2 }, { book: 3 }] });
    expect(body.books).toEqual([
      { book: 2, copies: 5 },
      { book: 3, copies: 1 },
    ]);
    expect((await app.put('/shelves/1', body)).body).toEqual(body);
  });

  test.each([
    [[{ book: 1 }, { book: 1 }], { 1: { non_field_errors: ['unique'] } }],
    [[{ book: 9 }], { 0: { book: ['does_not_exist'] } }],
    [[{ copies: 2 }], { 0: { book: ['required'] } }],
  ])('refuses %j', async (books, codes) => {
    await addBooks('A');
    expect((await app.post('/shelves', { name: 'S', books })).codes).toEqual({ books: codes });
  });

  test('takes its other side as a nested object', async () => {
    await addBooks('A');
    const books = [{ book: { id: 1 }, copies: 2 }, { book: { title: 'B', author: 2 } }];
    const { body } = await app.post('/shelves-of-objects', { name: 'S', books });
    expect(body.books).toEqual([
      { book: { id: 1, title: 'A', author: 1 }, copies: 2 },
      { book: { id: 2, title: 'B', author: 2 }, copies: 1 },
    ]);
    expect((await app.put('/shelves-of-objects/1', body)).body).toEqual(body);
    const patched = await app.patch('/shelves-of-objects/1', { books: [{ book: { id: 1 } }] });
    expect(patched.body.books).toEqual([body.books[0]]);
  });
});

describe('a DTO that nests itself', () => {
  const chain = (depth) => ({ name: `level ${depth}`, children: depth ? [chain(depth - 1)] : [] });

  test('writes a tree fifteen deep, and takes it back', async () => {
    const { body } = await app.post('/categories', chain(15));
    expect(body).toMatchObject(chain(15));
    expect((await app.put('/categories/1', body)).body).toEqual(body);
    expect(await db.prisma.category.count()).toBe(16);
  });

  test('takes one name under different parents, and at the root twice', async () => {
    const tree = { name: 'x', children: ['a', 'b'].map((name) => ({ name, children: [{ name: 'x' }] })) };
    expect([
      (await app.post('/categories', tree)).status,
      (await app.post('/categories', tree)).status,
    ]).toEqual([201, 201]);
  });
});
