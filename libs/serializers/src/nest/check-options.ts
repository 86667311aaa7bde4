import { checkNames, DeclarationError, mapAll } from '../common/declaration-error.js';
import { DEFAULT_LIMITS, type Limits } from '../common/limits.js';
import { isRecord } from '../common/type-checks.js';
import type { CommonOptions } from './options.js';

/** How errors in the module's options name their place. */
export const PLACE = 'SerializersModule';

/** The module's limits over the defaults. */
export function checkedLimits(given: CommonOptions['limits'] = {}): Limits {
  const entries = Object.entries(given as Record<string, unknown>);
  mapAll(entries, ([name, value]) => {
    checkNames(PLACE, 'limit', [name], Object.keys(DEFAULT_LIMITS));
    if (value !== undefined && (typeof value !== 'number' || !(value >= 0)))
      throw new DeclarationError(PLACE, `limits.${name} takes a number from 0 up.`);
  });
  const growth = Math.max(1, (given.listItems ?? 0) / DEFAULT_LIMITS.listItems);
  return {
    ...DEFAULT_LIMITS,
    inputObjects: Math.round(DEFAULT_LIMITS.inputObjects * growth),
    ...Object.fromEntries(entries.filter(([, value]) => value !== undefined)),
  };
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

/** Refuses each option of the wrong type, which would otherwise be ignored without a word. */
export function checkOptionTypes(options: CommonOptions): void {
  mapAll([checkClientOptions, checkErrorFormat, checkBaseUrl, checkEnvelope, checkMessages], (check) => {
    check(options);
  });
}

function checkClientOptions({ prisma, prismaFor, onBegin }: CommonOptions): void {
  mapAll(Object.entries({ prismaFor, onBegin }), ([name, option]) => {
    if (option !== undefined && typeof option !== 'function')
      throw new DeclarationError(PLACE, `${name} takes a function.`);
    if (option && prisma === undefined)
      throw new DeclarationError(
        PLACE,
        `${name} needs the option prisma too: DTOs are checked against that client at start-up.`,
      );
  });
}

function checkErrorFormat({ errorFormat = 'messages' }: CommonOptions): void {
  checkNames(PLACE, 'errorFormat', [errorFormat], ['messages', 'details']);
}

function checkBaseUrl({ baseUrl }: CommonOptions): void {
  if (baseUrl && !/^(?:https?:\/\/[^/\s]|\/)/.test(baseUrl))
    throw new DeclarationError(PLACE, "baseUrl is written like 'https://api.example.com'.");
}

function checkEnvelope({ envelope = false }: CommonOptions): void {
  if (isRecord(envelope))
    checkNames(PLACE, 'function in envelope:', Object.keys(envelope), ['result', 'error']);
  else if (typeof envelope !== 'boolean')
    throw new DeclarationError(PLACE, 'envelope is true, or { result(data, ctx), error(report, ctx) }.');
}

function checkMessages({ messages = {} }: CommonOptions): void {
  if (!Object.values(messages).every(isRecord))
    throw new DeclarationError(PLACE, "messages go by locale, as in { en: { required: 'Fill this in.' } }.");
}
