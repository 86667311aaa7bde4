import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Logger } from '@nestjs/common';
import { createApp } from '../../examples/conduit/src/app.js';
import { PrismaClient } from '../../examples/conduit/src/generated/client/client.js';
import { createTables } from '../../scripts/lib/conduit.mjs';
import { adapterFor } from '../../src/database/adapter.js';
import { clientFor } from '../support/client.js';
import { emptyDatabase } from '../support/empty-database.js';
import { described } from '../support/fits.js';

// Every exchange here is also held to the app's OpenAPI document.

let database, prisma, nest, send;
let queries = 0;
const tokens = {};
const as = (name) => (method, url, body) =>
  send(method, url, body, name && { authorization: `Token ${tokens[name]}` });
const [ann, bo, nobody] = [as('ann'), as('bo'), as(undefined)];
const outcome = ({ status, body }) => [status, body];
const refusal = (status, key, message) => [status, { errors: { [key]: [message] } }];
const account = (username) => ({ username, email: `${username}@example.com`, password: ' open sesame ' });
const draft = (title, more) => ({ article: { title, description: 'About it', body: 'All of it', ...more } });
const publish = async (author, ...args) => (await author('POST', '/articles', draft(...args))).body.article;
const titles = async (caller, url) => (await caller('GET', url)).body.articles.map(({ title }) => title);
const ANN = { username: 'ann', bio: null, image: null, following: false };

beforeAll(async () => {
  Logger.overrideLogger(false);
  database = await emptyDatabase();
  await createTables(database.url);
  prisma = new PrismaClient({ adapter: adapterFor(database.url), log: [{ emit: 'event', level: 'query' }] });
  prisma.$on('query', () => queries++);
  nest = await createApp(prisma);
  await nest.listen(0, '127.0.0.1');
  const url = await nest.getUrl();
  send = described(
    nest,
    clientFor(() => `${url}/api`),
    '/api',
  );
  for (const name of ['ann', 'bo'])
    tokens[name] = (await nobody('POST', '/users', { user: account(name) })).body.user.token;
});

afterAll(async () => {
  await nest?.close();
  await prisma?.$disconnect();
  await database.drop();
});

describe('users', () => {
  test('register, sign in and change themselves', async () => {
    const { password, ...shown } = account('cy');
    const user = { ...shown, bio: null, image: null, token: expect.any(String) };
    expect(outcome(await nobody('POST', '/users', { user: account('cy') }))).toEqual([201, { user }]);
    const login = (given) =>
      nobody('POST', '/users/login', { user: { email: shown.email, password: given } });
    const signedIn = await login(password);
    expect(outcome(signedIn)).toEqual([200, { user }]);
    tokens.cy = signedIn.body.user.token;
    expect((await as('cy')('GET', '/user')).body).toEqual({ user });
    const changed = await as('cy')('PUT', '/user', {
      user: { bio: 'Hi', image: '', password: 'another one' },
    });
    expect(changed.body).toEqual({ user: { ...user, bio: 'Hi' } });
    expect(outcome(await login(password))).toEqual(refusal(401, 'credentials', 'invalid'));
    expect((await login('another one')).status).toBe(200);
  });

  test('have their passwords hashed, each with a salt of its own', async () => {
    const stored = await prisma.user.findMany({ where: { username: { in: ['ann', 'bo'] } } });
    expect(new Set(stored.map(({ password }) => password)).size).toBe(2);
    expect(JSON.stringify(stored)).not.toContain('sesame');
  });

  test.each([
    [{ username: '' }, refusal(422, 'username', "can't be blank")],
    [{ email: null }, refusal(422, 'email', "can't be blank")],
    [{ password: undefined }, refusal(422, 'password', "can't be blank")],
    [{ email: 'nowhere' }, refusal(422, 'email', 'is invalid')],
    [{ username: 'ann' }, refusal(409, 'username', 'has already been taken')],
    [{ email: 'ann@example.com' }, refusal(409, 'email', 'has already been taken')],
  ])('cannot register with %j', async (change, expected) => {
    expect(outcome(await nobody('POST', '/users', { user: { ...account('new'), ...change } }))).toEqual(
      expected,
    );
  });

  test('have to put a body under its key', async () => {
    expect(outcome(await nobody('POST', '/users', account('new')))).toEqual(
      refusal(422, 'user', "can't be blank"),
    );
  });

  test('follow and unfollow', async () => {
    for (let time = 0; time < 2; time++)
      expect((await bo('POST', '/profiles/ann/follow')).body).toEqual({
        profile: { ...ANN, following: true },
      });
    expect((await nobody('GET', '/profiles/ann')).body).toEqual({ profile: ANN });
    expect((await ann('GET', '/profiles/bo')).body.profile.following).toBe(false);
    expect((await bo('DELETE', '/profiles/ann/follow')).body).toEqual({ profile: ANN });
  });
});

