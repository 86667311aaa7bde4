import { isDeeper } from '../../common/depth.js';
import { BuiltInError } from '../../common/errors.js';
import { decodeText, wideCharset } from './text.js';

/** Parses a JSON body. An empty one gives `{}`, and one that nests deeper than `nesting` is a 400. */
export function parseJson(bytes: Buffer, charset: string | undefined, nesting: number): unknown {
  const text = decodeText(bytes, wideCharset(bytes) ?? charset);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (!text.trim()) return {};
    throw new BuiltInError(400, 'parse_error.json', { reason: (error as Error).message.toWellFormed() });
  }
  if (isDeeper(value, nesting)) throw new BuiltInError(400, 'max_depth', { max: nesting });
  return value;
}
