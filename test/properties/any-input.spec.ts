import { expect, test } from 'vitest';
import fc from 'fast-check';
import { PrismaService } from '../../src/database/prisma.service.js';
import { useDemo } from '../support/demo.js';
import { scalar, value } from './awkward.js';

const demo = useDemo();
const prisma = () => demo.nest.get(PrismaService);
const seed = 3;

/** All that the routes below can change. */
const storedRows = async () => [
  await prisma().post.findMany({ orderBy: { id: 'asc' } }),
  await prisma().comment.findMany({ orderBy: { id: 'asc' } }),
  await prisma().user.findMany({ orderBy: { id: 'asc' }, include: { roles: { orderBy: { id: 'asc' } } } }),
];

const newComment = async () => (await prisma().comment.create({ data: { text: 'Old', postId: 1 } })).id;

// Each valid body differs from run to run, so that a write which stores nothing shows.
const post = (run) => ({
  title: `A new post ${run}`,
  content: `Text ${run}`,
  published: run % 2 === 0,
  price: `${run}.00`,
  views: `${run}`,
  meta: { run },
  publishedAt: new Date(run).toISOString(),
  author: `${demo.origin}/api/v1/users/1`,
  comments: [{ text: `Comment ${run}` }],
});
const comment = (run) => ({ text: `Comment ${run}`, post: 'growing-ash' });
const POST_FIELDS = 'title content published price views publishedAt author comments';

/** `fields` can refuse a value, and `free` take any. `linkOf` says where a saved object can be read. */
const WRITES = [
  {
    route: 'POST /posts',
    status: 201,
    valid: (run) => ({ ...post(run), slug: `new-${run}` }),
    fields: `slug ${POST_FIELDS}`,
    free: ['meta'],
    linkOf: ({ url }) => url,
  },
  {
    route: 'PATCH /posts/growing-birch',
    status: 200,
    valid: post,
    fields: POST_FIELDS,
    free: ['meta'],
    linkOf: ({ url }) => url,
  },
  {
    route: 'PATCH /users/2',
    status: 200,
    valid: (run) => ({
      username: `user-${run}`,
      email: `${run}@example.com`,
      level: (run % 3) + 1,
      age: run % 200,
      bornOn: `${1000 + run}-01-01`,
      department: (run % 2) + 1,
      roles: [(run % 2) + 1],
    }),
    fields: 'username email level age bornOn department roles',
    linkOf: ({ url }) => url,
  },
  {
    route: 'POST /comments',
    status: 201,
    isBulk: true,
    valid: comment,
    fields: 'text post',
    linkOf: ({ id }) => `/comments/${id}`,
  },
  {
    route: 'PATCH /comments',
    status: 200,
    isBulk: true,
    valid: async (run) => ({ ...comment(run), id: await newComment() }),
    fields: 'id text post',
    linkOf: ({ id }) => `/comments/${id}`,
  },
  {
    route: 'POST /contact',
    status: 200,
    valid: (run) => ({
      name: `Ann ${run}`,
      email: 'ann@example.com',
      topic: 'sales',
      tags: ['a'],
      address: { city: 'Faro', zip: '12345' },
      branches: [{ city: 'Porto' }],
    }),
    fields: 'name email topic tags address branches',
  },
];

/** Sends any JSON. The answer is `status`, or else a 400 that has changed nothing. */
async function send(route, status, body) {
  const before = await storedRows();
  const [method, path] = route.split(' ');
  const answer = await demo.send(method, path, JSON.stringify(body), { 'content-type': 'application/json' });
  expect([status, 400]).toContain(answer.status);
  if (answer.status === 400) expect(await storedRows()).toEqual(before);
  return answer;
}

let runs = 0;

test.each(WRITES)(
  '$route saves a body that is nearly valid, or names the fields that are not',
  async ({ route, status, valid, fields, free = [], isBulk, linkOf }) => {
    const names = fields.split(' ');
    const blamed = new Set();
    let accepted = 0;
    // A body that is wrong in one or two places gets further than one that is wrong all over.
    const changes = fc.dictionary(fc.constantFrom(...names, ...free), value, { maxKeys: 2 });
    const property = fc.asyncProperty(
      fc.array(changes, { minLength: 1, maxLength: isBulk ? 3 : 1 }),
      async (changed) => {
        const items = [];
        for (const change of changed) items.push({ ...(await valid(++runs)), ...change });
        const answer = await send(route, status, isBulk ? items : items[0]);
        const results = isBulk ? answer.body : [answer.body];
        for (const [index, result] of Object.entries(results)) {
          if (answer.status === 400) {
            // An author cannot have one title twice, which is the fault of neither field alone.
            const suspects = Object.keys(changed[index]).flatMap((name) =>
              name === 'title' ? [name, 'non_field_errors'] : name,
            );
            expect(suspects).toEqual(expect.arrayContaining(Object.keys(result)));
            for (const name of Object.keys(result)) blamed.add(name);
            continue;
          }
          expect(result).toMatchObject(
            Object.fromEntries(
              Object.entries(items[index]).filter(([name]) => !Object.hasOwn(changed[index], name)),
            ),
          );
          if (linkOf) expect((await demo.get(linkOf(result))).body).toEqual(result);
        }
        if (answer.status === status) accepted += Object.keys(results).length;
      },
    );
    // No field takes a list of lists, so each is refused at least once whatever the seed.
    const examples = [{}, ...names.map((name) => ({ [name]: [[]] }))].map((change) => [[change]]);
    await fc.assert(property, { seed, numRuns: 60, examples });
    expect([...blamed]).toEqual(expect.arrayContaining(names));
    expect(accepted).toBeGreaterThan(1);
  },
);

