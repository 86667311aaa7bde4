import { ascending, boundChecks } from './bounds.js';
import { checker, type CodecFactory, fail, Failure, schemaOf } from './codec.js';
import { toText } from './wire.js';

const MAX_CHARACTERS = 1000;

/** A sign, whole digits, decimals and an exponent. */
export const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

const DIGIT = /\p{Nd}/u;

/** Unicode lists the digits of each script in runs from 0 to 9. */
function asciiDigit(digit: string): string {
  const code = digit.codePointAt(0) ?? 0;
  let zero = code;
  while (DIGIT.test(String.fromCodePoint(zero - 1))) zero--;
  return String((code - zero) % 10);
}

/** A number as typed, in ASCII: other keyboards give full-width, Arabic or Devanagari digits. */
export function numberText(input: string): string | Failure {
  if (input.length > MAX_CHARACTERS) return fail('max_string_length');
  if (/^[\d.]+$/.test(input)) return input;
  return input
    .trim()
    .replace(/[＋－．]|(?!\d)\p{Nd}/gu, (sign) =>
      DIGIT.test(sign) ? asciiDigit(sign) : sign.normalize('NFKC'),
    )
    .replace(/(?<=\d)_(?=\d)/g, '');
}

function readWhole(input: unknown): bigint | Failure {
  if (typeof input === 'bigint') return input;
  if (typeof input !== 'string' && typeof input !== 'number') return fail('invalid.integer');
  const text = numberText(String(input));
  if (text instanceof Failure) return text;
  const digits = /^([+-]?\d+)(?:\.0*)?$/.exec(text)?.[1];
  return digits ? BigInt(digits) : fail('invalid.integer');
}

const numeric = (bound: unknown): number | undefined => (bound === undefined ? undefined : Number(bound));

/** A whole number that a JavaScript number holds exactly. */
export const integer: CodecFactory<number> = (options, { place }) => {
  const minimum = numeric(options.min);
  const maximum = numeric(options.max);
  const min = Math.max(minimum ?? -Infinity, Number.MIN_SAFE_INTEGER);
  const max = Math.min(maximum ?? Infinity, Number.MAX_SAFE_INTEGER);
  const checked = checker(boundChecks({ min, max }, place, readFloat, ascending));
  return {
    parse(input) {
      // Adding 0 turns -0 into 0.
      if (typeof input === 'number' && Number.isSafeInteger(input)) return checked(input + 0);
      const whole = readWhole(input);
      return whole instanceof Failure ? whole : checked(Number(whole));
    },
    format: Number,
    verbatim: 'number',
    schema: schemaOf({ type: 'integer', minimum, maximum }),
  };
};

/** A whole number of any size, which is text on the wire. */
export const bigint: CodecFactory<bigint> = (options, { place }) => {
  const checked = checker(boundChecks(options, place, readWhole, ascending));
  return {
    parse(input) {
      if (Number.isInteger(input) && !Number.isSafeInteger(input)) return fail('invalid.bigint');
      const whole = readWhole(input);
      return whole instanceof Failure ? whole : checked(whole);
    },
    format: toText,
    schema: { type: 'string', pattern: '^-?\\d+$' },
  };
};

function readFloat(input: unknown): number | Failure {
  let value = input;
  if (typeof input === 'string') {
    const text = numberText(input);
    if (text instanceof Failure) return text;
    value = NUMBER.test(text) && Number(text);
  }
  return typeof value === 'number' && Number.isFinite(value) ? value : fail('invalid.number');
}

/** A finite number. */
export const float: CodecFactory<number> = (options, { place }) => {
  const checked = checker(boundChecks(options, place, readFloat, ascending));
  return {
    parse(input) {
      const value = readFloat(input);
      return typeof value === 'number' ? checked(value) : value;
    },
    format: Number,
    verbatim: 'number',
    schema: schemaOf({ type: 'number', minimum: numeric(options.min), maximum: numeric(options.max) }),
  };
};
