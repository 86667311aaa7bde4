import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { BuiltInError } from '../../common/errors.js';
import { quote } from '../../common/messages.js';

const BYTE_ORDER_MARKS: readonly (readonly [string, readonly number[]])[] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

/** The charset that a byte-order mark names, if the bytes start with one. */
export function markedCharset(bytes: Buffer): string | undefined {
  return BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte))?.[0];
}

/** JSON starts with an ASCII character, so the zero bytes around it show UTF-16 or UTF-32 even without a mark. */
export function wideCharset([a, b, c, d]: Buffer): string | undefined {
  if (a === 0) return b === 0 ? 'utf-32be' : 'utf-16be';
  if (b === 0) return c === 0 && d === 0 ? 'utf-32le' : 'utf-16le';
  return undefined;
}

function decode(bytes: Buffer, charset: string): string | undefined {
  const name = charset.replace(/[^a-z\d]/g, '');
  if (name === 'utf8') return isUtf8(bytes) ? bytes.toString('utf8') : undefined;
  if (/^(?:base64|hex|binary)$/.test(name) || !iconv.encodingExists(name)) {
    throw new BuiltInError(415, 'unsupported_media_type.charset', { charset: quote(charset) });
  }
  // Senders that say Latin-1 mean its Windows superset, as browsers assume.
  const text = iconv.decode(bytes, /^(?:iso88591|latin1)$/.test(name) ? 'windows-1252' : name);
  const unit = /^utf(16|32)/.exec(name)?.[1];
  if (unit) return bytes.length % (Number(unit) / 8) === 0 && text.isWellFormed() ? text : undefined;
  return text.includes('\ufffd') ? undefined : text;
}

/**
 * Decodes bytes in a charset, which is UTF-8 by default. Bytes that do not decode are a 400, and are never replaced.
 */
export function decodeAs(bytes: Buffer, charset = ''): string {
  const name = charset.toLowerCase() || 'utf-8';
  const text = decode(bytes, name);
  if (text === undefined) throw new BuiltInError(400, 'parse_error.charset', { charset: name.toUpperCase() });
  return text;
}

/** The bytes of a text in which each character, and each percent-escape, stands for one byte. */
export function unescapedBytes(text: string): Buffer {
  return Buffer.from(
    text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))),
    'latin1',
  );
}

/** Decodes a whole text. A byte-order mark wins over the declared charset. */
export function decodeText(bytes: Buffer, declared: string | undefined): string {
  const text = decodeAs(bytes, markedCharset(bytes) ?? declared);
  return text.startsWith('\ufeff') ? text.slice(1) : text;
}
