import { checkNames, DeclarationError, mapAll } from '../common/declaration-error.js';
import { DEFAULT_LIMITS, type Limits } from '../common/limits.js';
import { PARAMETER_NAMES, type ParameterNames } from '../common/parameters.js';
import { isRecord } from '../common/type-checks.js';
import { datePattern } from '../fields/date-pattern.js';
import { DECIMAL_FORMATS } from '../fields/decimal.js';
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
  const checks = [
    checkClientOptions,
    checkErrorFormat,
    checkErrorFlow,
    checkBaseUrl,
    checkEnvelope,
    checkMessages,
    checkFormats,
  ];
  mapAll(checks, (check) => {
    check(options);
  });
}

function checkClientOptions({ prisma, prismaFor, onBegin, sql = true }: CommonOptions): void {
  if (typeof sql !== 'boolean') throw new DeclarationError(PLACE, 'sql takes true or false.');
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

function checkErrorFlow({
  invalidStatus = 400,
  handleErrors = true,
  challenge = false,
}: CommonOptions): void {
  const statuses = isRecord(invalidStatus) ? Object.values(invalidStatus) : [invalidStatus];
  if (!statuses.every((status) => Number.isInteger(status) && status >= 400 && status <= 499))
    throw new DeclarationError(PLACE, 'invalidStatus takes a status from 400 to 499, such as 422.');
  if (typeof handleErrors !== 'boolean')
    throw new DeclarationError(PLACE, 'handleErrors takes true or false.');
  if (challenge !== false && (typeof challenge !== 'string' || !/^[ -~]+$/.test(challenge)))
    throw new DeclarationError(PLACE, "challenge takes false, or a header's value such as 'Bearer'.");
}

function checkFormats({ formats = {} }: CommonOptions): void {
  const { decimal = 'string', ...patterns } = formats;
  checkNames(PLACE, 'type in formats:', Object.keys(formats), ['datetime', 'date', 'time', 'decimal']);
  checkNames(PLACE, 'format of decimals:', [decimal], DECIMAL_FORMATS);
  for (const [type, pattern] of Object.entries<unknown>(patterns)) {
    if (typeof (pattern ?? '') !== 'string')
      throw new DeclarationError(PLACE, `formats.${type} takes a pattern, such as '%Y-%m-%d'.`);
    datePattern(pattern, `${PLACE} (formats.${type})`);
  }
}

/** The name of each built-in query parameter in this app. */
export function checkedParameters(given: CommonOptions['parameterNames'] = {}): ParameterNames {
  checkNames(PLACE, 'parameter in parameterNames:', Object.keys(given), PARAMETER_NAMES);
  const entries = PARAMETER_NAMES.map((name) => [name, given[name] ?? name] as const);
  for (const [name, renamed] of entries) {
    if (typeof renamed !== 'string' || !renamed)
      throw new DeclarationError(PLACE, `parameterNames.${name} takes a name.`);
    const other = entries.find((entry) => entry[1] === renamed && !mayShareName(name, entry[0]));
    if (other)
      throw new DeclarationError(
        PLACE,
        `parameterNames gives '${renamed}' to both ${name} and ${other[0]}. Rename one.`,
      );
  }
  return Object.fromEntries(entries) as ParameterNames;
}

/** No paginator reads both of the parameters for a page's size. */
const mayShareName = (a: string, b: string): boolean => a === b || [a, b].sort().join() === 'limit,page_size';

function checkBaseUrl({ baseUrl }: CommonOptions): void {
  if (baseUrl && !/^(?:https?:\/\/[^/\s]|\/)/.test(baseUrl))
    throw new DeclarationError(PLACE, "baseUrl is written like 'https://api.example.com'.");
}

function checkEnvelope({ envelope = false }: CommonOptions): void {
  if (isRecord(envelope))
    checkNames(PLACE, 'function in envelope:', Object.keys(envelope), ['result', 'error', 'errorSchema']);
  else if (typeof envelope !== 'boolean')
    throw new DeclarationError(PLACE, 'envelope is true, or { result(data, ctx), error(report, ctx) }.');
}

function checkMessages({ messages = {} }: CommonOptions): void {
  if (!Object.values(messages).every(isRecord))
    throw new DeclarationError(PLACE, "messages go by locale, as in { en: { required: 'Fill this in.' } }.");
}
