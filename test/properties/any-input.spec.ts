import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { useDemo } from '../support/demo.js';

const demo = useDemo();
const RUNS = { seed: 3, numRuns: 60 };

const awkward = fc.constantFrom(
  ...[
    '',
    ' ',
    '\0',
    '\ud800',
    '%',
    '\\',
    'null',
    'true',
    'NaN',
    '-0',
    '1',
    '1,2',
    '1e400',
    '2147483648',
    '9223372036854775808',
    '__proto__',
    'constructor',
  ],
  ...[
    '0000-00-00',
    '0001-01-01',
    '9999-12-31T23:59:59-23:59',
    '2024-02-30',
    '/api/v1/users/1',
    '/api/v1/users/%',
    'growing-ash',
    'x'.repeat(300),
  ],
);
const scalar = fc.oneof(
  awkward,
  fc.string({ unit: 'binary' }),
  fc.integer({ min: -1, max: 4 }),
  fc.double(),
  fc.boolean(),
  fc.constant(null),
);
const key = fc.constantFrom(
  'id',
  'text',
  'title',
  '$type',
  'set',
  'connect',
  'constructor',
  '__proto__',
  'toString',
  'length',
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    scalar,
    scalar,
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(key, tie('value'), { maxKeys: 3 }),
  ),
}));

function expectAnswered({ status }) {
  expect([2, 4]).toContain(Math.floor(status / 100));
}

// A body that is wrong in one or two places gets further than one that is wrong all over.
const POST = {
  slug: 'new',
  title: 'A new post',
  content: '',
  published: true,
  price: '1',
  views: 1,
  meta: {},
  publishedAt: null,
  author: '/api/v1/users/1',
  comments: [],
};
const USER = { username: 'new', email: null, level: 1, age: 1, bornOn: null, department: 1, roles: [1] };
const COMMENT = { id: 1, text: 'x', post: 'growing-ash' };
const near = (valid) =>
  fc
    .dictionary(fc.constantFrom(...Object.keys(valid)), value, { maxKeys: 2 })
    .map((changes) => ({ ...valid, ...changes }));

test.each([
  ['POST', '/posts', near(POST)],
  [
    'PATCH',
    '/posts/growing-birch',
    near({ ...POST, slug: undefined, title: undefined }).map((post) => ({ ...post, slug: undefined })),
  ],
  ['PATCH', '/users/2', near(USER)],
  ['POST', '/comments', fc.array(near(COMMENT), { maxLength: 3 })],
  ['PATCH', '/comments', fc.array(near(COMMENT), { maxLength: 3 })],
  ['DELETE', '/comments', fc.array(value, { maxLength: 3 })],
  ['POST', '/contact', fc.dictionary(fc.constantFrom('name', 'email', 'message'), value)],
])('%s %s answers any JSON with 2xx or 4xx', async (method, path, bodies) => {
  let run = 0;
  const fresh = (body) =>
    body?.slug === 'new'
      ? { ...body, slug: `new-${++run}`, ...(body.title === POST.title && { title: `A new post ${run}` }) }
      : body;
  const property = fc.asyncProperty(fc.oneof(bodies, bodies, bodies, value, fc.jsonValue()), async (body) => {
    expectAnswered(
      await demo.send(method, path, JSON.stringify(fresh(body)), { 'content-type': 'application/json' }),
    );
  });
  await fc.assert(property, RUNS);
});

test('any bytes, under any label, get 2xx or 4xx', async () => {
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
  const property = fc.asyncProperty(type, charset, bytes, async (label, parameter, body) => {
    expectAnswered(await demo.post('/roles', body, { 'content-type': label + parameter }));
  });
  await fc.assert(property, { ...RUNS, numRuns: 200 });
});

const COMMON = 'page page_size limit offset cursor search ordering fields omit expand format';

test.each([
  [
    '/users',
    'level level__in department department__isnull roles age__gte age__range username__icontains username__startswith bornOn__lt',
  ],
  ['/posts', 'published price__gte price__lte publishedAt__gte publishedAt__isnull author__username'],
  ['/directory', 'q'],
])('GET %s answers any query string with 2xx or 4xx', async (path, filters) => {
  const text = fc.oneof(
    scalar.map((each) => encodeURIComponent(String(each).toWellFormed())),
    fc.constantFrom('%', '%ff', '-id', 'roles.', 'department.office', 'csv'),
  );
  const pair = fc.tuple(
    fc.constantFrom(...`${COMMON} ${filters}`.split(' ')),
    fc.constantFrom('=', '=', '=', '[]=', '[a]='),
    text,
  );
  const property = fc.asyncProperty(fc.array(pair, { minLength: 1, maxLength: 2 }), async (pairs) => {
    expectAnswered(await demo.get(`${path}?${pairs.map((parts) => parts.join('')).join('&')}`));
  });
  await fc.assert(property, { ...RUNS, numRuns: 120 });
});