test.each([...WRITES, { route: 'DELETE /comments', status: 204 }])(
  '$route takes any JSON, or refuses it with 400',
  async ({ route, status }) => {
    const property = fc.asyncProperty(fc.oneof(value, fc.jsonValue()), async (body) => {
      await send(route, status, body);
    });
    await fc.assert(property, { seed, numRuns: 25 });
  },
);

test('DELETE /comments deletes all that a list names, or names the items that are wrong', async () => {
  const statuses = new Set();
  const property = fc.asyncProperty(fc.array(value, { maxLength: 2 }), async (others) => {
    const id = await newComment();
    const before = await prisma().comment.count();
    const { status, body } = await send('DELETE /comments', 204, [id, ...others]);
    statuses.add(status);
    if (status === 400) return void expect(['1', '2']).toEqual(expect.arrayContaining(Object.keys(body)));
    expect(await prisma().comment.count({ where: { id } })).toBe(0);
    expect(await prisma().comment.count()).toBe(before - 1 - others.length);
  });
  await fc.assert(property, { seed, numRuns: 40, examples: [[[]]] });
  expect(statuses).toEqual(new Set([204, 400]));
});

test('any bytes, under any label, are saved or refused', async () => {
  const type = fc.constantFrom(
    'application/json',
    'application/x-www-form-urlencoded',
    'multipart/form-data; boundary=b',
  );
  const charset = fc.constantFrom('', '; charset=utf-16', '; charset=gbk', '; charset=');
  const piece = fc.constantFrom(
    '--b',
    '--',
    '\r\n',
    '\r\n\r\n',
    'Content-Disposition: form-data; name="title"',
    '; filename=a',
    'title',
    '[0]',
    '.',
    '=',
    '&',
    '%',
    '{',
  );
  const bytes = fc.oneof(
    fc.uint8Array(),
    fc.array(piece, { maxLength: 20, size: 'max' }).map((pieces) => pieces.join('')),
  );
  const outcomes = new Set();
  const property = fc.asyncProperty(type, charset, bytes, async (label, parameter, sent) => {
    const before = await prisma().role.count();
    const { status, body, codes } = await demo.post('/roles', sent, { 'content-type': label + parameter });
    expect([201, 400, 415]).toContain(status);
    expect(await prisma().role.count()).toBe(status === 201 ? before + 1 : before);
    if (status === 201) expect(await prisma().role.findUnique({ where: { id: body.id } })).toEqual(body);
    outcomes.add(status === 201 ? `saved ${body.title}` : (codes.detail ?? Object.keys(codes).join()));
  });
  const examples = [
    ['application/json', '', '{"title":"json"}'],
    ['application/x-www-form-urlencoded', '', 'title=form'],
    [
      'multipart/form-data; boundary=b',
      '',
      '--b\r\nContent-Disposition: form-data; name="title"\r\n\r\nparts\r\n--b--',
    ],
  ];
  await fc.assert(property, { seed, numRuns: 200, examples });
  expect([...outcomes]).toEqual(
    expect.arrayContaining(['saved json', 'saved form', 'saved parts', 'parse_error', 'title']),
  );
});

/** A page, a cursor or a format that does not exist is a 404. */
const LOCATING = ['page', 'cursor', 'format'];
const COMMON = [...LOCATING, ...'page_size limit offset search ordering fields omit expand'.split(' ')];

test.each([
  [
    '/users',
    'level level__in department department__isnull roles age__gte age__range username__icontains username__startswith bornOn__lt',
  ],
  ['/posts', 'published price__gte price__lte publishedAt__gte publishedAt__isnull author__username'],
  ['/directory', 'fields'],
])(
  'GET %s answers any query string with rows, or names the parameter that is wrong',
  async (path, checked) => {
    const names = checked.split(' ');
    const text = fc.oneof(
      scalar.map((each) => encodeURIComponent(String(each).toWellFormed())),
      fc.constantFrom('%', '%ff', '-id', 'roles.', 'department.office', 'csv'),
    );
    const pair = fc.tuple(
      fc.constantFrom(...COMMON, ...names),
      fc.constantFrom('=', '=', '=', '[]=', '[a]='),
      text,
    );
    const blamed = new Set();
    let rows = 0;
    const property = fc.asyncProperty(fc.array(pair, { minLength: 1, maxLength: 2 }), async (pairs) => {
      const sent = pairs.map(([name]) => name);
      const query = pairs.map((parts) => parts.join('')).join('&');
      const { status, body, codes } = await demo.get(`${path}?${query}`);
      expect(sent.some((name) => LOCATING.includes(name)) ? [200, 400, 404] : [200, 400]).toContain(status);
      if (status === 200) rows += body?.results.length ?? 0;
      if (status !== 400) return;
      const isUndecodable = pairs.some(([, , encoded]) => ['%', '%ff'].includes(encoded));
      if (isUndecodable && codes.detail === 'parse_error') return;
      const blamedNow = Object.keys(body).map((name) => name.replace(/\[.*/, ''));
      expect(sent).toEqual(expect.arrayContaining(blamedNow));
      for (const name of blamedNow) blamed.add(name);
    });
    const examples = names.map((name) => [[[name, '=', 'a%00']]]);
    await fc.assert(property, { seed, numRuns: 120, examples });
    expect([...blamed]).toEqual(expect.arrayContaining(names));
    expect(rows).toBeGreaterThan(0);
  },
);
