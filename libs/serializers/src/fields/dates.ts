import { types } from 'node:util';
import { ascending, boundChecks } from './bounds.js';
import { fromWallClock, isoString, utcTime, zoneOffset } from './clock.js';
import { checker, type Codec, type CodecFactory, fail, Failure } from './codec.js';
import { type DatePattern, datePattern } from './date-pattern.js';
import type { JsonSchema } from './field-type.js';
import type { FieldOptions } from './options.js';

const DAY = '(?<year>\\d{4})-(?<month>\\d\\d?)-(?<day>\\d\\d?)';
const CLOCK = '(?<hour>\\d\\d?):(?<minute>\\d\\d?)(?::(?<second>\\d\\d?)(?:[.,](?<fraction>\\d{1,12}))?)?';
/** JavaScript has no date without a time, so a client's `Date` arrives as midnight UTC. */
const ISO_DATE = new RegExp(`^${DAY}(?:T00:00:00(?:\\.0+)?(?:Z|\\+00:00))?$`);
const ISO_TIME = new RegExp(`^${CLOCK}(?:Z|[+-]00:?00)?$`);
const ISO_DATETIME = new RegExp(`^${DAY}[T ]${CLOCK}(?<zone>Z|[+-]\\d\\d(?::?\\d\\d)?)?$`);

type Parts = Readonly<Partial<Record<string, string>>>;

function readParts(input: unknown, iso: RegExp, pattern: DatePattern | undefined): Parts | undefined {
  if (typeof input !== 'string') return undefined;
  const text = input.trim();
  return pattern?.read(text) ?? iso.exec(text)?.groups;
}

const EXAMPLE = Date.UTC(2030, 11, 31, 13, 30);

/** The failure for text that cannot be read. It names the field's own format, where it has one. */
function unreadable(kind: 'date' | 'time' | 'datetime', pattern: DatePattern | undefined): Failure {
  return pattern
    ? fail('invalid.format', { format: pattern.source, example: pattern.write(EXAMPLE, 0) })
    : fail(`invalid.${kind}`);
}

function wallTime(parts: Parts | undefined): number | undefined {
  if (!parts) return undefined;
  const { year = 1970, month = 1, day = 1, hour = 0, minute = 0, second = 0, fraction = '' } = parts;
  return utcTime([year, month, day, hour, minute, second, fraction.padEnd(3, '0').slice(0, 3)].map(Number));
}

function offsetOf(zone: string): number | undefined {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  if (Number(hours) > 23 || Number(minutes) > 59) return undefined;
  return (sign === '-' ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes));
}

const isValidDate = (input: unknown): input is Date => types.isDate(input) && !Number.isNaN(input.getTime());

/**
 * What dates, times and datetimes share. On output a value may be text already, if a handler made it, and text that
 * cannot be read is shown as it is.
 */
function temporal<T extends Date | string>(
  options: FieldOptions,
  place: string,
  kind: { read(input: unknown): T | Failure; write(value: T): string; keywords: JsonSchema | undefined },
): Codec<T> {
  const checked = checker(boundChecks(options, place, (bound) => kind.read(bound), ascending));
  return {
    parse(input) {
      const value = kind.read(input);
      return value instanceof Failure ? value : checked(value);
    },
    format(given) {
      const value = kind.read(given);
      return value instanceof Failure ? String(given) : kind.write(value);
    },
    schema: { type: 'string', ...kind.keywords },
  };
}

/** A date is a `Date` at midnight UTC, as Prisma has it, whatever zone the process is in. */
export const date: CodecFactory<Date> = (options, { place }) => {
  const pattern = datePattern(options.format, place);
  return temporal<Date>(options, place, {
    read(input) {
      if (isValidDate(input)) return input;
      const time = wallTime(readParts(input, ISO_DATE, pattern));
      return time === undefined ? unreadable('date', pattern) : new Date(time);
    },
    write: (value) => pattern?.write(value.getTime(), 0) ?? isoString(value).slice(0, -14),
    keywords: pattern ? undefined : { format: 'date' },
  });
};

/** An instant. Input without an offset is read in the module's `timeZone`. */
export const datetime: CodecFactory<Date> = (options, { place, timeZone }) => {
  const pattern = datePattern(options.format, place);
  return temporal<Date>(options, place, {
    read(input) {
      if (isValidDate(input)) return input;
      const parts = readParts(input, ISO_DATETIME, pattern);
      const wall = wallTime(parts);
      const offset = parts?.zone === undefined ? 0 : offsetOf(parts.zone);
      if (wall === undefined || offset === undefined) return unreadable('datetime', pattern);
      const time = parts?.zone === undefined ? fromWallClock(timeZone, wall) : wall - offset;
      if (time === undefined) return fail('make_aware', { zone: timeZone });
      const value = new Date(time);
      return value.getUTCFullYear() < 1 || value.getUTCFullYear() > 9999 ? fail('overflow') : value;
    },
    write: (value) =>
      pattern?.write(value.getTime(), zoneOffset(timeZone, value.getTime())) ?? isoString(value),
    keywords: pattern ? undefined : { format: 'date-time' },
  });
};

/** A time of day is text, `hh:mm:ss` with microseconds where it has any. */
export const time: CodecFactory<string> = (options, { place }) => {
  const pattern = datePattern(options.format, place);
  const clock = (value: Date, fraction = isoString(value).slice(-4, -1)): string => {
    const microseconds = fraction.padEnd(6, '0').slice(0, 6);
    return isoString(value).slice(-13, -5) + (Number(microseconds) ? `.${microseconds}` : '');
  };
  return temporal<string>(options, place, {
    read(input) {
      if (isValidDate(input)) return clock(input);
      const parts = readParts(input, ISO_TIME, pattern);
      const wall = wallTime(parts);
      return wall === undefined ? unreadable('time', pattern) : clock(new Date(wall), parts?.fraction);
    },
    write: (value) => pattern?.write(timeAsDate(value).getTime(), 0) ?? value,
    // JSON Schema's format `time` requires an offset, which a time of day does not have.
    keywords: pattern ? undefined : { pattern: '^([01]\\d|2[0-3]):[0-5]\\d(:[0-5]\\d(\\.\\d{1,6})?)?$' },
  });
};

/** Prisma holds a time of day as a `Date` on the first day of 1970. */
export function timeAsDate(text: string): Date {
  return new Date(`1970-01-01T${text}Z`);
}
