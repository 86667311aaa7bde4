import { cached } from '../common/cache.js';

const DAY = 86_400_000;
const formatters = new Map<string, Intl.DateTimeFormat>();

/** Year, month, day, hour, minute, second and millisecond as a UTC time, or nothing if no calendar has them. */
export function utcTime(parts: readonly number[]): number | undefined {
  const [year = 1970, month = 1, day = 1, hour = 0, minute = 0, second = 0, millisecond = 0] = parts;
  if (year < 1 || hour > 23 || minute > 59 || second > 59) return undefined;
  const date = new Date(0);
  // Date.UTC would read the years below 100 as 19xx.
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  return date.setUTCHours(hour, minute, second, millisecond);
}

/** How far the zone's clocks are ahead of UTC at an instant, in milliseconds. */
export function zoneOffset(timeZone: string, time: number): number {
  if (timeZone === 'UTC') return 0;
  const formatter = cached(
    formatters,
    timeZone,
    () => new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' }),
  );
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(formatter.format(time)) ?? [];
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** The instant at which the zone's clocks show `wall`, unless a clock change skips or repeats it. */
export function fromWallClock(timeZone: string, wall: number): number | undefined {
  const offsets = new Set([zoneOffset(timeZone, wall - DAY), zoneOffset(timeZone, wall + DAY)]);
  const instants = [...offsets]
    .filter((offset) => zoneOffset(timeZone, wall - offset) === offset)
    .map((offset) => wall - offset);
  return instants.length === 1 ? instants[0] : undefined;
}

/** A number with zeros before it. */
export const pad = (value: number | bigint, length = 2): string => String(value).padStart(length, '0');

const TWO_DIGITS = Array.from({ length: 100 }, (_, value) => pad(value));

/** What `toISOString()` gives, in about a third of its time. */
export function isoString(date: Date): string {
  const year = date.getUTCFullYear();
  if (!(year >= 1000 && year <= 9999)) return date.toISOString();
  const two = (value: number): string => TWO_DIGITS[value] ?? '';
  const day = `${year}-${two(date.getUTCMonth() + 1)}-${two(date.getUTCDate())}`;
  const time = `${two(date.getUTCHours())}:${two(date.getUTCMinutes())}:${two(date.getUTCSeconds())}`;
  return `${day}T${time}.${pad(date.getUTCMilliseconds(), 3)}Z`;
}
