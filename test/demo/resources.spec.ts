import { beforeAll, describe, expect, test } from 'vitest';
import { useDemo } from '../support/demo.js';
import { idsOf, outcome } from '../viewsets/library.js';
import { signedIn } from './sign-in.js';

const demo = useDemo();
const v2 = (path) => `${demo.origin}/api/v2${path}`;
let ash, elm;
beforeAll(async () => void ([ash, elm] = [await signedIn(demo, 'ash'), await signedIn(demo, 'elm')]));

describe('notes', () => {
  test.each([
    ['GET', '/notes/1'],
    ['PATCH', '/notes/1'],
    ['DELETE', '/notes/1'],
    ['POST', '/notes/1/archive'],
    ['GET', '/notes/1/tasks'],
    ['POST', '/notes/1/tasks'],
    ['DELETE', '/notes/1/tasks/1'],
  ])('%s %s is for the owner alone', async (method, path) => {
    expect([(await demo.send(method, path)).status, (await elm.send(method, path)).status]).toEqual([
      401, 404,
    ]);
  });

  test('are listed, searched and exported for their owner', async () => {
    expect(idsOf(await ash.get('/notes?search=prune'))).toEqual([1]);
    expect((await elm.get('/notes?format=csv&fields=id,title')).text).toBe('\ufeffid,title\r\n4,Spring\r\n');
  });

  test('are made in bulk, paged by cursor, and archived', async () => {
    const dues = ['2001-01-02', null, '2001-01-01'];
    await ash.post(
      '/notes',
      dues.map((dueOn, index) => ({ title: `Note ${index}`, dueOn, owner: 4 })),
    );
    const first = await ash.get('/notes?ordering=-dueOn');
    expect([idsOf(first), idsOf(await ash.get(first.body.next))]).toEqual([[5, 7, 1], [6]]);
    expect((await ash.post('/notes/5/archive')).body.archived).toBe(true);
    expect(idsOf(await ash.get('/notes/overdue'))).toEqual([7]);
  });

  test('have tasks under a composite key', async () => {
    const { body } = await ash.post('/notes/1/tasks', { number: 3, text: 'Water' });
    expect(body.url).toBe(`${demo.origin}/api/v1/notes/1/tasks/3`);
    expect((await ash.patch(body.url, { done: true })).body).toEqual({ ...body, done: true });
  });

  test('have a heading and an envelope in version 2', async () => {
    const { body } = await ash.get(v2('/notes/1?fields=url,heading'));
    expect(body).toEqual({ code: 0, data: { url: v2('/notes/1'), heading: 'Spring' } });
    expect((await demo.get(v2('/notes'))).body).toMatchObject({ code: 401, message: 'Sign in to do this.' });
  });
});

describe('drafts', () => {
  const slugs = async (client, query = '') =>
    (await client.get(`/drafts${query}`)).body.results.map(({ slug }) => slug);

  test("are the caller's unpublished posts", async () => {
    await elm.post('/drafts', { slug: 'idea', title: 'An idea' });
    expect([await slugs(elm), await slugs(elm, '?unwritten=true'), await slugs(ash)]).toEqual([
      ['growing-elm', 'idea'],
      ['idea'],
      [],
    ]);
  });

  test('have a price in version 2', async () => {
    expect((await elm.get('/drafts/growing-elm')).body.price).toBeUndefined();
    expect((await elm.get(v2('/drafts/growing-elm'))).body.data.price).toBe('18.00');
  });

  test('are published by authors and editors', async () => {
    expect(outcome(await elm.post('/drafts/growing-elm/publish'))).toEqual([
      403,
      { detail: 'role_required' },
    ]);
    const { body } = await ash.post('/drafts', { slug: 'news', title: 'Some news' });
    expect((await ash.post('/drafts/news/publish')).body).toEqual(body);
    expect([await slugs(ash), (await demo.get('/posts/news')).body.published]).toEqual([[], true]);
  });
});

test('comments are nested under their post', async () => {
  const { headers } = await demo.post('/posts/growing-birch/comments', { text: 'Thanks.' });
  expect(headers.get('location')).toBe(`${demo.origin}/api/v1/posts/growing-birch/comments/9`);
  expect(idsOf(await demo.get('/posts/growing-birch/comments'))).toEqual([3, 4, 9]);
});

test('a user is expanded and exported', async () => {
  const { text } = await demo.get('/users?format=csv&search=birch&fields=username,department.title');
  expect(text).toBe('\ufeffusername,department.title\r\nbirch,销售\r\n');
});
