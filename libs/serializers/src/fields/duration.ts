import { ascending, boundChecks } from './bounds.js';
import { pad } from './clock.js';
import { checker, type CodecFactory, fail, Failure } from './codec.js';

const SECOND = 1_000_000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

/** Past this, a count of milliseconds no longer holds every microsecond. About 140 years. */
const MAX_MICROSECONDS = 2 ** 52;

const AMOUNT = '(\\d+(?:[.,]\\d+)?)';
const ISO = new RegExp(
  `^([+-]?)P(?=.*\\d)(?:${AMOUNT}D)?(?:T(?:${AMOUNT}H)?(?:${AMOUNT}M)?(?:${AMOUNT}S)?)?$`,
);
const DAYS = /^(-?\d+) (?:days?$|days? (?=.*:.*:)|(?:days?, )?(?=.))/;
const CLOCK = /^([+-]?)(?:(?:(\d+):)?(\d+):)?(\d+)(?:[.,](\d{1,6})\d{0,6})?$/;

function microsecondsOf(text: string): number | undefined {
  const amount = (part = '0'): number => Number(part.replace(',', '.'));
  const iso = ISO.exec(text);
  if (iso) {
    const total = [DAY, HOUR, MINUTE, SECOND].reduce(
      (sum, unit, index) => sum + unit * amount(iso[index + 2]),
      0,
    );
    return Math.round(iso[1] === '-' ? -total : total);
  }
  const [prefix = '', days] = DAYS.exec(text) ?? [];
  const clock = CLOCK.exec(text.slice(prefix.length) || (prefix && '0'));
  if (!clock) return undefined;
  const [, sign, hours, minutes, seconds, fraction = ''] = clock;
  const rest =
    amount(hours) * HOUR +
    amount(minutes) * MINUTE +
    amount(seconds) * SECOND +
    amount(fraction.padEnd(6, '0'));
  return amount(days) * DAY + (sign === '-' ? -rest : rest);
}

function readDuration(input: unknown): number | Failure {
  const text = typeof input === 'number' ? String(input) : input;
  const total = typeof text === 'string' && text.length <= 100 ? microsecondsOf(text) : undefined;
  if (total === undefined) return fail('invalid.duration');
  return Math.abs(total) > MAX_MICROSECONDS ? fail('overflow') : total / 1000 + 0;
}

/** A duration as it is on the wire, such as `3 08:32:01`. */
export function writeDuration(milliseconds: number): string {
  const total = Math.round(milliseconds * 1000);
  const rest = ((total % DAY) + DAY) % DAY;
  const days = (total - rest) / DAY;
  const clock = [rest / HOUR, (rest % HOUR) / MINUTE, (rest % MINUTE) / SECOND].map((part) =>
    pad(Math.floor(part)),
  );
  return `${days ? `${days} ` : ''}${clock.join(':')}${rest % SECOND ? `.${pad(rest % SECOND, 6)}` : ''}`;
}

/** The value is a number of milliseconds. On the wire a bare number is seconds, as in DRF. */
export const duration: CodecFactory<number> = (options, { place }) => {
  const checked = checker(boundChecks(options, place, readDuration, ascending));
  return {
    parse(input) {
      const value = readDuration(input);
      return value instanceof Failure ? value : checked(value);
    },
    format: (value) => (typeof value === 'string' ? value : writeDuration(Number(value))),
    schema: { type: 'string' },
  };
};
