import { beforeAll, describe, expect, test } from 'vitest';
import { Controller, Get } from '@nestjs/common';
import { Action, IsAuthenticated, ModelSerializer, ModelViewSet, Serialize } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';

const HTML = { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' };
const MARKUP = `"'></textarea></pre><b id=x>&amp;`;
const isStaff = (ctx) => ctx.user?.name === 'staff';

class BookDto extends ModelSerializer(models.Book, {
  fields: ['id', 'title', 'price', 'author'],
  extra: { price: { visible: isStaff } },
}) {}
class AuthorDto extends ModelSerializer(models.Author, {
  fields: ['id', 'name', 'password', 'rank', 'mentor', 'books'],
  extra: { rank: { visible: isStaff }, name: { helpText: MARKUP }, books: { serializer: () => BookDto } },
}) {}
class ProfileDto extends ModelSerializer(models.Profile, { fields: ['id', 'bio', 'website'] }) {}

const ownsIt = { hasObjectPermission: (ctx, author) => author.name === ctx.user.name };

@Controller('authors')
class Authors extends ModelViewSet(AuthorDto, {
  permissions: { default: [IsAuthenticated, ownsIt], list: [], retrieve: [] },
  filter: ['name', 'rank'],
  ordering: ['name', 'rank'],
  search: ['name'],
  export: ['csv'],
}) {
  scope() {
    return { name: { not: 'hidden' } };
  }

  @Action({ detail: false, method: 'post', permissions: [] })
  ping() {
    return { pinged: true };
  }
}

@Controller('profiles')
class Profiles extends ModelViewSet(ProfileDto, {
  permissions: [{ hasPermission: isStaff }],
  actions: ['list', 'retrieve', 'update'],
}) {}

@Controller('plain')
class Plain {
  @Get()
  @Serialize(AuthorDto)
  list() {
    return [];
  }
}

const signIn = {
  canActivate(context) {
    const request = context.switchToHttp().getRequest();
    request.user = request.headers.cookie && { name: request.headers.cookie };
    return true;
  },
};

const db = useDatabase();
const parts = { db, controllers: [Authors, Profiles, Plain] };
const found = (text, pattern) => [...text.matchAll(pattern)].map(([, part]) => part);

beforeAll(async () => {
  await db.prisma.author.createMany({
    data: ['ada', MARKUP, 'hidden'].map((name) => ({ name, password: 'hunter2' })),
  });
  await db.prisma.profile.createMany({
    data: [
      { authorId: 1, bio: `${MARKUP}\nmore`, website: 'javascript:void(0)' },
      { authorId: 2, website: 'https://example.com/"onclick="x' },
    ],
  });
});

describe('under browsable', () => {
  const app = useApp({
    ...parts,
    options: { browsable: true },
    configure: (nest) => nest.setGlobalPrefix('api').useGlobalGuards(signIn),
  });
  const page = (path, cookie) => app.get(`/api${path}`, { ...HTML, ...(cookie && { cookie }) });

  test.each([
    ['/authors', HTML.accept, 'text/html'],
    ['/authors/1', HTML.accept, 'text/html'],
    ['/authors/99', HTML.accept, 'text/html'],
    ['', HTML.accept, 'text/html'],
    ['/authors', '*/*', 'application/json'],
    ['/authors', 'application/json', 'application/json'],
    ['/authors', 'application/json, text/html;q=0.1', 'application/json'],
    ['/authors?format=json', HTML.accept, 'application/json'],
    ['/authors?format=api', '*/*', 'text/html'],
    ['/authors?format=csv', HTML.accept, 'text/csv'],
    ['/plain', HTML.accept, 'application/json'],
  ])('GET /api%s, accepting %s, gives %s', async (path, accept, type) => {
    const { headers } = await app.get(`/api${path}`, { accept });
    expect(headers.get('content-type').split(';')[0]).toBe(type);
  });

  test('a write answers in JSON, and a cache is told that a read varies', async () => {
    expect((await app.post('/api/authors/ping', {}, HTML)).body).toEqual({ pinged: true });
    expect((await app.get('/api/authors')).headers.get('vary')).toContain('Accept');
  });

  test('a page has a strict policy, and no inline script or style to need more', async () => {
    const { headers, text } = await page('/authors/1', 'ada');
    expect(headers.get('content-security-policy')).toMatch(/^default-src 'none';.*frame-ancestors 'none'$/);
    expect(headers.get('content-security-policy')).not.toMatch(/unsafe|\*|http/);
    expect(headers.get('cache-control')).toBe('no-store');
    expect(text).not.toMatch(/<style|<script>| style=| on\w+=/);
    const assets = found(text, /<(?:link|script)[^>]* (?:href|src)="([^"]+)"/g);
    expect(assets).toEqual(['icon.svg', 'page.css', 'page.js'].map((name) => `/api/_browsable/${name}`));
    for (const asset of assets) expect((await app.get(asset)).status).toBe(200);
    expect((await app.get('/api/_browsable/constructor')).status).toBe(404);
  });

  const query = encodeURIComponent(MARKUP);
  test.each([
    ['rows', '/authors'],
    ['a text area', '/profiles/1'],
    ['the query string', `/authors?search=${query}&name=${query}&${query}=${query}`],
    ['the path', `/authors/${query}`],
    ['an error', `/authors?fields=${query}`],
  ])('markup in %s stays text', async (_place, path) => {
    const { text } = await page(path, 'staff');
    expect(text).toContain('&#60;b id=x&#62;');
    expect(text).not.toContain('<b id=x>');
  });

  test('only web addresses become links, and they stay in their attribute', async () => {
    const { text } = await page('/profiles', 'staff');
    expect(found(text, /<a href="([^"]*)" rel="nofollow/g)).toEqual(
      // It is in the table, and in the JSON.
      Array(2).fill('https://example.com/&#34;onclick=&#34;x'),
    );
    expect(text).not.toContain('href="javascript');
  });

  test.each([
    ['/authors', undefined, 200, []],
    ['/authors', 'ada', 200, ['POST']],
    ['/authors/1', undefined, 200, []],
    ['/authors/1', 'bo', 200, []],
    ['/authors/1', 'ada', 200, ['PATCH', 'DELETE']],
    ['/authors/3', 'hidden', 404, []],
    ['/profiles', undefined, 401, []],
    ['/profiles/1', 'ada', 403, []],
    ['/profiles', 'staff', 200, []],
    ['/profiles/1', 'staff', 200, ['PUT']],
  ])('%s, for %s, is %d with the forms %j', async (path, user, status, methods) => {
    const answer = await page(path, user);
    expect([answer.status, found(answer.text, /data-method="(\w+)"(?! data-url)/g)]).toEqual([
      status,
      methods,
    ]);
  });

  test('a field that is not visible has no control, filter or ordering', async () => {
    expect((await page('/authors', 'ada')).text).not.toMatch(/rank/i);
    const { text } = await page('/authors', 'staff');
    expect([
      found(text, /name="(rank)"/g).length,
      found(text, /(?:value="|ordering=)-?(rank)"/g).length,
    ]).toEqual([2, 3]);
  });

  test.each([
    ['ada', ['title']],
    ['staff', ['title', 'price']],
  ])('a new nested row has the controls that %s may use', async (cookie, names) => {
    const [template] = found((await page('/authors', cookie)).text, /<template>([^]*?)<\/template>/g);
    expect(found(template, /name="(\w+)"/g)).toEqual(names);
  });

  test('a row and its relations are linked by what the response shows, and by nothing else', async () => {
    await db.prisma.author.update({ where: { id: 2 }, data: { mentorId: 1 } });
    const links = async (query) =>
      found((await page(`/authors${query}`)).text, /<td><a href="[^"]*\/api([^"]*)"/g);
    expect(await links('')).toEqual(['/authors/1', '/authors/2', '/authors/1']);
    expect(await links('?fields=name')).toEqual([]);
  });

  test('no page has a write-only value, or a row out of scope', async () => {
    for (const path of ['/authors', '/authors/1'])
      expect((await page(path, 'ada')).text).not.toMatch(/hunter2|hidden&#34;/);
  });

  test('the root lists only what the caller may list', async () => {
    const links = async (user) => found((await page('', user)).text, /<td><a href="[^"]*\/(\w+)"/g);
    expect([await links(), await links('staff')]).toEqual([['authors'], ['authors', 'profiles']]);
  });

  const form = () => new URLSearchParams({ a: '1' });
  test.each([
    ['a form from another site', form, { 'sec-fetch-site': 'cross-site' }, 403],
    ['a form from a sibling site', form, { 'sec-fetch-site': 'same-site' }, 403],
    ['a form from an old browser elsewhere', form, { origin: 'https://other.example' }, 403],
    ['a form from a sandbox', form, { origin: 'null' }, 403],
    ['multipart from another site', () => new FormData(), { 'sec-fetch-site': 'cross-site' }, 403],
    ['plain text from another site', () => '{}', { 'sec-fetch-site': 'cross-site' }, 403],
    ['no body from another site', () => undefined, { 'sec-fetch-site': 'cross-site' }, 403],
    ['a form from the page', form, { 'sec-fetch-site': 'same-origin' }, 200],
    ['a form from a program', form, {}, 200],
    ['JSON, which CORS has let through', () => ({}), { 'sec-fetch-site': 'cross-site' }, 200],
    ['a form with a token', form, { 'sec-fetch-site': 'cross-site', authorization: 'Bearer a' }, 200],
  ])('%s', async (_name, body, headers, status) => {
    expect((await app.post('/api/authors/ping', body(), headers)).status).toBe(status);
  });

  test('a refused form writes nothing, and the same from its own origin does', async () => {
    const send = (origin) =>
      app.post('/api/authors', new URLSearchParams({ name: 'cy' }), { cookie: 'ada', origin });
    expect((await send('https://other.example')).codes).toEqual({ detail: 'permission_denied' });
    expect(await db.prisma.author.count({ where: { name: 'cy' } })).toBe(0);
    expect((await send(app.url)).status).toBe(201);
  });
});

describe('with a name of its own for the page parameter', () => {
  const app = useApp({ ...parts, options: { browsable: true, parameterNames: { page: 'p' } } });

  test('the last page has its number', async () => {
    await db.prisma.author.create({ data: { name: 'third' } });
    const { text } = await app.get('/authors?p=last&page_size=1', HTML);
    const { count } = (await app.get('/authors')).body;
    await db.prisma.author.deleteMany({ where: { name: 'third' } });
    expect(found(text, /aria-current="page">(\d+)</g)).toEqual([String(count)]);
  });
});

describe('by default', () => {
  const app = useApp(parts);

  test('a browser gets JSON, and there is no root and no script', async () => {
    expect((await app.get('/authors/1', HTML)).body).toEqual({ id: 1, name: 'ada', mentor: null, books: [] });
    expect((await app.get('/', HTML)).status).toBe(404);
    expect((await app.get('/_browsable/page.js')).status).toBe(404);
  });
});
