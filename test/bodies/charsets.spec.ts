import { describe, expect, test } from 'vitest';
import iconv from 'iconv-lite';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { FORM, JSON_TYPE, MULTIPART, multipart, PLATFORMS, useEcho } from './support.js';

const json = (text) => JSON.stringify({ text });
const escaped = (bytes) => bytes.toString('hex').replace(/../g, '%$&');
const UNREADABLE = [400, { detail: 'parse_error' }];
const UNSUPPORTED = [415, { detail: 'unsupported_media_type' }];
const UNICODE = ['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'];
const LEGACY = [
  ['ISO-8859-1', 'café'],
  ['windows-1252', '“5 €”'],
  ['GBK', '销售'],
  ['GB18030', '销售😀'],
  ['Big5', '功能'],
  ['Shift_JIS', '表示'],
  ['koi8-r', 'Привет'],
];

describe.each(PLATFORMS)('on %s', (platform) => {
  const app = useEcho(platform);
  const text = 'é销😀';

  test.each(UNICODE)('JSON and forms in %s are read, with or without a mark or a label', async (charset) => {
    for (const [type, body] of [
      [JSON_TYPE, json(text)],
      [FORM, `text=${text}`],
    ]) {
      for (const addBOM of [true, false]) {
        const bytes = iconv.encode(body, charset, { addBOM });
        expect([await app.read(bytes, type), await app.read(bytes, `${type}; charset=${charset}`)]).toEqual([
          { text },
          { text },
        ]);
      }
    }
  });

  test.each(LEGACY)('each kind of body is read in %s', async (charset, words) => {
    const bytes = iconv.encode(words, charset);
    const results = [
      await app.read(iconv.encode(json(words), charset), `${JSON_TYPE}; charset=${charset}`),
      await app.read(`text=${escaped(bytes)}`, `${FORM};CHARSET="${charset}"`),
      await app.read(multipart(['text', bytes]), `${MULTIPART}; charset=${charset}`),
      await app.read(
        multipart(['text', bytes, `Content-Type: text/plain; charset=${charset}\r\n`]),
        MULTIPART,
      ),
      await app.read(multipart(['_charset_', charset], ['text', bytes]), MULTIPART),
      await app.read(`text=${escaped(bytes)}&_charset_=${charset}`, FORM),
    ];
    expect(results).toEqual(Array(6).fill({ text: words }));
  });

  test('a mark wins over the label', async () => {
    expect(await app.read(`\ufeff${json(text)}`, `${JSON_TYPE}; charset=latin1`)).toEqual({ text });
    expect(
      await app.read(multipart(['text', iconv.encode(text, 'utf-16le', { addBOM: true })]), MULTIPART),
    ).toEqual({ text });
  });

  test('a form in a legacy charset may start a value with what looks like a mark', async () => {
    expect(await app.read('text=%FF%FEab', `${FORM}; charset=latin1`)).toEqual({ text: 'ÿþab' });
  });

  test.each([
    ['Latin-1 JSON', Buffer.from(json('café'), 'latin1'), JSON_TYPE, 'UTF-8'],
    ['a Latin-1 escape', 'text=caf%E9', FORM, 'UTF-8'],
    ['a Latin-1 part', multipart(['text', Buffer.from('café', 'latin1')]), MULTIPART, 'UTF-8'],
    ['UTF-16 that lacks a byte', Buffer.from(json('a'), 'utf16le').subarray(0, -1), JSON_TYPE, 'UTF-16LE'],
    ['half a surrogate pair', Buffer.from('{"text":"\ud800"}', 'utf16le'), JSON_TYPE, 'UTF-16LE'],
    ['half a GBK character', 'text=%CF', `${FORM}; charset=gbk`, 'GBK'],
    ['more than ASCII', json('é'), `${JSON_TYPE}; charset=us-ascii`, 'US-ASCII'],
  ])('%s is refused, naming the charset', async (_, body, type, charset) => {
    const response = await app.post('/orders', body, { 'content-type': type });
    expect([response.status, response.codes]).toEqual(UNREADABLE);
    expect(response.body.detail.message).toContain(`not valid ${charset}`);
  });

  test.each(['klingon', 'base64', 'constructor', '__proto__', '_internal'])(
    'the charset %s is unknown',
    async (charset) => {
      expect(await app.read(json('a'), `${JSON_TYPE}; charset=${charset}`)).toEqual(UNSUPPORTED);
    },
  );

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
  ])('%s is inflated, and refused when it is cut short', async (encoding, compress) => {
    const headers = { 'content-encoding': encoding };
    expect(await app.read(compress(json(text)), JSON_TYPE, headers)).toEqual({ text });
    expect(await app.read(compress(multipart(['text', text])), MULTIPART, headers)).toEqual({ text });
    expect(await app.read(compress(json(text)).subarray(0, 9), JSON_TYPE, headers)).toEqual(UNREADABLE);
  });

  test('another content encoding is refused', async () => {
    expect(await app.read(json('a'), JSON_TYPE, { 'content-encoding': 'compress' })).toEqual(UNSUPPORTED);
  });
});
