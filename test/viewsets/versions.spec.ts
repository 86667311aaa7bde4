import { beforeAll, describe, expect, test } from 'vitest';
import { Controller, VersioningType } from '@nestjs/common';
import {
  ModelSerializer,
  ModelViewSet,
  pageNumber,
  versionFromHeader,
  versionFromHost,
  versionFromMediaType,
  versionFromQuery,
} from 'nest-serializers';
import { useApp } from '../support/app.js';
import { models, useDatabase } from '../support/database.js';
import { controller, fillLibrary, outcome } from './library.js';

class AuthorDto extends ModelSerializer(models.Author, { fields: ['name'] }) {}
class TagDto extends ModelSerializer(models.Tag, { fields: ['label'] }) {}
class OldDto extends ModelSerializer(models.Book, { hyperlinked: true, fields: ['url'] }) {}
class NewDto extends ModelSerializer(models.Book, {
  hyperlinked: true,
  fields: ['url', 'title', 'author'],
}) {}

@Controller('books')
class BooksController extends ModelViewSet(NewDto, { pagination: pageNumber({ size: 1 }) }) {
  serializerFor(ctx) {
    return ctx.version === '1' ? OldDto : NewDto;
  }
}

const controllers = [
  BooksController,
  controller('authors', ModelViewSet(AuthorDto)),
  controller({ path: 'tags', version: '2' }, ModelViewSet(TagDto)),
];
const db = useDatabase();
beforeAll(() => fillLibrary(db));

const defaultVersion = ['1', '2'];
const versions = { default: '1', allowed: defaultVersion };
const plain = (origin, _version, path) => origin + path;
const byHeader = (version) => ({ 'x-version': version });

// The host is named in a header of a trusted proxy, so every request still goes to the test's own server.
const KINDS = [
  [
    'the URI',
    { type: VersioningType.URI, defaultVersion },
    (origin, version, path) => `${origin}/v${version}${path}`,
  ],
  ['a header', { type: VersioningType.HEADER, header: 'X-Version', defaultVersion }, plain, byHeader],
  [
    'the media type',
    { type: VersioningType.MEDIA_TYPE, key: 'v=', defaultVersion },
    plain,
    (version) => ({ accept: `application/json;v=${version}` }),
  ],
  ['a header with a default', versionFromHeader({ ...versions, header: 'X-Version' }), plain, byHeader],
  [
    'a media type with a default',
    versionFromMediaType(versions),
    plain,
    (version) => ({ accept: `application/json; v=${version}` }),
  ],
  ['the query', versionFromQuery(versions), (origin, version, path) => `${origin}${path}?version=${version}`],
  [
    'the host',
    versionFromHost(versions),
    (_origin, version, path) => `http://v${version}.example.test${path}`,
    (version) => ({ 'x-forwarded-host': `v${version}.example.test` }),
  ],
];

describe.each(KINDS)('a version in %s', (kind, versioning, linkOf, headersOf = () => ({})) => {
  const app = useApp(() => ({
    db,
    controllers,
    options: { apiRoot: true },
    ...(kind === 'the host' && { platform: 'express' }),
    configure(nest) {
      nest.enableVersioning(versioning);
      if (kind === 'the host') nest.set('trust proxy', 'loopback');
    },
  }));
  const link = (version, path) => linkOf(app.url, version, path);
  const follow = (version, url, method = 'GET', body = undefined) =>
    app.send(method, url.replace(/^http:\/\/[^/]+/, ''), body, headersOf(version));
  const send = (version, path, ...rest) => follow(version, link(version, path), ...rest);

  test('picks the DTO, and stays in its links', async () => {
    expect((await send('1', '/books/1')).body).toEqual({ url: link('1', '/books/1') });
    expect((await send('2', '/books/1')).body).toEqual({
      url: link('2', '/books/1'),
      title: 'Pizza',
      author: link('2', '/authors/1'),
    });
  });

  test('stays in the next page', async () => {
    const { next } = (await send('2', '/books')).body;
    expect((await follow('2', next)).body.results[0].url).toBe(link('2', '/books/2'));
  });

  test('is accepted in a link that is sent, and stays in Location', async () => {
    const { headers, body } = await send('2', '/books', 'POST', {
      title: kind,
      author: link('2', '/authors/2'),
    });
    expect([body.author, headers.get('location')]).toEqual([link('2', '/authors/2'), body.url]);
  });

  test('decides what the root lists', async () => {
    expect((await send('1', '/')).body).toEqual({
      books: link('1', '/books'),
      authors: link('1', '/authors'),
    });
    expect((await send('2', '/')).body.tags).toBe(link('2', '/tags'));
  });

  test.each([
    ['3', '/books'],
    ['1', '/tags'],
  ])('%s has no %s', async (version, path) => {
    const { status, codes } = await send(version, path);
    expect([status, codes.detail]).toEqual([404, kind === 'the URI' ? undefined : 'not_found']);
  });

  if (versioning.type === VersioningType.CUSTOM) {
    test('has a default', async () => {
      expect(outcome(await app.get('/books/1'))).toEqual([200, { url: `${app.url}/books/1` }]);
    });
  }
});

test('the default version has to be allowed', () => {
  expect(() => versionFromQuery({ default: '3', allowed: ['1'] })).toThrow('is not among those allowed');
});
