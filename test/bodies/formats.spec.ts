import { describe, expect, test } from 'vitest';
import { FORM, JSON_TYPE, MULTIPART, multipart, PLATFORMS, useEcho } from './support.js';

const UNREADABLE = [400, { detail: 'parse_error' }];

describe.each(PLATFORMS)('on %s', (platform) => {
  const app = useEcho(platform);

  test.each([
    ['{"text":"a"}', 'Application/JSON; charset=UTF-8', { text: 'a' }],
    ['{"text":"a"}', 'application/merge-patch+json', { text: 'a' }],
    ['{"__proto__":{"text":"a"},"constructor":{"prototype":1}}', JSON_TYPE, {}],
    ['', JSON_TYPE, {}],
    [' \r\n', JSON_TYPE, {}],
    [undefined, undefined, {}],
    ['{"text":', JSON_TYPE, UNREADABLE],
    ['null', JSON_TYPE, [400, { non_field_errors: ['null'] }]],
    ['"a"', JSON_TYPE, [400, { non_field_errors: ['invalid'] }]],
    ['{"text":"a"}', FORM, UNREADABLE],
    ['{"text":"a"}', 'text/plain', [415, { detail: 'unsupported_media_type' }]],
    ['{"text":"a"}', undefined, [415, { detail: 'unsupported_media_type' }]],
    ['{"text":"a"}', 'nonsense', [415, { detail: 'unsupported_media_type' }]],
    ['text=a+b%2B%26&count=1\r\n', FORM, { text: 'a b+&', count: 1 }],
    ['text=100%', FORM, { text: '100%' }],
  ])('%j as %s gives %j', async (body, type, expected) => {
    expect(await app.read(body, type)).toEqual(expected);
  });

  test.each([
    ['text=a&count=2&rush=on', { text: 'a', count: 2, rush: true }],
    ['text=&count=&rush=', { text: '', count: null }],
    ['rush=false&rush=true', { rush: true }],
    ['tags=a', { tags: ['a'] }],
    ['tags=a&tags=b', { tags: ['a', 'b'] }],
    ['tags[]=a&tags[]=b', { tags: ['a', 'b'] }],
    ['tags[999999999]=b&tags[2]=a', { tags: ['a', 'b'] }],
    ['tags=&lines=', { tags: [], lines: [] }],
    ['first.name=a&first[count]=1', { first: { name: 'a', count: 1 } }],
    ['lines[0]name=a&lines[1].name=b&lines[1][count]=2', { lines: [{ name: 'a' }, { name: 'b', count: 2 }] }],
    [
      'meta={"a":[1]}&lines=[{"count":1}]&first={"name":"a"}',
      { meta: { a: [1] }, first: { name: 'a' }, lines: [{ count: 1 }] },
    ],
    ['__proto__.text=a&constructor.prototype.text=a', {}],
    ['lines[0]count=1&lines[1]count=x', [400, { lines: { 1: { count: ['invalid'] } } }]],
    ['first=a&first.name=b', UNREADABLE],
  ])('the form %s gives %j in both encodings', async (form, expected) => {
    const body = multipart(...new URLSearchParams(form));
    expect([await app.read(form, FORM), await app.read(body, MULTIPART)]).toEqual([expected, expected]);
  });

  test("a browser's FormData is read, empty or not", async () => {
    const form = new FormData();
    expect(await app.read(form)).toEqual({});
    form.set('text', 'one\r\n--two');
    expect(await app.read(form)).toEqual({ text: 'one\r\n--two' });
  });

  test('a multipart body is refused wherever it is cut short, and without its boundary', async () => {
    const body = multipart(['text', 'a'], ['count', '']);
    for (let length = 1; length < body.length - 2; length += 3) {
      expect([length, await app.read(body.subarray(0, length), MULTIPART)]).toEqual([length, UNREADABLE]);
    }
    expect(await app.read(body, 'multipart/form-data')).toEqual(UNREADABLE);
  });

  test.each([JSON_TYPE, FORM, 'text/csv'])('a raw upload labelled %s is the file', async (type) => {
    const headers = { 'content-type': type, 'content-disposition': 'attachment; filename="a.txt"' };
    for (const text of ['{"a":1}', '{'])
      expect((await app.post('/raw', text, headers)).body).toEqual({ text });
  });

  test('a guard sees the body and its bytes, and has its say before a malformed one is reported', async () => {
    expect((await app.post('/guarded', { text: 'key' })).status).toBe(201);
    expect((await app.post('/guarded', '{', { 'content-type': JSON_TYPE })).status).toBe(401);
  });

  test("a route that uses nothing of ours keeps Nest's parser and errors", async () => {
    expect((await app.post('/plain', { a: 1 })).body).toEqual({ a: 1 });
    expect((await app.post('/plain', '{', { 'content-type': JSON_TYPE })).body).toMatchObject({
      statusCode: 400,
    });
  });
});
