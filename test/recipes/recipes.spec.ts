import { SignJWT } from 'jose';
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { createNestApp } from '../support/app.js';
import { clientFor } from '../support/client.js';
import { loadSchema } from '../support/schema.js';
import { blocksOf, given, importPage } from './page.js';

const SECRET = 'a secret that only these tests use';
const PASSWORD = ' correct horse ';

const { models, useDatabase } = await loadSchema(blocksOf('recipes.md', 'prisma').join('\n'));
const db = useDatabase();
Object.assign(given, { models, db });

vi.stubEnv('JWT_SECRET', SECRET);
const { AppModule, hashPassword } = await importPage('recipes.md');
vi.unstubAllEnvs();

describe('the recipes', () => {
  let nest, url, hash, ash, birch, cedar;
  const stranger = clientFor(() => url);
  const bearing = (token) => stranger.with({ authorization: `Bearer ${token}` });
  const signIn = (username, password = PASSWORD) => stranger.post('/login', { username, password });
  const titles = async (caller, query = '') =>
    (await caller.get(`/notes${query}`)).body.results.map(({ title }) => title);

  beforeAll(async () => {
    hash = await hashPassword(PASSWORD);
    nest = await createNestApp(AppModule);
    await nest.listen(0, '127.0.0.1');
    url = await nest.getUrl();
  });
  afterAll(() => nest?.close());

  // Ash and Birch are colleagues, and Cedar is in another department.
  beforeEach(async () => {
    await db.clear();
    for (const title of ['Sales', 'Legal']) await db.prisma.department.create({ data: { title } });
    const callers = [];
    for (const [username, departmentId] of Object.entries({ ash: 1, birch: 1, cedar: 2 })) {
      await db.prisma.user.create({ data: { username, departmentId, password: hash } });
      callers.push(bearing((await signIn(username)).body.token));
    }
    [ash, birch, cedar] = callers;
  });

  test('sign-in refuses a trimmed password and an unknown name alike', async () => {
    const [trimmed, unknown] = [await signIn('ash', PASSWORD.trim()), await signIn('nobody')];
    expect(trimmed).toMatchObject({ status: 401, body: { error: { code: 'bad_credentials' } } });
    expect([unknown.status, unknown.body]).toEqual([401, trimmed.body]);
  });

  test('a token counts only if it is ours, is current, and its user exists', async () => {
    const token = (secret, expiry) =>
      new SignJWT({ sub: '1' })
        .setProtectedHeader({ alg: 'HS256' })
        .setExpirationTime(expiry)
        .sign(new TextEncoder().encode(secret));
    const tokens = [
      await token(SECRET, '1h'),
      await token(`not ${SECRET}`, '1h'),
      await token(SECRET, 1),
      'x',
    ];
    await db.prisma.user.delete({ where: { username: 'cedar' } });
    const answers = await Promise.all(
      [...tokens.map(bearing), stranger, cedar].map((each) => each.get('/me')),
    );
    expect(answers.map(({ status }) => status)).toEqual([200, 401, 401, 401, 401, 401]);
  });

  test('/me is the caller, who can change their password and not their department', async () => {
    const me = { id: 2, username: 'birch', department: 1 };
    expect((await birch.get('/me')).body).toEqual(me);
    expect((await birch.patch('/me', { password: 'short' })).status).toBe(422);
    expect((await birch.patch('/me', { password: ' battery staple ', department: 2 })).body).toEqual(me);
    expect((await signIn('birch')).status).toBe(401);
    expect((await signIn('birch', ' battery staple ')).status).toBe(200);
    expect((await birch.delete('/me')).status).toBe(405);
  });

  test('a note is changed by its owner, read by colleagues, and hidden from other tenants', async () => {
    expect((await ash.post('/notes', { title: 'Plan', owner: 3 })).body).toEqual({
      id: 1,
      title: 'Plan',
      owner: 1,
    });
    const statuses = async (caller) => [
      (await caller.get('/notes/1')).status,
      (await caller.patch('/notes/1', { title: 'Plan B' })).status,
      (await caller.delete('/notes/1')).status,
    ];
    expect([await titles(birch, '?search=plan'), await titles(cedar, '?search=plan')]).toEqual([
      ['Plan'],
      [],
    ]);
    expect(await statuses(stranger)).toEqual([401, 401, 401]);
    expect(await statuses(cedar)).toEqual([404, 404, 404]);
    expect(await statuses(birch)).toEqual([200, 403, 403]);
    expect(await statuses(ash)).toEqual([200, 200, 204]);
  });

  test('a deleted note stays in the database, and only its owner can restore it', async () => {
    await ash.post('/notes', { title: 'Plan' });
    await ash.delete('/notes/1');
    expect(await db.prisma.note.findMany()).toMatchObject([{ deletedAt: expect.any(Date) }]);
    expect([await titles(ash), (await ash.get('/notes/1')).status]).toEqual([[], 404]);
    const statuses = [];
    for (const caller of [stranger, birch, ash, ash])
      statuses.push((await caller.post('/trash/1/restore')).status);
    expect(statuses).toEqual([401, 404, 204, 404]);
    expect(await titles(ash)).toEqual(['Plan']);
  });

  test('errors have the shape that the page shows', async () => {
    const { status, body } = await ash.post('/notes', {});
    expect([status, body]).toEqual([422, JSON.parse(blocksOf('recipes.md', 'json')[0])]);
    expect((await ash.get('/notes/9')).body).toMatchObject({ error: { code: 'not_found' } });
  });
});

// The page's examples are tests themselves.
describe('the page on testing', async () => {
  beforeAll(() => db.clear());
  await importPage('testing.md');
});
