import { Body, Controller, Post } from '@nestjs/common';
import { describe, expect, test } from 'vitest';
import express from 'express';
import { ModelViewSet, versionFromHeader, versionFromMediaType } from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models } from '../support/database.js';
import { dto, useLibrary, viewset } from '../writes/support.js';

const db = useLibrary();
const Tag = dto(models.Tag, ['id', 'label']);
const BROWSER =
  'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7';

describe('a browser', () => {
  const app = useApp({
    db,
    options: { browsable: true },
    controllers: [viewset('tags', Tag, { etag: true })],
    configure: (nest) => nest.enableVersioning(versionFromMediaType({ allowed: ['1', '2'], default: '1' })),
  });

  test.each([
    [BROWSER, 200, 'text/html'],
    ['TEXT/HTML', 200, 'text/html'],
    ['text/html;q=0.1, */*', 200, 'application/json'],
    ['text/html, application/json', 200, 'application/json'],
    ['text/html, application/json;v=3;q=0.5', 404, 'text/html'],
    ['text/csv;v=3', 404, 'application/json'],
  ])('Accept: %s', async (accept, status, type) => {
    const answer = await app.get('/tags/1', { accept });
    expect([answer.status, answer.headers.get('content-type').split(';')[0]]).toEqual([status, type]);
  });

  test('gets the page of a URL whose JSON it holds', async () => {
    const held = {
      'if-none-match': (await app.get('/tags/1')).headers.get('etag'),
      'cache-control': 'max-age=0',
    };
    expect((await app.get('/tags/1', held)).status).toBe(304);
    const page = await app.get('/tags/1', { ...held, accept: BROWSER });
    expect([page.status, page.text]).toEqual([200, expect.stringContaining('data-etag=')]);
  });

  test.each(['PUT', 'PATCH', 'DELETE'])('%s with If-None-Match: * leaves the row alone', async (method) => {
    expect((await app.send(method, '/tags/1', { label: 'new' }, { 'if-none-match': '*' })).status).toBe(412);
    expect((await app.get('/tags/1')).body.label).toBe('red');
  });
});

describe('messages in two scripts', () => {
  const messages = { 'zh-TW': { not_found: '找不到。' }, 'sr-Latn': { not_found: 'Nema.' } };
  const app = useApp({ db, options: { messages }, controllers: [viewset('tags', Tag)] });
  const said = async (language) =>
    (await app.get('/tags/9', { 'accept-language': language })).body.detail.message;

  test.each(['zh-TW', 'zh-HK', 'zh-Hant', 'fr, zh-tw;q=0.5', 'zh;q=0.2, zh-TW'])('%s', async (language) => {
    expect(await said(language)).toBe('找不到。');
  });

  test.each(['zh-CN', 'zh', 'zh-Hans', 'zh-SG'])('%s gets the built-in Simplified', async (language) => {
    expect(await said(language)).toMatch(/^(?!找不到。)\p{Script=Han}/u);
  });

  test('another script is better than another language', async () => {
    expect(await said('sr')).toBe('Nema.');
  });
});

describe("a route of the app's own at the path of a viewset of another version", () => {
  @Controller({ path: 'tags', version: '1' })
  class Old {
    @Post() create(@Body() body) {
      return { got: body };
    }
  }
  @Controller({ path: 'tags', version: '2' })
  class New extends ModelViewSet(Tag) {}

  const versions = { header: 'X-Version', allowed: ['1', '2'], default: '1' };
  const app = useApp({
    db,
    controllers: [Old, New],
    configure: (nest) => nest.enableVersioning(versionFromHeader(versions)),
  });
  const post = (version, text) =>
    app.post('/tags', text, { 'content-type': 'application/json', 'x-version': version });

  test("keeps Nest's parser", async () => {
    expect((await post('1', '{"a":1}')).body).toEqual({ got: { a: 1 } });
    expect((await post('1', '{"a"')).body).toMatchObject({ statusCode: 400 });
    expect((await post('2', '{"a"')).codes).toEqual({ detail: 'parse_error' });
  });
});

describe('a host that has read the body into a Buffer', () => {
  const app = useApp({
    db,
    platform: 'express',
    options: { limits: { bodySize: 2000 } },
    controllers: [viewset('tags', Tag)],
    configure(nest) {
      const server = nest.getHttpServer();
      const [handle] = server.listeners('request');
      server.removeAllListeners('request').on('request', (request, response) => {
        express.raw({ type: '*/*' })(request, response, () => handle(request, response));
      });
    },
  });
  const multipart = (label) => {
    const form = new FormData();
    form.append('label', label);
    return form;
  };

  test.each([
    ['JSON', (label) => ({ label })],
    ['a form', (label) => new URLSearchParams({ label })],
    ['multipart', multipart],
  ])('%s is parsed, within the limit', async (_, bodyOf) => {
    expect((await app.patch('/tags/1', bodyOf('grün'))).body).toEqual({ id: 1, label: 'grün' });
    expect((await app.patch('/tags/1', bodyOf('x'.repeat(3000)))).status).toBe(413);
  });
});
