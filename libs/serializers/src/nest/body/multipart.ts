import { lazy } from '../../common/cache.js';
import { BuiltInError } from '../../common/errors.js';
import { Pace } from '../../common/pace.js';
import { must } from '../../common/type-checks.js';
import { Upload } from '../../fields/upload.js';
import { mediaTypeOf, parameterOf } from '../http.js';
import type { Pair } from './form.js';
import { decodeText, unescapedBytes } from './text.js';

interface BodyPart {
  headers: Readonly<Partial<Record<string, readonly string[]>>>;
  readonly chunks: Buffer[];
}

/** Loaded on first use, which spares the start-up of an app that takes no uploads. */
const busboy = lazy(() => import('@fastify/busboy'));

const dispositionOf = ({ headers }: BodyPart): string => headers['content-disposition']?.[0] ?? '';

/** The fewest bytes in the boundary and the headers of a part. */
const PART_OVERHEAD = 48;

/** The parts that the splitter gets at once. It makes a stream of each, and does not yield between them. */
const PARTS_PER_PIECE = 200;

const delimiterOf = (boundary: string): Buffer => Buffer.from(`\r\n--${boundary}`, 'latin1');

/**
 * Where the delimiters are, up to one past `max`. They are counted before any part is parsed, since the room that a
 * body has for files could be spent on a great many empty parts.
 */
function findDelimiters(bytes: Buffer, boundary: string, max: number): number[] {
  const delimiter = delimiterOf(boundary);
  const found: number[] = [];
  for (
    let at = bytes.indexOf(delimiter);
    at >= 0 && found.length <= max;
    at = bytes.indexOf(delimiter, at + 1)
  )
    found.push(at);
  return found;
}

/** Cuts a body of many parts into whole bodies of fewer, and lets other requests run between them. */
async function splitInPieces(
  bytes: Buffer,
  boundary: string,
  delimiters: readonly number[],
): Promise<BodyPart[]> {
  const { length } = delimiterOf(boundary);
  const closing = delimiterOf(`${boundary}--`);
  const end = delimiters.findIndex((at) => bytes.toString('latin1', at + length, at + length + 2) === '--');
  const pace = new Pace();
  const parts: BodyPart[] = [];
  let start = 0;
  for (let index = PARTS_PER_PIECE; index < (end < 0 ? delimiters.length : end); index += PARTS_PER_PIECE) {
    const piece = bytes.subarray(start, (start = must(delimiters[index])));
    parts.push(...(await split(Buffer.concat([piece, closing]), boundary)));
    if (pace.isDue) await pace.rest();
  }
  return parts.concat(await split(bytes.subarray(start), boundary));
}

/**
 * Splits a body with busboy's splitter alone. Its full parser would decode the text, and replace bad bytes silently.
 */
async function split(bytes: Buffer, boundary: string): Promise<BodyPart[]> {
  const { Dicer } = await busboy();
  return new Promise((resolve, reject) => {
    const parts: BodyPart[] = [];
    const splitter = new Dicer({ boundary });
    splitter.on('part', (stream) => {
      const part: BodyPart = { headers: {}, chunks: [] };
      parts.push(part);
      stream.on('header', (headers) => (part.headers = headers as BodyPart['headers']));
      stream.on('data', (chunk) => part.chunks.push(chunk as Buffer)).on('error', reject);
    });
    splitter.on('error', reject).on('finish', () => {
      resolve(parts);
    });
    splitter.end(bytes);
  });
}

/** The name in a Content-Disposition header, whose bytes Node gives one to a character. */
export function fileNameOf(disposition: string): string | undefined {
  const [, charset, escaped] = /^([^']*)'[^']*'(.*)$/.exec(parameterOf(disposition, 'filename*') ?? '') ?? [];
  if (escaped !== undefined) return decodeText(unescapedBytes(escaped), charset);
  const name = parameterOf(disposition, 'filename');
  return name && decodeText(Buffer.from(name, 'latin1'), undefined);
}

/** The entries of a multipart form. The parts that are not files may have `maxTextSize` bytes between them. */
export async function parseMultipart(
  bytes: Buffer,
  contentType: string,
  maxTextSize: number,
): Promise<Iterable<Pair>> {
  const boundary = parameterOf(contentType, 'boundary');
  const maxParts = maxTextSize / PART_OVERHEAD;
  const delimiters = boundary ? findDelimiters(bytes, boundary, maxParts) : [];
  if (delimiters.length > maxParts) throw new BuiltInError(413, 'payload_too_large', { max: maxTextSize });
  const parts = boundary
    ? await splitInPieces(bytes, boundary, delimiters).catch(() => undefined)
    : undefined;
  if (!parts) throw new BuiltInError(400, 'parse_error.multipart');
  const named = parts.find((part) => parameterOf(dispositionOf(part), 'name') === '_charset_');
  const formCharset = mediaTypeOf(contentType).charset ?? (named && Buffer.concat(named.chunks).toString());
  let textSize = 0;
  const pairOf = (part: BodyPart): Pair => {
    const { headers, chunks } = part;
    const disposition = dispositionOf(part);
    const rawName = parameterOf(disposition, 'name');
    if (rawName === undefined) throw new BuiltInError(400, 'parse_error.multipart');
    const name = decodeText(Buffer.from(rawName, 'latin1'), formCharset);
    const content = Buffer.concat(chunks);
    const { type, charset = formCharset } = mediaTypeOf(headers['content-type']?.[0]);
    const fileName = fileNameOf(disposition);
    // A file control that was left alone has neither a name nor bytes.
    if (fileName || (fileName === '' && content.length))
      return [name, new Upload(fileName, type || 'application/octet-stream', content)];
    if ((textSize += content.length) > maxTextSize)
      throw new BuiltInError(413, 'payload_too_large', { max: maxTextSize });
    return [name, decodeText(content, charset)];
  };
  return mapLazily(parts, pairOf);
}

/** Whoever takes the results one by one can pause between them. */
function* mapLazily<T, Result>(items: readonly T[], step: (item: T) => Result): Generator<Result> {
  for (const item of items) yield step(item);
}
