import { describe, expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { BookDto, ChapterDto, column, dto, nested, outcome, times, useLibrary, viewset } from './support.js';

const db = useLibrary();
const withBook = dto(models.Chapter, ['id', 'position', 'title', 'book']);
const withKey = dto(models.Chapter, ['id', 'position', 'title', 'bookId']);
const byPosition = dto(models.Chapter, ['position', 'title']);
const book = (chapters) => dto(models.Book, ['id', 'title', 'author', 'chapters'], { chapters });
const app = useApp({
  db,
  controllers: [
    viewset('books', BookDto),
    viewset('keeping', book(nested(ChapterDto, { onOmit: 'keep' }))),
    viewset('reading', book(nested(ChapterDto, { readOnly: true }))),
    viewset('back-relation', book(nested(withBook))),
    viewset('back-column', book(nested(withKey))),
    viewset('by-position', book(nested(byPosition))),
  ],
});

const CHAPTERS = [
  { position: 1, title: 'One', code: 'a', footnotes: [{ mark: '*' }, { mark: '+' }] },
  { position: 2, title: 'Two', code: 'b' },
];
const create = async (title = 'Dune', chapters = CHAPTERS) =>
  (await app.post('/books', { title, author: 1, chapters })).body;
const patch = (chapters, path = '/books/1') => app.patch(path, { chapters });
const titles = () => column(db.prisma.chapter, 'title');

describe('creating', () => {
  test('writes children and grandchildren', async () => {
    expect((await create()).chapters).toEqual([
      {
        id: 1,
        position: 1,
        title: 'One',
        code: 'a',
        footnotes: [
          { id: 1, mark: '*' },
          { id: 2, mark: '+' },
        ],
      },
      { id: 2, position: 2, title: 'Two', code: 'b', footnotes: [] },
    ]);
  });

  test('puts errors at the index and field, and writes nothing', async () => {
    const chapters = [CHAPTERS[1], { position: 'x', footnotes: [{ mark: 'a' }, {}] }, null, 5];
    expect(outcome(await app.post('/books', { title: 'Dune', author: 1, chapters }))).toEqual([
      400,
      {
        chapters: {
          1: { position: ['invalid'], title: ['required'], footnotes: { 1: { mark: ['required'] } } },
          2: ['null'],
          3: { non_field_errors: ['invalid'] },
        },
      },
    ]);
    expect(await db.prisma.book.count()).toBe(0);
  });

  test.each([
    [{}, { non_field_errors: ['not_a_list'] }],
    [null, ['null']],
  ])('refuses %j for a list', async (chapters, codes) => {
    expect((await app.post('/books', { title: 'Dune', author: 1, chapters })).codes).toEqual({
      chapters: codes,
    });
  });

  test.each(['/back-relation', '/back-column'])(
    '%s neither asks for nor takes the link back',
    async (path) => {
      await create('Other', []);
      const chapters = [
        { position: 1, title: 'One' },
        { position: 2, title: 'Two', book: 1, bookId: 1 },
      ];
      expect((await app.post(path, { title: 'Dune', author: 1, chapters })).status).toBe(201);
      expect(await column(db.prisma.chapter, 'bookId')).toEqual([2, 2]);
    },
  );

  test('a new parent cannot take the child of another', async () => {
    await create();
    const chapters = [{ id: 1, position: 1, title: 'Mine' }];
    const response = await app.post('/books', { title: 'Emma', author: 1, chapters });
    expect(outcome(response)).toEqual([400, { chapters: { 0: { id: ['does_not_exist'] } } }]);
  });

  test('a read-only nested field takes no input', async () => {
    const { body } = await app.post('/reading', { title: 'Dune', author: 1, chapters: CHAPTERS });
    expect(body.chapters).toEqual([]);
  });
});

describe('updating', () => {
  test('PUT of a GET keeps every key and writes no child', async () => {
    const before = await create();
    const queries = await db.queriesOf(async () =>
      expect((await app.put('/books/1', before)).body).toEqual(before),
    );
    expect(queries.filter((sql) => /^(?:INSERT|DELETE)/.test(sql))).toEqual([]);
  });

  test('updates by key, creates without one, and deletes what is left out', async () => {
    await create();
    const { body } = await patch([
      { id: 1, title: 'First', footnotes: [{ id: 2 }] },
      { position: 3, title: 'New' },
    ]);
    expect(body.chapters).toEqual([
      { id: 1, position: 1, title: 'First', code: 'a', footnotes: [{ id: 2, mark: '+' }] },
      { id: 3, position: 3, title: 'New', code: null, footnotes: [] },
    ]);
    expect(await titles()).toEqual(['First', 'New']);
  });

  test('under PUT an item with a key is complete', async () => {
    await create();
    const { codes } = await app.put('/books/1', { title: 'Dune', author: 1, chapters: [{ id: 1 }] });
    expect(codes).toEqual({ chapters: { 0: { position: ['required'], title: ['required'] } } });
  });

  test.each([{}, { id: null }])('under PATCH the new item %j is fully validated', async (item) => {
    await create();
    expect((await patch([item])).codes).toEqual({
      chapters: { 0: { position: ['required'], title: ['required'] } },
    });
  });

  test.each(['put', 'patch'])('%s leaves a list that was not sent', async (method) => {
    const before = await create();
    expect((await app[method]('/books/1', { title: 'Emma', author: 1 })).body).toEqual({
      ...before,
      title: 'Emma',
    });
  });

  test('an empty list removes every child', async () => {
    await create();
    expect((await patch([])).body.chapters).toEqual([]);
    expect(await db.prisma.footnote.count()).toBe(0);
  });

  test("onOmit: 'keep' only adds and changes, and what it keeps still collides", async () => {
    await create();
    await patch(
      [
        { id: 2, title: 'Second' },
        { position: 3, title: 'New' },
      ],
      '/keeping/1',
    );
    expect(await titles()).toEqual(['One', 'Second', 'New']);
    expect((await patch([{ position: 1, title: 'Again' }], '/keeping/1')).codes).toEqual({
      chapters: { 0: { non_field_errors: ['unique'] } },
    });
  });

  test.each([
    ["another parent's child", [{ id: 3, title: 'Mine' }], { 0: { id: ['does_not_exist'] } }],
    ['no row', [{ id: 99 }], { 0: { id: ['does_not_exist'] } }],
    ['a key of the wrong type', [{ id: 'x' }], { 0: { id: ['invalid'] } }],
    ['a key past the column', [{ id: 2 ** 31 }], { 0: { id: ['max_value'] } }],
    ['one child twice', [{ id: 1 }, { id: '1' }], { 1: { id: ['duplicate'] } }],
    [
      "a sibling's child",
      [{ id: 1 }, { id: 2, footnotes: [{ id: 1 }] }],
      { 1: { footnotes: { 0: { id: ['does_not_exist'] } } } },
    ],
  ])('naming %s changes neither parent', async (_, chapters, codes) => {
    const before = [await create(), await create('Emma', [{ position: 1, title: 'Hers' }])];
    expect(outcome(await app.patch('/books/1', { title: 'Changed', chapters }))).toEqual([
      400,
      { chapters: codes },
    ]);
    expect((await app.get('/books')).body).toEqual(before);
  });

  test('a DTO that shows no key finds children by a unique key within the parent', async () => {
    await create();
    await patch(
      [
        { position: 2, title: 'Second' },
        { position: 5, title: 'New' },
      ],
      '/by-position/1',
    );
    expect(await column(db.prisma.chapter, 'id')).toEqual([2, 3]);
    expect(await titles()).toEqual(['Second', 'New']);
  });

  test("a change of children alone renews the parent's @updatedAt", async () => {
    await create();
    await db.prisma.book.updateMany({ data: { updatedAt: new Date(0) } });
    await patch([{ id: 1 }]);
    expect((await db.prisma.book.findFirst()).updatedAt.getUTCFullYear()).not.toBe(1970);
  });
});

test('the statements of a nested create do not grow with the children', async () => {
  const count = async (size) => {
    const chapters = times(size, (at) => ({
      position: at,
      title: 'x',
      footnotes: [{ mark: `${size}.${at}` }],
    }));
    return (
      await db.queriesOf(async () => expect((await create(`B${size}`, chapters)).chapters).toHaveLength(size))
    ).length;
  };
  expect(await count(200)).toBe(await count(2));
});
