import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { BuiltInError } from '../../common/errors.js';
import { quote } from '../../common/messages.js';
import { own } from '../../common/properties.js';

const INFLATERS = {
  gzip: zlib.gunzip,
  'x-gzip': zlib.gunzip,
  deflate: zlib.inflate,
  br: zlib.brotliDecompress,
};

/** Whether the headers announce a body. */
export function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

/** Gives bytes that were read elsewhere, if they are within the limit. */
export function within(bytes: Buffer, max: number): Buffer {
  if (bytes.length > max) throw new BuiltInError(413, 'payload_too_large', { max });
  return bytes;
}

function collect(request: IncomingMessage, max: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const take = (chunk: Buffer): void => {
      if ((size += chunk.length) <= max) chunks.push(chunk);
      else {
        // The rest flows by unread, so that the client gets to see the answer.
        request.off('data', take);
        chunks.length = 0;
        reject(new BuiltInError(413, 'payload_too_large', { max }));
      }
    };
    const abort = (): void => {
      if (!request.readableEnded) reject(new BuiltInError(400, 'parse_error.aborted'));
    };
    if (request.destroyed) abort();
    request.on('data', take).on('error', abort).on('close', abort);
    request.on('end', () => {
      resolve(Buffer.concat(chunks));
    });
  });
}

/** The body's bytes, inflated. The limit holds before and after that. */
export async function readBytes(request: IncomingMessage, max: number): Promise<Buffer> {
  const encoding = request.headers['content-encoding']?.trim().toLowerCase() ?? 'identity';
  const inflate = own<
    (input: Buffer, options: object, done: (error: Error | null, result: Buffer) => void) => void
  >(INFLATERS, encoding);
  if (!inflate && encoding !== 'identity')
    throw new BuiltInError(415, 'unsupported_media_type.encoding', { encoding: quote(encoding) });
  if (Number(request.headers['content-length']) > max)
    throw new BuiltInError(413, 'payload_too_large', { max });
  const bytes = await collect(request, max);
  if (!inflate) return bytes;
  return promisify(inflate)(bytes, { maxOutputLength: max }).catch((error: unknown) => {
    const isTooLarge = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    throw isTooLarge
      ? new BuiltInError(413, 'payload_too_large', { max })
      : new BuiltInError(400, 'parse_error.encoding', { encoding });
  });
}
