import { beforeEach, describe, expect, test } from 'vitest';
import { ValidateObject } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { BookDto, dto, interlude, outcome, useLibrary, viewset } from './support.js';

const db = useLibrary();
const meanwhile = interlude();

class Stamped extends dto(models.Book, ['title', 'author', 'updatedAt']) {
  @ValidateObject()
  wait() {
    return meanwhile.run();
  }
}

const app = useApp({
  db,
  controllers: [
    viewset('books', BookDto, { etag: true }),
    viewset('stamped', Stamped, { etag: true }),
    viewset('plain', BookDto),
  ],
});

const tagOf = async (path = '/books/1') => (await app.get(path)).headers.get('etag');
const STALE = [412, { detail: 'precondition_failed' }];
let created;
let tag;
beforeEach(async () => {
  created = await app.post('/books', {
    title: 'Dune',
    author: 1,
    chapters: [{ position: 1, title: 'x', footnotes: [{ mark: '*' }] }],
  });
  tag = await tagOf();
});

describe('the ETag', () => {
  test('of a write is that of the next GET', async () => {
    expect(created.headers.get('etag')).toBe(tag);
    for (const change of [{ title: 'Emma' }, { tags: [1] }, { chapters: [] }, {}]) {
      expect((await app.patch('/books/1', change)).headers.get('etag')).toBe(await tagOf());
    }
  });

  test.each([
    ['a column', () => db.prisma.book.updateMany({ data: { isbn: '1' } })],
    ['a link', () => db.prisma.book.update({ where: { id: 1 }, data: { tags: { connect: { id: 1 } } } })],
    ['a grandchild', () => db.prisma.footnote.updateMany({ data: { mark: '+' } })],
  ])('changes with %s, whoever changes it', async (_, change) => {
    await change();
    expect((await app.get('/books/1', { 'if-none-match': tag })).status).toBe(200);
    expect(outcome(await app.patch('/books/1', { title: 'Emma' }, { 'if-match': tag }))).toEqual(STALE);
  });
});

describe('If-None-Match', () => {
  test.each(['TAG', 'W/TAG', '"other", TAG', '*'])(
    '%s gives 304 with the tag and no body',
    async (header) => {
      const { status, text, headers } = await app.get('/books/1', {
        'if-none-match': header.replace('TAG', tag),
      });
      expect([status, text, headers.get('etag')]).toEqual([304, '', tag]);
    },
  );

  test('does not match another shape of the row', async () => {
    expect((await app.get('/books/1?fields=title', { 'if-none-match': tag })).body).toEqual({
      title: 'Dune',
    });
  });
});

describe('If-Match', () => {
  test.each([
    ['put', 200],
    ['patch', 200],
    ['delete', 204],
  ])('%s needs the current tag', async (method, status) => {
    const send = (value) => app[method]('/books/1', { title: 'Emma', author: 1 }, { 'if-match': value });
    expect(outcome(await send('"stale"'))).toEqual(STALE);
    expect(await tagOf()).toBe(tag);
    expect((await send(tag)).status).toBe(status);
  });

  test.each([
    ['W/TAG', 200],
    ['"other", TAG', 200],
    ['*', 200],
    ['""', 412],
    ['nonsense', 412],
  ])('%s gives %i', async (header, status) => {
    expect(
      (await app.patch('/books/1', { title: 'Emma' }, { 'if-match': header.replace('TAG', tag) })).status,
    ).toBe(status);
  });

  test('takes the tag of a shaped response', async () => {
    expect((await app.patch('/books/1', {}, { 'if-match': await tagOf('/books/1?fields=id') })).status).toBe(
      200,
    );
  });

  test('is checked before the input, and after the lookup', async () => {
    const headers = { 'if-match': '"stale"' };
    expect([
      (await app.patch('/books/1', { title: '' }, headers)).status,
      (await app.patch('/books/9', {}, headers)).status,
    ]).toEqual([412, 404]);
  });

  test('checking it leaves @updatedAt alone', async () => {
    const before = await tagOf('/stamped/1');
    expect((await app.patch('/stamped/1', {}, { 'if-match': before })).headers.get('etag')).toBe(before);
  });

  test('notices a write after validation of which only @updatedAt shows', async () => {
    const headers = { 'if-match': await tagOf('/stamped/1') };
    meanwhile.set(() => db.prisma.book.updateMany({ data: { isbn: '1', updatedAt: new Date(1000) } }));
    expect(outcome(await app.patch('/stamped/1', { title: 'Emma' }, headers))).toEqual(STALE);
  });

  test('is not looked at without the option', async () => {
    expect((await app.patch('/plain/1', {}, { 'if-match': '"stale"' })).status).toBe(200);
  });
});
