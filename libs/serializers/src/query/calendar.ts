import type { Row } from '../common/types.js';
import { utcTime, zoneOffset } from '../fields/clock.js';
import type { Column } from '../schema/model.js';

const DAY = 86_400_000;

/** Whether a column holds days or instants, and so has a date and a year. */
export const hasDate = ({ type, list, native, options }: Column): boolean =>
  type === 'DateTime' && !list && !/^Time(?:tz)?$/.test(native?.[0] ?? '') && options?.type !== 'time';

/** The first instant of a day in a zone, also where a clock change skips or repeats its midnight. */
function startOfDay(timeZone: string, midnight: number): Date {
  const instants = [midnight - DAY, midnight + DAY].map((near) => midnight - zoneOffset(timeZone, near));
  return new Date(
    Math.min(...instants.filter((instant) => instant + zoneOffset(timeZone, instant) >= midnight)),
  );
}

/** Prisma's filter for the instants from the start of one day to the start of another. Each is given as its midnight in UTC. */
function between(timeZone: string, from: number, until: number): Row {
  const [gte, lt] = [startOfDay(timeZone, from), startOfDay(timeZone, until)];
  // No column holds a time outside these years, and Prisma refuses one.
  return { ...(gte.getUTCFullYear() >= 1 && { gte }), ...(lt.getUTCFullYear() <= 9999 && { lt }) };
}

/** Prisma's filter for the instants of one day in a zone. */
export const withinDay = (timeZone: string, day: Date): Row =>
  between(timeZone, day.getTime(), day.getTime() + DAY);

/** The same for a year. */
export function withinYear(timeZone: string, year: number): Row {
  const lastDay = Number(utcTime([year, 12, 31, 0, 0, 0, 0]));
  return between(timeZone, Number(utcTime([year, 1, 1, 0, 0, 0, 0])), lastDay + DAY);
}
