import { describe, expect, test } from 'vitest';
import { gzipSync } from 'node:zlib';
import { FORM, JSON_TYPE, MULTIPART, multipart, PLATFORMS, useEcho } from './support.js';

const MIB = 1024 * 1024;
const TOO_LARGE = [413, { detail: 'payload_too_large' }];
const TOO_DEEP = [400, { detail: 'max_depth' }];
const padded = (size) => '{"count":1}'.padEnd(size);
const lists = (levels) => '['.repeat(levels) + ']'.repeat(levels);

describe.each(PLATFORMS)('on %s', (platform) => {
  describe('by default', () => {
    const app = useEcho(platform);

    test('a body may have 2 MiB, before and after it is inflated', async () => {
      expect(await app.read(padded(2 * MIB), JSON_TYPE)).toEqual({ count: 1 });
      expect(await app.read(padded(2 * MIB + 1), JSON_TYPE)).toEqual(TOO_LARGE);
      expect(
        await app.read(gzipSync(padded(2 * MIB + 1)), JSON_TYPE, { 'content-encoding': 'gzip' }),
      ).toEqual(TOO_LARGE);
    });

    test('input may have 32 levels', async () => {
      expect(await app.read(`{"meta":${lists(31)}}`, JSON_TYPE)).toEqual({ meta: JSON.parse(lists(31)) });
      expect(await app.read(`{"meta":${lists(32)}}`, JSON_TYPE)).toEqual(TOO_DEEP);
      expect(await app.read(lists(500_000), JSON_TYPE)).toEqual(TOO_DEEP);
      expect(await app.read(`${'a.'.repeat(32)}a=1`, FORM)).toEqual(TOO_DEEP);
    });

    test.each(['tags', 'meta', 'first', 'lines'])('so may JSON inside the form field %s', async (name) => {
      expect(await app.read(`${name}=${lists(100_000)}`, FORM)).toEqual([400, { [name]: ['max_depth'] }]);
    });

    test('a list may have 1,000 items', async () => {
      const order = (count) => ({ tags: Array(count).fill(1), lines: Array(count).fill({}) });
      expect(await app.read(order(1000))).toEqual(order(1000));
      expect(await app.read(order(1001))).toEqual([
        400,
        { tags: ['max_length'], lines: { non_field_errors: ['max_length'] } },
      ]);
    });
  });

  describe('as configured', () => {
    const app = useEcho(platform, { limits: { bodySize: 200, listItems: 3, nesting: 3, errors: 2 } });

    test.each([
      [JSON_TYPE, padded(201)],
      [FORM, 'text='.padEnd(201, 'a')],
      [MULTIPART, multipart(['text', 'a'.repeat(201)])],
    ])('bodySize holds for %s, with or without a length', async (type, body) => {
      expect(await app.read(body, type)).toEqual(TOO_LARGE);
      const chunked = {
        method: 'POST',
        headers: { 'content-type': type },
        body: new Blob([body]).stream(),
        duplex: 'half',
      };
      expect((await fetch(`${app.url}/orders`, chunked)).status).toBe(413);
    });

    test('the headers of parts count towards bodySize, however much a file may have', async () => {
      const empties = (count) => multipart(...Array.from({ length: count }, () => ['other', '']));
      const send = async (body) => (await app.post('/raw', body, { 'content-type': MULTIPART })).codes;
      expect(await send(empties(4))).toEqual({ file: ['required'] });
      expect(await send(empties(5))).toEqual({ detail: 'payload_too_large' });
    });

    test('listItems and nesting hold', async () => {
      expect(await app.read({ tags: [1, 2, 3, 4] })).toEqual([400, { tags: ['max_length'] }]);
      expect(await app.read({ meta: [[[]]] })).toEqual(TOO_DEEP);
    });

    test('errors are cut off, with a word that they are', async () => {
      expect(await app.read({ lines: [null, null, null] })).toEqual([
        400,
        { lines: { 0: ['null'], 1: ['null'] }, non_field_errors: ['too_many_errors'] },
      ]);
    });
  });
});
