import { beforeAll, describe, expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { useDatabase } from '../support/database.js';
import { as, idsOf, outcome } from '../viewsets/library.js';
import { fillTenants, MissionDto, tenantApp } from './tenants.js';

const db = useDatabase();
const app = useApp(() => tenantApp(db));
const ours = app.with(as({ tenant: 'ours' }));
const theirs = app.with(as({ tenant: 'theirs' }));
beforeAll(() => fillTenants(db));

const EMPTY = { tenant: 'ours', crew: null, badges: [], errands: [], charter: null };
const MISSIONS = [
  { ...EMPTY, id: 1, name: 'First', crew: 1, badges: [1], errands: [{ id: 1, title: 'Pack' }] },
  { ...EMPTY, id: 2, name: 'Second' },
  { ...EMPTY, id: 3, name: 'Third' },
];

describe("another tenant's rows", () => {
  test('are in no list, count, key or nested object', async () => {
    expect((await ours.get('/missions')).body.results).toEqual(MISSIONS);
    expect((await ours.get('/by-hand/listed')).body).toEqual(MISSIONS);
    expect((await ours.get('/missions?page_size=1')).body.count).toBe(3);
  });

  test('stay hidden when the tenants ask at once', async () => {
    const answers = await Promise.all([ours, theirs, ours, theirs].map((client) => client.get('/missions')));
    expect(answers.map(idsOf)).toEqual([[1, 2, 3], [4], [1, 2, 3], [4]]);
  });

  test.each([
    ['GET', '/missions/4', '/missions/99'],
    ['OPTIONS', '/missions/4', '/missions/99'],
    ['GET', '/missions/4/errands', '/missions/99/errands'],
    ['GET', '/missions/1/errands/2', '/missions/1/errands/99'],
    ['GET', '/missions?crew=2', '/missions?crew=99'],
    ['GET', '/missions?crew__in=1,2', '/missions?crew__in=1,99'],
    ['GET', '/missions?crewId=2', '/missions?crewId=99'],
    ['GET', '/missions?badges=2', '/missions?badges=99'],
  ])('%s %s is answered as %s is', async (method, hidden, missing) => {
    const answer = await ours.send(method, hidden);
    const expected = await ours.send(method, missing);
    expect([answer.status, answer.text]).toEqual([expected.status, expected.text.replace('99', '2')]);
  });

  test('are not expanded', async () => {
    expect((await ours.get('/missions?expand=crew,badges&fields=crew,badges')).body.results).toEqual([
      { crew: { id: 1, name: 'Otters' }, badges: [{ id: 1, name: 'gold' }] },
      { crew: null, badges: [] },
      { crew: null, badges: [] },
    ]);
  });

  test.each(['/summaries', '/by-hand/loaded', '/by-hand/bare'])(
    'are in no depth, source path, link, count or method field at %s',
    async (path) => {
      const { body } = await ours.get(path);
      const none = { crew: null, badges: [], crewName: null, titles: [], crewLink: null, seen: [null] };
      expect(body.results ?? body).toEqual([
        {
          id: 1,
          crew: { id: 1, tenant: 'ours', name: 'Otters' },
          badges: [{ id: 1, tenant: 'ours', name: 'gold' }],
          crewName: 'Otters',
          titles: ['Pack'],
          crewLink: `${app.url}/crews/1`,
          counts: { errands: 1, badges: 1 },
          seen: ['gold', null],
        },
        { ...none, id: 2, counts: { errands: 0, badges: 0 } },
        { ...none, id: 3, counts: { errands: 0, badges: 0 } },
      ]);
    },
  );

  test.each([
    ['crew=1', [1]],
    ['crew__gt=0', [1]],
    ['crewId__gt=0', [1]],
    ['crew__isnull=true', [2, 3]],
    ['crewId__isnull=true', [2, 3]],
    ['crew__isnull=false', [1]],
    ['crew__name__isnull=true', [2, 3]],
    ['crew__name=A secret_crew', []],
    ['crew__name__contains=t_c', []],
    ['badges__isnull=true', [2, 3]],
    ['badges__name__startswith=secret', []],
    ['badges__missions__name=secret mission', []],
    ['errands__isnull=true', [2, 3]],
    ['errands__title__icontains=secret', []],
    ['charter__isnull=true', [1, 2, 3]],
    ['charter__isnull=false', []],
    ['search=secret', []],
    ['search=_', []],
    ['search=otters', [1]],
  ])('do not count for ?%s', async (query, ids) => {
    expect(idsOf(await ours.get(`/missions?${query}`))).toEqual(ids);
  });

  test.each(['crew', '-crew', 'crew__name', '-crew__name', '-charter__text'])(
    'neither place a row nor enter a cursor under ?ordering=%s',
    async (ordering) => {
      const { next } = (await ours.get(`/feed?ordering=${ordering}`)).body;
      const cursor = JSON.parse(Buffer.from(new URL(next).searchParams.get('cursor'), 'base64url'));
      expect([idsOf(await ours.get(`/missions?ordering=${ordering}`)), cursor.p]).toEqual([[1, 2, 3], ['1']]);
    },
  );

  test('are in no export', async () => {
    const lines = (await ours.get('/missions?format=ndjson')).text.trim().split('\n');
    expect(lines.map((line) => JSON.parse(line))).toEqual(MISSIONS);
    expect((await ours.get('/missions?format=csv&expand=crew,badges')).text).not.toContain('secret');
  });

  test('are not found by a serializer outside any request', async () => {
    const [missions, context] = [app.of(MissionDto), { user: { tenant: 'ours' } }];
    expect(await missions.find({ id: 4 }, { context })).toBeNull();
    expect((await missions.findMany({}, { context })).map(({ id }) => id)).toEqual([1, 2, 3]);
  });

  test('do not show their changes in an ETag', async () => {
    const etag = async () => (await ours.get('/missions/1')).headers.get('etag');
    const before = await etag();
    await db.prisma.errand.update({ where: { id: 2 }, data: { title: 'secret, changed' } });
    expect(await etag()).toBe(before);
  });
});

test('an order across a one-to-one does not reach a row whose scope compares a null', async () => {
  await db.prisma.charter.updateMany({ data: { tenant: null } });
  expect(idsOf(await ours.get('/missions?ordering=-charter__text'))).toEqual([1, 2, 3]);
  expect(idsOf(await ours.get('/missions?ordering=charter__text'))).toEqual([1, 2, 3]);
});

test('an order across a relation holds where it reaches only rows in scope', async () => {
  await db.prisma.crew.updateMany({ data: { tenant: 'ours' } });
  expect(idsOf(await ours.get('/missions?ordering=-crew__name'))).toEqual([3, 1, 2]);
});

test('a scope that comes out undefined is an error, and shows no row', async () => {
  const answer = await app.get('/missions', as({}));
  expect(outcome(answer)).toEqual([500, { statusCode: 500, message: 'Internal server error' }]);
  await expect(app.of(MissionDto).findMany({}, { context: { user: {} } })).rejects.toThrow(
    "scopes.Mission: 'tenant' is undefined",
  );
});
