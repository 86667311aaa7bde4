import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { DEFAULT_LIMITS, type Limits } from '../common/limits.js';
import { isRecord } from '../common/type-checks.js';
import type { CommonOptions } from './options.js';

export const PLACE = 'SerializersModule';

export function checkedLimits(given: CommonOptions['limits'] = {}): Limits {
  checkNames(PLACE, 'limit', Object.keys(given), Object.keys(DEFAULT_LIMITS));
  const entries = Object.entries(given as Record<string, unknown>).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) {
    if (typeof value !== 'number' || !(value >= 0))
      throw new DeclarationError(PLACE, `limits.${name} takes a number from 0 up.`);
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(entries) };
}

export function checkedZone(timeZone = 'UTC'): string {
  try {
    return timeZone === 'UTC'
      ? timeZone
      : new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
  } catch {
    throw new DeclarationError(
      PLACE,
      `timeZone '${timeZone}' is unknown. Use an IANA name, such as 'Asia/Shanghai'.`,
    );
  }
}

/** An option of another shape would be ignored without a word. */
export function checkOptionTypes({
  errorFormat = 'messages',
  baseUrl,
  envelope = false,
  messages = {},
}: CommonOptions): void {
  checkNames(PLACE, 'errorFormat', [errorFormat], ['messages', 'details']);
  if (baseUrl && !/^(?:https?:\/\/[^/\s]|\/)/.test(baseUrl))
    throw new DeclarationError(PLACE, "baseUrl is written like 'https://api.example.com'.");
  if (isRecord(envelope))
    checkNames(PLACE, 'function in envelope:', Object.keys(envelope), ['result', 'error']);
  else if (typeof envelope !== 'boolean')
    throw new DeclarationError(PLACE, 'envelope is true, or { result(data, ctx), error(report, ctx) }.');
  if (!Object.values(messages).every(isRecord))
    throw new DeclarationError(PLACE, "messages go by locale, as in { en: { required: 'Fill this in.' } }.");
}
