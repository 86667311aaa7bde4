import { randomBytes, randomUUID } from 'node:crypto';
import { own } from '../common/properties.js';
import type { Column } from '../schema/model.js';

// Prisma's client makes the value of a default such as `cuid()`, and offers no way to ask for one. An INSERT of our own
// therefore makes ids of the same formats.

/** Gives the id for one of the rows that are created at one time. `place` counts them from 0. */
type IdMaker = (time: number, place: number) => string;

const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const BASE_36 = `0123456789${LETTERS}`;
const CROCKFORD = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
const URL_SAFE = `${BASE_36}${LETTERS.toUpperCase()}_-`;
const HEX = BASE_36.slice(0, 16);

/** To ask the system for the bytes of each id would take longer than its INSERT. */
let spareBytes: number[] = [];

/** Random characters, each as likely as any other. */
function random(alphabet: string, length: number): string {
  const fairBelow = 256 - (256 % alphabet.length);
  let text = '';
  while (text.length < length) {
    const byte = spareBytes.pop();
    if (byte === undefined) spareBytes = [...randomBytes(4096)];
    else if (byte < fairBelow) text += alphabet.charAt(byte % alphabet.length);
  }
  return text;
}

/** The last `length` digits of a number. */
function digits(alphabet: string, length: number, value: number): string {
  const base = alphabet.length;
  return length ? digits(alphabet, length - 1, Math.floor(value / base)) + alphabet.charAt(value % base) : '';
}

function uuid7(time: number, place: number): string {
  const [clock, count] = [digits(HEX, 12, time), digits(HEX, 6, place)];
  return `${clock.slice(0, 8)}-${clock.slice(8)}-7${count.slice(0, 3)}-8${count.slice(3)}-${random(HEX, 12)}`;
}

/** Those that Prisma makes in ascending order have the row's place after the time. */
const MAKERS: Readonly<Record<string, IdMaker>> = {
  'uuid(4)': () => randomUUID(),
  'uuid(7)': uuid7,
  'cuid(1)': (time, place) =>
    `c${digits(BASE_36, 8, time)}${digits(BASE_36, 4, place)}${random(BASE_36, 12)}`,
  'cuid(2)': () => random(LETTERS, 1) + random(BASE_36, 23),
  'ulid()': (time) => digits(CROCKFORD, 10, time) + random(CROCKFORD, 16),
};

/** What makes the ids of a column, if its default is an id of a format that is known here. */
export function idMakerOf({ generated, generatedWith }: Column): IdMaker | undefined {
  if (!generated || !generatedWith) return undefined;
  if (generated === 'nanoid') return () => random(URL_SAFE, generatedWith[0] ?? 21);
  return own(MAKERS, `${generated}(${generatedWith.join()})`);
}
