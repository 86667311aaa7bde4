import { readdirSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { PrismaService } from '../../src/database/prisma.service.js';
import { useDemo } from '../support/demo.js';
import { outcome } from '../viewsets/library.js';
import { PASSWORD, signedIn } from './sign-in.js';

const demo = useDemo();
const prisma = () => demo.nest.get(PrismaService);
let ash;
beforeAll(async () => void (ash = await signedIn(demo, 'ash')));

test('the seed fills an empty database, and only once', async () => {
  await prisma().onModuleInit();
  const { body } = await demo.get('/users?page_size=10');
  expect(body.results.map(({ username }) => username)).toEqual(['ash', 'birch', 'cedar', 'elm']);
});

test('every link of the root can be followed', async () => {
  const { login, ...lists } = (await ash.get('')).body;
  const answers = await Promise.all(Object.values(lists).map((link) => ash.get(link)));
  expect([login, ...new Set(answers.map(({ status }) => status))]).toEqual([
    `${demo.origin}/api/v1/login`,
    200,
  ]);
});

describe('a password', () => {
  const stored = async () => (await prisma().user.findUnique({ where: { username: 'fir' } })).password;

  test('is stored as a salted hash, kept by other changes, and replaced by a new one', async () => {
    const created = await demo.post('/users', { username: 'fir', password: PASSWORD });
    const first = await stored();
    await demo.patch(created.body.url, { age: 30 });
    expect([first, created.text.includes('password')]).toEqual([await stored(), false]);
    expect(first).toMatch(/^scrypt\$[\da-f]{32}\$[\da-f]{64}$/);
    await demo.patch(created.body.url, { password: 'battery staple' });
    expect((await demo.post('/login', { username: 'fir', password: PASSWORD })).status).toBe(400);
    expect((await demo.post('/login', { username: 'fir', password: 'battery staple' })).status).toBe(201);
  });
});

describe('a login', () => {
  test('gives a token and a cookie, and stores neither', async () => {
    const { body, headers } = await demo.post('/login', { username: 'elm', password: PASSWORD });
    expect(body).toEqual({ token: expect.stringMatching(/^[\w-]{43}$/) });
    expect((await demo.get('/notes', { cookie: headers.get('set-cookie').split(';')[0] })).status).toBe(200);
    expect(JSON.stringify(await prisma().login.findMany())).not.toContain(body.token);
  });

  test('that is asked to leave out the token sets no cookie', async () => {
    const { headers } = await demo.post('/login?omit=token', { username: 'elm', password: PASSWORD });
    expect(headers.get('set-cookie')).toBeNull();
  });

  test.each(['ash', 'nobody'])(
    "of %s with a wrong password is refused, in the caller's language",
    async (username) => {
      const { body } = await demo.post(
        '/login',
        { username, password: 'wrong' },
        { 'accept-language': 'zh-CN' },
      );
      expect(body).toEqual({
        non_field_errors: [{ message: '用户名或密码不正确。', code: 'bad_credentials' }],
      });
    },
  );

  test('is not forged by another token', async () => {
    expect((await demo.get('/notes', { authorization: 'Bearer made-up' })).status).toBe(401);
  });

  test('is throttled, and other routes are not', async () => {
    for (let count = 0; count < 10; count++) await demo.post('/login', {});
    const answer = await demo.post('/login', { username: 'ash', password: PASSWORD });
    expect(outcome(answer)).toEqual([429, { detail: 'throttled' }]);
    expect(Number(answer.headers.get('retry-after'))).toBeGreaterThan(0);
    expect((await demo.get('/users')).status).toBe(200);
  });
});

describe('a profile', () => {
  const PNG = { 'content-type': 'image/png' };

  test('shows its email only to those who are signed in', async () => {
    expect((await demo.get('/profiles/birch')).body).toEqual({ username: 'birch', avatar: null });
    expect((await ash.get('/profiles/birch')).body.email).toBe('birch@example.com');
  });

  test('is changed by its owner alone', async () => {
    expect(outcome(await demo.patch('/profiles/ash', {}))).toEqual([401, { detail: 'not_authenticated' }]);
    expect(outcome(await ash.patch('/profiles/birch', {}))).toEqual([403, { detail: 'not_owner' }]);
    expect(outcome(await ash.put('/profiles/birch/avatar', 'x', PNG))).toEqual([
      403,
      { detail: 'not_owner' },
    ]);
  });

  test("keeps an avatar from a form on disk, under a name that is not the client's", async () => {
    const form = new FormData();
    form.append('avatar', new File(['picture'], '../mine.html', { type: 'image/png' }));
    const { avatar } = (await ash.patch('/profiles/ash', form)).body;
    const { text, headers } = await demo.get(avatar);
    expect([text, headers.get('content-type')]).toEqual(['picture', 'image/png']);
    expect(readdirSync(demo.config.avatarFolder)).toEqual([expect.stringMatching(/^[\da-f-]{36}\.png$/)]);
  });

  test('takes an avatar as the whole body, of the listed types only', async () => {
    const put = (type) => ash.put('/profiles/ash/avatar', 'raw', { 'content-type': type });
    expect((await demo.get((await put('image/png')).body.avatar)).text).toBe('raw');
    expect((await put('image/svg+xml')).codes).toEqual({ avatar: ['invalid_content_type'] });
    expect((await put('text/html')).status).toBe(415);
  });

  test('has no avatar under a key that the storage did not make', async () => {
    expect((await demo.get('/avatars/..%2Fother.png')).status).toBe(404);
  });
});
