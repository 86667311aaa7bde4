import { BuiltInError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { quote } from '../../common/messages.js';
import { Pace } from '../../common/pace.js';
import { put } from '../../common/properties.js';
import type { Row } from '../../common/types.js';
import type { Upload } from '../../fields/upload.js';
import { markAsForm } from '../../validation/form-input.js';
import { decodeAs, decodeText, markedCharset, unescapedBytes, wideCharset } from './text.js';

/** One entry of a form or a query string. */
export type Pair = readonly [name: string, value: string | Upload];

/** Splits `a=1&b=2`. Each character of `bytes` is one byte, and so is each escape. They are decoded in `charset`. */
export function* parsePairs(bytes: string, charset?: string): Generator<[string, string]> {
  const decode = (part: string): string => {
    const spaced = part.replaceAll('+', ' ');
    return /[%\x80-\xff]/.test(spaced) ? decodeAs(unescapedBytes(spaced), charset) : spaced;
  };
  for (const [pair] of bytes.matchAll(/[^&]+/g)) {
    const at = pair.indexOf('=');
    yield at < 0 ? [decode(pair), ''] : [decode(pair.slice(0, at)), decode(pair.slice(at + 1))];
  }
}

/** The entries of a URL-encoded form. JSON that was sent under that label is a 400 that says so. */
export function parseUrlEncoded(bytes: Buffer, charset: string | undefined): Iterable<Pair> {
  // Text that was saved whole in UTF-16 has its ampersands in UTF-16 too.
  const whole = markedCharset(bytes) ?? wideCharset(bytes);
  const text = (whole ? Buffer.from(decodeText(bytes, whole)) : bytes)
    .toString('latin1')
    .replace(/\r?\n$/, '');
  if (/^\s*(?:\{|\[\s*[{"])/.test(text)) throw new BuiltInError(400, 'parse_error.mislabelled');
  // A browser fills a hidden field named _charset_ with the charset of its form.
  return parsePairs(text, whole ? undefined : (charset ?? /(?:^|&)_charset_=([\w-]+)/.exec(text)?.[1]));
}

type Key = string | number;
type Node = Map<Key, Node> | Pair[1][];

/** `a.b`, `a[b]`, `a[0]b`, `a[0].b` and `a[0][b]` nest. A trailing `[]` adds nothing, nor does the `{}` that axios puts after JSON. */
function splitName(given: string, nesting: number): Key[] {
  const name = given.endsWith('{}') ? given.slice(0, -2) : given;
  if (!/[.[\]]/.test(name)) return [name];
  const keys: Key[] = [];
  for (const [whole, inner] of name.replace(/\[\]$/, '').matchAll(/\[([^[\]]+)\]|[^.[\]]+/g)) {
    keys.push(inner && /^\d{1,9}$/.test(inner) ? Number(inner) : (inner ?? whole));
    if (keys.length > nesting) throw new BuiltInError(400, 'max_depth', { max: nesting });
  }
  return keys.length ? keys : [name];
}

function toValue(node: Node): unknown {
  if (Array.isArray(node)) return node.length === 1 ? node[0] : node;
  const entries = [...node];
  // Indexes only give the order, so that a[999999999] makes a list of one.
  if (entries.length && entries.every(([key]) => typeof key === 'number')) {
    return entries.sort(([a], [b]) => Number(a) - Number(b)).map(([, inner]) => toValue(inner));
  }
  const object: Row = {};
  for (const [key, inner] of entries) put(object, String(key), toValue(inner));
  return object;
}

/** Puts one entry into the tree, and gives the number of objects and lists that its name has added. */
function addPair(root: Node, [name, value]: Pair, nesting: number): number {
  const keys = splitName(name, nesting);
  let node = root;
  let added = 0;
  for (const [index, key] of keys.entries()) {
    if (Array.isArray(node)) throw new BuiltInError(400, 'parse_error.form', { name: quote(name) });
    const known = node.get(key);
    if (!known && index === keys.length - 1) {
      node.set(key, [value]);
      return added;
    }
    const next: Node = known ?? new Map();
    if (!known) added++;
    node.set(key, next);
    node = next;
  }
  if (!Array.isArray(node)) throw new BuiltInError(400, 'parse_error.form', { name: quote(name) });
  node.push(value);
  return added;
}

/** The object, or the list, that a form's names describe. A repeated name gives a list. */
export function nestPairs(pairs: Iterable<Pair>, nesting: number): object {
  const root: Node = new Map();
  for (const pair of pairs) addPair(root, pair, nesting);
  return markAsForm(toValue(root) as object);
}

/** A name like `a.a.a.a` makes an object of every two bytes, and each takes a hundred times that in memory. */
const BYTES_PER_OBJECT = 16;
/** However small `bodySize` is, this many objects do no harm. */
const FEW_OBJECTS = 10_000;

/** `nestPairs` for a body, which may be long enough to keep other requests waiting. */
export async function nestBody(pairs: Iterable<Pair>, { nesting, bodySize }: Limits): Promise<object> {
  const root: Node = new Map();
  const pace = new Pace();
  let room = Math.max(FEW_OBJECTS, bodySize / BYTES_PER_OBJECT);
  for (const pair of pairs) {
    room -= addPair(root, pair, nesting);
    if (room < 0) throw new BuiltInError(413, 'payload_too_large', { max: bodySize });
    if (pace.isDue) await pace.rest();
  }
  return markAsForm(toValue(root) as object);
}
