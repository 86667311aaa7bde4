import { beforeEach, describe, expect, test } from 'vitest';
import { VersioningType } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { useApp } from '../support/app.js';
import { useDatabase } from '../support/database.js';
import { CountryDto, shopModule } from './shop.js';

const db = useDatabase();
beforeEach(async () => {
  await db.prisma.publisher.deleteMany();
  await db.prisma.country.upsert({
    where: { code: 'no' },
    create: { code: 'no', name: 'Norway' },
    update: {},
  });
});

function routed(options) {
  const module = shopModule(options);
  return [module, RouterModule.register([{ path: 'shop', children: [{ path: 'eu', module }] }])];
}

const prefixed = (prefix, options) => (nest) => nest.setGlobalPrefix(prefix, options);
const versioned = (options) => (nest) => nest.enableVersioning({ type: VersioningType.URI, ...options });

describe.each([
  ['no prefix', '', [shopModule()]],
  ['a global prefix', '/api', [shopModule()], prefixed('/api/')],
  [
    'a prefix that leaves the routes out',
    '',
    [shopModule()],
    prefixed('api', { exclude: ['countries/:id', 'publishers', 'publishers/:id'] }),
  ],
  ['a prefix with a parameter', '/acme', [shopModule()], prefixed(':tenant')],
  ['RouterModule', '/shop/eu', routed()],
  ['a default URI version', '/v1', [shopModule()], versioned({ defaultVersion: '1' })],
  ['the second of two URI versions', '/v2', [shopModule({ version: ['1', '2'] })], versioned()],
  [
    'all of them',
    '/api/rev3/shop/eu',
    routed({ version: '3' }),
    (nest) => versioned({ prefix: 'rev' })(prefixed('api')(nest)),
  ],
])('under %s', (_, root, imports, configure) => {
  const app = useApp(() => ({ db, imports, configure }));

  test('links lead to their rows, and are taken as input', async () => {
    const country = `${app.url}${root}/countries/no`;
    const { body, headers } = await app.post(`${root}/publishers`, { name: 'Fjord', country });
    const { id } = await db.prisma.publisher.findFirst();
    expect(body).toEqual({ url: `${app.url}${root}/publishers/${id}`, name: 'Fjord', country });
    expect(headers.get('location')).toBe(body.url);
    expect((await app.get(body.url)).body).toEqual(body);
    expect((await app.get(body.country)).body).toEqual({ url: country, code: 'no', name: 'Norway' });
  });
});

describe('behind a proxy', () => {
  const forwarded = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'api.example.com:8443' };
  const trusting = { platform: 'express', configure: (nest) => nest.set('trust proxy', 'loopback') };
  const untrusted = useApp(() => ({ db, imports: [shopModule()] }));
  const trusted = useApp(() => ({ db, imports: [shopModule()], ...trusting }));
  const based = useApp(() => ({
    db,
    imports: [shopModule()],
    ...trusting,
    options: { baseUrl: 'https://example.org/gate/' },
  }));

  test.each([
    ['that is not trusted, links name the host that was asked', untrusted, () => untrusted.url],
    ['that is trusted, links name the forwarded host', trusted, () => 'https://api.example.com:8443'],
    ['baseUrl wins', based, () => 'https://example.org/gate'],
  ])('%s', async (_, app, origin) => {
    const country = `${origin()}/countries/no`;
    expect((await app.post('/publishers', { name: 'Fjord', country }, forwarded)).body.country).toBe(country);
  });

  test('a forwarded host that is no host is refused', async () => {
    const { status, codes } = await trusted.get('/countries/no', { 'x-forwarded-host': 'example.com/"' });
    expect([status, codes]).toEqual([400, { detail: 'parse_error' }]);
  });

  test('without a request, links start with baseUrl or are paths', async () => {
    expect((await based.of(CountryDto).serialize({ code: 'no' })).url).toBe(
      'https://example.org/gate/countries/no',
    );
    expect((await trusted.of(CountryDto).serialize({ code: 'no' })).url).toBe('/countries/no');
  });
});
