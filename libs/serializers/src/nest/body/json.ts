import { Refusal } from '../../common/errors.js';
import type { Row } from '../../common/objects.js';
import { decodeText, wideCharset } from './text.js';

function isDeeper(value: object, levels: number): boolean {
  if (levels === 0) return true;
  for (const item of Array.isArray(value) ? (value as unknown[]) : Object.values(value as Row)) {
    if (typeof item === 'object' && item !== null && isDeeper(item, levels - 1)) return true;
  }
  return false;
}

export function parseJson(bytes: Buffer, charset: string | undefined, nesting: number): unknown {
  const text = decodeText(bytes, wideCharset(bytes) ?? charset);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (!text.trim()) return {};
    throw new Refusal(400, 'parse_error.json', { reason: (error as Error).message.toWellFormed() });
  }
  if (typeof value === 'object' && value !== null && isDeeper(value, nesting))
    throw new Refusal(400, 'max_depth', { max: nesting });
  return value;
}
