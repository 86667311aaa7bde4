import { lazy } from '../../common/cache.js';
import { BuiltInError } from '../../common/errors.js';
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

/**
 * Counts the parts before any is parsed. The room that a body has for files could be spent on a great many empty
 * parts.
 */
function hasMoreParts(bytes: Buffer, boundary: string, max: number): boolean {
  const delimiter = Buffer.from(`\r\n--${boundary}`, 'latin1');
  let count = 0;
  for (let at = bytes.indexOf(delimiter); at >= 0 && count <= max; at = bytes.indexOf(delimiter, at + 1))
    count++;
  return count > max;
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
): Promise<Pair[]> {
  const boundary = parameterOf(contentType, 'boundary');
  if (boundary && hasMoreParts(bytes, boundary, maxTextSize / PART_OVERHEAD))
    throw new BuiltInError(413, 'payload_too_large', { max: maxTextSize });
  const parts = boundary ? await split(bytes, boundary).catch(() => undefined) : undefined;
  if (!parts) throw new BuiltInError(400, 'parse_error.multipart');
  const named = parts.find((part) => parameterOf(dispositionOf(part), 'name') === '_charset_');
  const formCharset = mediaTypeOf(contentType).charset ?? (named && Buffer.concat(named.chunks).toString());
  let textSize = 0;
  return parts.map((part): Pair => {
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
  });
}