describe('articles', () => {
  test('are written, changed, favorited and deleted', async () => {
    const article = await publish(ann, 'On Tea!', { tagList: ['tea', 'drinks', 'tea'] });
    expect(article).toEqual({
      ...draft('On Tea!').article,
      slug: expect.stringMatching(/^on-tea-\w+$/),
      tagList: ['drinks', 'tea'],
      createdAt: expect.any(String),
      updatedAt: expect.any(String),
      favorited: false,
      favoritesCount: 0,
      author: ANN,
    });
    const url = `/articles/${article.slug}`;
    expect((await bo('POST', `${url}/favorite`)).body.article).toEqual({
      ...article,
      favorited: true,
      favoritesCount: 1,
    });
    expect((await nobody('GET', url)).body.article).toEqual({ ...article, favoritesCount: 1 });
    expect((await nobody('GET', '/tags')).body).toEqual({ tags: ['drinks', 'tea'] });
    expect((await bo('DELETE', `${url}/favorite`)).body.article).toEqual(article);
    expect((await ann('PUT', url, { article: { body: 'Less' } })).body.article).toMatchObject({
      slug: article.slug,
      body: 'Less',
      tagList: ['drinks', 'tea'],
    });
    const renamed = (await ann('PUT', url, { article: { title: 'On Cocoa', tagList: [] } })).body.article;
    expect(renamed).toMatchObject({ slug: expect.stringMatching(/^on-cocoa-/), tagList: [] });
    expect(outcome(await ann('DELETE', `/articles/${renamed.slug}`))).toEqual([204, undefined]);
  });

  test('are listed newest first, with no body, by tag, author, fan and feed', async () => {
    const first = await publish(ann, 'Same', { tagList: ['x'] });
    expect((await publish(bo, 'Same')).slug).not.toBe(first.slug);
    await publish(ann, 'Last');
    await bo('POST', `/articles/${first.slug}/favorite`);
    const { articles, articlesCount } = (await nobody('GET', '/articles?limit=1&offset=2')).body;
    expect([articles, articlesCount]).toEqual([[{ ...first, body: undefined, favoritesCount: 1 }], 3]);
    expect(await titles(nobody, '/articles?author=ann')).toEqual(['Last', 'Same']);
    expect(await titles(nobody, '/articles?tag=x&favorited=bo')).toEqual(['Same']);
    expect(await titles(nobody, '/articles?author=unknown')).toEqual([]);
    expect(await titles(bo, '/articles/feed')).toEqual([]);
    await bo('POST', '/profiles/ann/follow');
    expect(await titles(bo, '/articles/feed?limit=5')).toEqual(['Last', 'Same']);
  });

  test('take as many queries for 50 as for 5', async () => {
    for (let index = 0; index < 51; index++)
      await publish(index % 2 ? ann : bo, `No. ${index}`, { tagList: [`t${index}`] });
    const queriesFor = async (limit) => {
      queries = 0;
      expect(await titles(bo, `/articles?limit=${limit}`)).toHaveLength(limit);
      return queries;
    };
    expect(await queriesFor(50)).toBe(await queriesFor(5));
  });

  test('have comments, which only their authors delete', async () => {
    const { slug } = await publish(ann, 'Talk');
    const url = `/articles/${slug}/comments`;
    const { comment } = (await ann('POST', url, { comment: { body: 'First' } })).body;
    expect(comment).toMatchObject({ id: expect.any(Number), body: 'First', author: ANN });
    expect((await nobody('GET', url)).body).toEqual({ comments: [comment] });
    expect(outcome(await ann('POST', url, { comment: { body: ' ' } }))).toEqual(
      refusal(422, 'body', "can't be blank"),
    );
    expect(outcome(await bo('DELETE', `${url}/${comment.id}`))).toEqual(refusal(403, 'comment', 'forbidden'));
    expect((await ann('DELETE', `${url}/${comment.id}`)).status).toBe(204);
    expect(outcome(await ann('DELETE', `${url}/${comment.id}`))).toEqual(
      refusal(404, 'comment', 'not found'),
    );
  });

  test('are changed only by their authors', async () => {
    const url = `/articles/${(await publish(ann, 'Mine')).slug}`;
    for (const [method, body] of [['PUT', draft('Yours')], ['DELETE']])
      expect(outcome(await bo(method, url, body))).toEqual(refusal(403, 'article', 'forbidden'));
  });
});

test.each([
  'GET /user',
  'PUT /user',
  'POST /profiles/ann/follow',
  'DELETE /profiles/ann/follow',
  'GET /articles/feed',
  'POST /articles',
  'PUT /articles/any',
  'DELETE /articles/any',
  'POST /articles/any/favorite',
  'POST /articles/any/comments',
  'DELETE /articles/any/comments/1',
])('%s needs a true token', async (request) => {
  tokens.forger = `${tokens.ann.slice(0, -4)}AAAA`;
  for (const caller of [nobody, as('forger')]) {
    const answer = await caller(...request.split(' '));
    expect(outcome(answer)).toEqual(refusal(401, 'token', 'is missing'));
    expect(answer.headers.get('www-authenticate')).toBe('Token');
  }
});

test.each([
  ['GET /profiles/none', 'profile'],
  ['POST /profiles/none/follow', 'profile'],
  ['GET /articles/none', 'article'],
  ['POST /articles/none/favorite', 'article'],
  ['GET /articles/none/comments', 'article'],
  ['DELETE /articles/none/comments/1', 'article'],
])('%s finds no %s', async (request, key) => {
  expect(outcome(await ann(...request.split(' ')))).toEqual(refusal(404, key, 'not found'));
});
