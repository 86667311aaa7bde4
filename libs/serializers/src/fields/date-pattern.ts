import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { must } from '../common/type-checks.js';
import { pad } from './clock.js';

const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** What a pattern read, in the terms of the ISO 8601 parser. */
type Parts = Partial<
  Record<'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'fraction' | 'zone' | 'half', string>
>;

interface Directive {
  readonly matches: string;
  /** `wall` shows the zone's clock in its UTC fields. */
  write(wall: Date, offset: number): string;
  read?(text: string): Parts;
}

const digits = (part: keyof Parts, value: (wall: Date) => number): Directive => ({
  matches: '\\d{1,2}',
  write: (wall) => pad(value(wall)),
  read: (text) => ({ [part]: text }),
});

const monthName = (length?: number): Directive => {
  const names = MONTHS.map((name) => name.slice(0, length));
  return {
    matches: names.join('|'),
    write: (wall) => must(names[wall.getUTCMonth()]),
    read: (text) => ({
      month: String(names.findIndex((name) => name.toLowerCase() === text.toLowerCase()) + 1),
    }),
  };
};

const dayName = (length?: number): Directive => ({
  matches: '[A-Za-z]+',
  write: (wall) => must(DAYS[wall.getUTCDay()]).slice(0, length),
});

const DIRECTIVES: Readonly<Record<string, Directive>> = {
  '%Y': { matches: '\\d{4}', write: (wall) => pad(wall.getUTCFullYear(), 4), read: (year) => ({ year }) },
  '%y': {
    matches: '\\d\\d',
    write: (wall) => pad(wall.getUTCFullYear() % 100),
    read: (year) => ({ year: (Number(year) < 69 ? '20' : '19') + year }),
  },
  '%m': digits('month', (wall) => wall.getUTCMonth() + 1),
  '%d': digits('day', (wall) => wall.getUTCDate()),
  '%H': digits('hour', (wall) => wall.getUTCHours()),
  '%I': digits('hour', (wall) => wall.getUTCHours() % 12 || 12),
  '%M': digits('minute', (wall) => wall.getUTCMinutes()),
  '%S': digits('second', (wall) => wall.getUTCSeconds()),
  '%f': {
    matches: '\\d{1,6}',
    write: (wall) => pad(wall.getUTCMilliseconds() * 1000, 6),
    read: (fraction) => ({ fraction }),
  },
  '%p': {
    matches: 'AM|PM',
    write: (wall) => (wall.getUTCHours() < 12 ? 'AM' : 'PM'),
    read: (half) => ({ half: half.toUpperCase() }),
  },
  '%z': {
    matches: 'Z|[+-]\\d\\d:?\\d\\d',
    write(_, offset) {
      const minutes = Math.round(Math.abs(offset) / 60_000);
      return (offset < 0 ? '-' : '+') + pad(Math.floor(minutes / 60)) + pad(minutes % 60);
    },
    read: (zone) => ({ zone }),
  },
  '%B': monthName(),
  '%b': monthName(3),
  '%A': dayName(),
  '%a': dayName(3),
  '%%': { matches: '%', write: () => '%' },
};

/** Reads and writes dates in a `format` such as `%d/%m/%Y`. */
export interface DatePattern {
  readonly source: string;
  write(time: number, offset: number): string;
  /** Reads back what `write` wrote, so that a client can return what it was given. */
  read(text: string): Parts | undefined;
}

/** Compiles a strftime pattern such as `%d/%m/%Y`. */
export function datePattern(pattern: unknown, place: string): DatePattern | undefined {
  if (typeof pattern !== 'string' || pattern === 'iso-8601') return undefined;
  const used = pattern.match(/%.?/g);
  if (!used)
    throw new DeclarationError(
      place,
      `format '${pattern}' has no directive. Write it like '%Y-%m-%d %H:%M'.`,
    );
  checkNames(place, 'format directive', used, Object.keys(DIRECTIVES));
  const directive = (token: string): Directive => must(DIRECTIVES[token]);
  const source = pattern.replace(/%.|[^\w\s]/g, (token) =>
    token.length === 2 ? `(${directive(token).matches})` : `\\${token}`,
  );
  const expression = new RegExp(`^${source.trim().replace(/ +/g, '\\s+')}$`, 'i');
  return {
    source: pattern,
    write: (time, offset) =>
      pattern.replace(/%./g, (token) => directive(token).write(new Date(time + offset), offset)),
    read(text) {
      const found = expression.exec(text);
      if (!found) return undefined;
      const parts: Parts = {};
      used.forEach((token, index) => Object.assign(parts, directive(token).read?.(found[index + 1] ?? '')));
      const hour = Number(parts.hour);
      if (!parts.half) return parts;
      // An hour past 12 is of the 24-hour clock, which only PM can agree with.
      if (hour > 12) return parts.half === 'PM' ? parts : undefined;
      return { ...parts, hour: String((hour % 12) + (parts.half === 'PM' ? 12 : 0)) };
    },
  };
}
