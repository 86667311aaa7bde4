import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { DEFAULT_LIMITS, type Limits } from '../common/limits.js';
import { isRecord } from '../common/type-checks.js';
import type { CommonOptions } from './options.js';

/** How errors in the module's options name their place. */
export const PLACE = 'SerializersModule';

/** The module's limits over the defaults. */
export function checkedLimits(given: CommonOptions['limits'] = {}): Limits {
  checkNames(PLACE, 'limit', Object.keys(given), Object.keys(DEFAULT_LIMITS));
  const entries = Object.entries(given as Record<string, unknown>).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) {
    if (typeof value !== 'number' || !(value >= 0))
      throw new DeclarationError(PLACE, `limits.${name} takes a number from 0 up.`);
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(entries) };
}

/** The canonical name of the module's time zone. */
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

/** Refuses an option of the wrong type, which would otherwise be ignored without a word. */
export function checkOptionTypes({
  errorFormat = 'messages',
  baseUrl,
  envelope = false,
  messages = {},
  prisma,
  prismaFor,
  onBegin,
}: CommonOptions): void {
  for (const [name, option] of Object.entries({ prismaFor, onBegin })) {
    if (option !== undefined && typeof option !== 'function')
      throw new DeclarationError(PLACE, `${name} takes a function.`);
    if (option && prisma === undefined)
      throw new DeclarationError(
        PLACE,
        `${name} needs the option prisma too: DTOs are checked against that client at start-up.`,
      );
  }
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
