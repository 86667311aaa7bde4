import { beforeEach, describe, expect, test } from 'vitest';
import { APP_GUARD } from '@nestjs/core';
import { currentUser } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { byHeader, dtoWith, saidAtStart } from '../support/declare.js';
import { described } from '../support/fits.js';
import { dto, outcome, statuses, times, useLibrary, viewset } from '../writes/support.js';

const db = useLibrary();
const Me = dto(models.Author, ['name', 'rank']);
const singleton = (ctx) => ({ id: currentUser(ctx).id });
const Book = dtoWith(models.Book, ['id', 'tags'], { shelved: { source: 'shelves', aggregate: 'count' } });
const Linked = dto(models.Book, ['author'], { author: { link: true } });
// Tags and shelves stand for users here: the caller is the one with the id in its header.
const toggles = {
  mark: 'tags',
  keep: { source: 'shelves.shelf', permissions: [{ hasPermission: (ctx) => ctx.user?.id !== 2 }] },
};
const app = useApp({
  db,
  providers: [{ provide: APP_GUARD, useValue: byHeader }],
  options: { browsable: true, scopes: { Book: { title: { not: 'Hidden' } } } },
  controllers: [
    viewset('me', Me, { name: undefined, singleton, etag: true }),
    viewset('authors', Me, { name: undefined }),
    viewset('linked', Linked, { actions: ['retrieve'] }),
    viewset('books', Book, { actions: ['retrieve'], toggles }),
  ],
});
const as = (user) => described(app.nest, app.with({ user }));

beforeEach(async () => {
  await db.prisma.book.createMany({ data: ['A', 'Hidden'].map((title) => ({ title, authorId: 1 })) });
  await db.prisma.shelf.create({ data: { name: 'Mine' } });
});

describe('a singleton', () => {
  test("is the caller's row, at the controller's own path", async () => {
    const send = as('2');
    expect((await send('GET', '/me')).body).toEqual({ name: 'Bo', rank: 1 });
    const changed = await send('PUT', '/me', { name: 'Bob' });
    expect([changed.body.name, changed.headers.get('content-location')]).toEqual(['Bob', `${app.url}/me`]);
    expect((await send('PATCH', '/me', { rank: 2 }, { 'if-match': '"old"' })).status).toBe(412);
    expect((await send('DELETE', '/me')).status).toBe(204);
    expect((await send('GET', '/me')).status).toBe(404);
    expect((await described(app.nest, app)('GET', '/me')).status).toBe(401);
  });

  test('has no other route, and leaves links to the viewset of its model', async () => {
    const signedIn = app.with({ user: '1' });
    expect([(await signedIn.get('/me/1')).status, (await signedIn.post('/me', {})).status]).toEqual([
      404, 405,
    ]);
    expect((await app.get('/linked/1')).body).toEqual({ author: `${app.url}/authors/1` });
  });

  test('is described by OPTIONS, and has a form', async () => {
    const signedIn = app.with({ user: '1' });
    expect(Object.keys((await signedIn.send('OPTIONS', '/me')).body.actions.PUT)).toEqual(['name', 'rank']);
    expect((await signedIn.get('/me?format=api')).text).toContain('data-method="PATCH"');
  });
});

describe.each([
  ['mark', { tags: [1] }],
  ['keep', { shelved: 1 }],
])('the toggle %s', (name, joined) => {
  const OFF = { id: 1, tags: [], shelved: 0 };

  test('joins the caller with a row and parts them, however often it is called', async () => {
    const send = as('1');
    const answers = await Promise.all(times(3, () => send('POST', `/books/1/${name}`)));
    expect([statuses(answers), answers[0].body]).toEqual([[200, 200, 200], { ...OFF, ...joined }]);
    for (let time = 0; time < 2; time++) expect((await send('DELETE', `/books/1/${name}`)).body).toEqual(OFF);
  });

  test('needs a caller who has a row, and a row in scope', async () => {
    expect((await described(app.nest, app)('POST', `/books/1/${name}`)).status).toBe(401);
    expect((await as('9')('POST', `/books/1/${name}`)).status).toBe(403);
    expect(outcome(await as('1')('POST', `/books/2/${name}`))).toEqual([404, { detail: 'not_found' }]);
  });
});

test("a toggle asks its own permissions, and leaves other callers' links alone", async () => {
  await as('1')('POST', '/books/1/mark');
  expect((await as('2')('DELETE', '/books/1/mark')).body.tags).toEqual([1]);
  expect((await as('2')('POST', '/books/1/keep')).status).toBe(403);
});

test.each([
  [{ singleton, actions: ['list'] }, "Remove 'list'"],
  [{ singleton, lookup: 'title' }, "Remove 'lookup'"],
  [{ singleton: { id: 1 } }, 'takes a function of ctx'],
  [{ toggles: { like: 'chapters' } }, 'is no many-to-many'],
  [{ toggles: { like: 'tag' } }, "Did you mean 'tags'?"],
  [{ toggles: { scope: 'tags' } }, "a method named 'scope' already"],
])('%j is refused at start-up', async (options, message) => {
  expect(
    await saidAtStart({ db, controllers: [viewset('wrong', Book, { actions: ['retrieve'], ...options })] }),
  ).toContain(message);
});
