import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { useApp } from '../support/app.js';
import { useDatabase } from '../support/database.js';
import { as, outcome } from '../viewsets/library.js';
import { fillTenants, tenantApp } from './tenants.js';

const db = useDatabase();
const app = useApp(() => tenantApp(db));
const ours = app.with(as({ tenant: 'ours' }));

const byId = { orderBy: { id: 'asc' } };
const stored = () =>
  db.prisma.mission.findMany({
    ...byId,
    include: { crew: true, charter: true, errands: byId, badges: byId },
  });

describe('a write that reaches out of scope changes nothing', () => {
  let before;
  beforeAll(async () => {
    await fillTenants(db);
    before = await stored();
  });

  test.each([
    ['PUT', 4, (id) => [`/missions/${id}`, { name: 'Mine' }]],
    ['PATCH', 4, (id) => [`/missions/${id}`, { name: 'Mine' }]],
    ['DELETE', 4, (id) => [`/missions/${id}`]],
    ['PATCH', 4, (id) => ['/missions', [{ id: 1, name: 'Mine' }, { id }]]],
    ['DELETE', 4, (id) => ['/missions', [1, id]]],
    ['POST', 4, (id) => [`/missions/${id}/errands`, { title: 'Mine' }]],
    ['DELETE', 2, (id) => [`/missions/1/errands/${id}`]],
    ['POST', 2, (id) => ['/missions', { name: 'New', crew: id }]],
    ['POST', 2, (id) => ['/missions', [{ name: 'New' }, { name: 'Newer', badges: [1, id] }]]],
    ['PATCH', 2, (id) => ['/missions/1', { crew: id }]],
    ['PATCH', 2, (id) => ['/missions/1', { badges: [id] }]],
    ['PATCH', 2, (id) => ['/missions/1', { errands: [{ id, title: 'Mine' }] }]],
    ['PATCH', 2, (id) => ['/links/1', { crew: `/crews/${id}` }]],
    ['PATCH', 2, (id) => ['/columns/1', { crewId: id }]],
    ['PATCH', 2, (id) => ['/ways/1', { nested: [{ id, name: 'Mine' }] }]],
    ['PATCH', 'A secret_crew', (name) => ['/ways/1', { bySlug: String(name) }]],
  ])('%#: %s with %p is refused as it is with a row that does not exist', async (method, hidden, request) => {
    const answer = await ours.send(method, ...request(hidden));
    const missing = await ours.send(method, ...request(99));
    expect([400, 404]).toContain(answer.status);
    expect([answer.status, answer.text]).toEqual([missing.status, missing.text.replace('99', hidden)]);
    expect(await stored()).toEqual(before);
  });

  test.each([
    ['POST', '/missions', { name: 'Gift', tenant: 'theirs', errands: [{ title: 'Wrap' }] }],
    ['POST', '/missions', [{ name: 'Mine' }, { name: 'Gift', tenant: 'theirs' }]],
    ['PUT', '/missions/1', { name: 'Gift', tenant: 'theirs' }],
    ['PATCH', '/missions/1', { tenant: 'theirs' }],
    ['PATCH', '/feed/1', { tenant: 'theirs' }],
    ['PATCH', '/missions', [{ id: 1, tenant: 'theirs' }]],
  ])('%s %s cannot put a row out of scope with %j', async (method, path, body) => {
    expect(outcome(await ours.send(method, path, body))).toEqual([403, { detail: 'out_of_scope' }]);
    expect(await stored()).toEqual(before);
  });

  test('a one-to-one child that is hidden is neither changed nor replaced', async () => {
    expect((await ours.patch('/missions/2', { charter: { text: 'Mine' } })).status).toBe(400);
    expect((await ours.patch('/missions/2', { charter: null })).status).toBe(200);
    expect(await stored()).toEqual(before);
  });
});

describe('a write within scope', () => {
  beforeEach(() => fillTenants(db));

  test('replaces only the children and links that the caller can see', async () => {
    const { body } = await ours.patch('/missions/1', { errands: [{ title: 'Go' }], badges: [] });
    const [{ errands, badges }] = await stored();
    expect([body.errands, body.badges]).toEqual([[{ id: 4, title: 'Go' }], []]);
    expect([errands.map(({ id }) => id), badges.map(({ id }) => id)]).toEqual([[2, 4], [2]]);
  });

  test('keeps what is hidden when it puts back what it got', async () => {
    const before = await stored();
    const { status } = await ours.put('/missions/2', (await ours.get('/missions/2')).body);
    expect([status, await stored()]).toEqual([200, before]);
  });

  test('gives new rows to the caller, whatever a hidden field was sent as', async () => {
    await ours.post('/missions', { name: 'New', errands: [{ title: 'Go', tenant: 'theirs' }] });
    expect((await stored()).at(-1)).toMatchObject({ tenant: 'ours', errands: [{ tenant: 'ours' }] });
  });
});
