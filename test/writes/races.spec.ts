import { describe, expect, test } from 'vitest';
import { ValidateObject } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import {
  barrier,
  BookDto,
  column,
  dto,
  interlude,
  outcome,
  statuses,
  times,
  useLibrary,
  viewset,
} from './support.js';

const db = useLibrary();
const start = barrier();
const meanwhile = interlude();

/** Its last step of validation is where the tests make requests meet. */
function racing(base) {
  class Racing extends base {
    @ValidateObject()
    async wait() {
      await start.pass();
      await meanwhile.run();
    }
  }
  return Racing;
}

const app = useApp({
  db,
  controllers: [
    viewset('books', racing(BookDto), { bulk: true }),
    viewset('tags', racing(dto(models.Tag, ['id', 'label'])), { bulk: true }),
    viewset('countries', racing(dto(models.Country, ['code', 'name']))),
    viewset('versioned', racing(BookDto), { etag: true }),
  ],
});

function race(count, send) {
  start.expect(count);
  return Promise.all(times(count, send));
}
const chapters = (title, count = 3) => times(count, (position) => ({ position, title }));
const addBook = (title = 'Dune') => app.post('/books', { title, author: 1, chapters: chapters('old') });

describe('for one unique value', () => {
  test.each([
    ['a column', '/tags', () => ({ label: 'new' }), { label: ['unique'] }],
    ['a key', '/countries', () => ({ code: 'pt', name: 'x' }), { code: ['unique'] }],
    [
      'a mapped column with a named index',
      '/books',
      (at) => ({ title: `T${at}`, isbn: '1', author: 1 }),
      { isbn: ['unique'] },
    ],
    ['a pair', '/books', () => ({ title: 'T', author: 1 }), { non_field_errors: ['unique'] }],
    ['two at once', '/books', () => ({ title: 'T', isbn: '1', author: 1 }), { isbn: ['unique'] }],
    [
      'a child',
      '/books',
      (at) => ({
        title: `T${at}`,
        author: 1,
        chapters: [
          { position: 1, title: 'x' },
          { position: 2, title: 'x', code: 'c' },
        ],
      }),
      { chapters: { 1: { code: ['unique'] } } },
    ],
  ])('in %s, one wins and the rest are answered as if they had come second', async (_, path, body, codes) => {
    const responses = await race(5, (at) => app.post(path, body(at)));
    const late = await app.post(path, body(9));
    expect(late.codes).toEqual(codes);
    expect(responses.filter(({ status }) => status !== 201).map(({ body: errors }) => errors)).toEqual(
      times(4, () => late.body),
    );
    if (path === '/books') expect(await db.prisma.book.count()).toBe(1);
  });

  test('of two updates, one wins', async () => {
    expect(statuses(await race(2, (at) => app.patch(`/tags/${at + 1}`, { label: 'new' })))).toEqual([
      200, 400,
    ]);
  });

  test('a list that loses is told of each item, and leaves nothing', async () => {
    meanwhile.set(() => db.prisma.tag.createMany({ data: [{ label: 'b' }, { label: 'c' }] }));
    const response = await app.post(
      '/tags',
      [...'abc'].map((label) => ({ label })),
    );
    expect(outcome(response)).toEqual([400, { 1: { label: ['unique'] }, 2: { label: ['unique'] } }]);
    expect(await column(db.prisma.tag, 'label')).toEqual(['red', 'blue', 'b', 'c']);
  });
});

describe('when a row goes between validation and saving', () => {
  test.each([
    ['author', 2, { author: 2 }, [400, { author: ['does_not_exist'] }]],
    ['tag', 2, { tags: [1, 2] }, [400, { tags: ['does_not_exist'] }]],
    ['chapter', 2, { chapters: [{ id: 2 }] }, [400, { chapters: { 0: { id: ['does_not_exist'] } } }]],
    ['book', 1, {}, [404, { detail: 'not_found' }]],
  ])('the %s', async (model, id, body, expected) => {
    await addBook();
    meanwhile.set(() => db.prisma[model].delete({ where: { id } }));
    expect(outcome(await app.patch('/books/1', { title: 'Changed', ...body }))).toEqual(expected);
    expect(await db.prisma.book.count({ where: { title: 'Changed' } })).toBe(0);
  });
});

describe('on one row', () => {
  test('PATCHes of different fields all stay', async () => {
    await addBook();
    const changes = [{ title: 'Emma' }, { isbn: '1' }, { author: 2 }, { tags: [2] }, { chapters: [] }];
    await race(5, (at) => app.patch('/books/1', changes[at]));
    expect((await app.get('/books/1')).body).toEqual(Object.assign({ id: 1 }, ...changes));
  });

  test('replacements of children do not mix', async () => {
    await addBook();
    expect(
      statuses(await race(8, (at) => app.patch('/books/1', { chapters: chapters(`by ${at}`) }))),
    ).toEqual(times(8, () => 200));
    const titles = await column(db.prisma.chapter, 'title');
    expect(titles).toEqual(times(3, () => titles[0]));
  });

  test('replacements of links do not mix', async () => {
    await addBook();
    expect(statuses(await race(8, (at) => app.patch('/books/1', { tags: [(at % 2) + 1] })))).toEqual(
      times(8, () => 200),
    );
    expect((await app.get('/books/1')).body.tags).toHaveLength(1);
  });

  test.each([
    ['columns', (at) => ({ title: `by ${at}` })],
    ['children', (at) => ({ chapters: chapters(`by ${at}`) })],
  ])('of writes to %s with one If-Match, one wins', async (_, body) => {
    await addBook();
    const headers = { 'if-match': (await app.get('/versioned/1')).headers.get('etag') };
    const responses = await race(8, (at) => app.patch('/versioned/1', body(at), headers));
    expect(statuses(responses)).toEqual([200, ...times(7, () => 412)]);
    expect((await app.get('/versioned/1')).body).toEqual(responses.find(({ status }) => status === 200).body);
  });

  test('of deletes, one wins', async () => {
    await addBook();
    expect(statuses(await Promise.all(times(6, () => app.delete('/books/1'))))).toEqual([
      204,
      ...times(5, () => 404),
    ]);
  });
});

test('three hundred writes at once all succeed', async () => {
  const send = (at) =>
    at % 3
      ? app.post('/books', { title: `T${at}`, author: 1, chapters: chapters('x', 1) })
      : app.post('/tags', { label: `L${at}` });
  expect(statuses(await Promise.all(times(300, send)))).toEqual(times(300, () => 201));
  expect([await db.prisma.chapter.count(), await db.prisma.tag.count()]).toEqual([200, 102]);
});
