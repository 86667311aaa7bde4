import { Decimal } from '@prisma/client/runtime/client';
import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { boundChecks } from './bounds.js';
import { checker, type CodecFactory, fail, Failure } from './codec.js';
import { NUMBER, numberText } from './numbers.js';
import { isDecimal } from './wire.js';

/** The most digits where a field sets no `maxDigits`. Without a bound, `1e999999999` would be written out in full. */
const MAX_DIGITS = 1000;

/** The ways in which a decimal can be written. */
export const DECIMAL_FORMATS = ['string', 'number'];

function readDecimal(
  input: unknown,
  maxDigits = MAX_DIGITS,
  maxPlaces?: number,
  maxWhole?: number,
): Decimal | Failure {
  const isNumeric = typeof input === 'number' || typeof input === 'bigint' || isDecimal(input);
  if (typeof input !== 'string' && !isNumeric) return fail('invalid.number');
  const text = numberText(String(input));
  if (text instanceof Failure) return text;
  const parts = NUMBER.exec(text);
  if (!parts) return fail('invalid.number');
  const [, , before = '', after = '', exponent = '0'] = parts;
  const shift = Number(exponent) - after.length;
  const significant = (before + after).replace(/^0+/, '').length;
  const places = Math.max(0, -shift);
  const whole = significant && Math.max(0, significant + shift);
  if (whole + places > maxDigits) return fail('max_digits', { max: maxDigits });
  if (maxPlaces !== undefined && places > maxPlaces) return fail('max_decimal_places', { max: maxPlaces });
  if (maxWhole !== undefined && whole > maxWhole) return fail('max_whole_digits', { max: maxWhole });
  return new Decimal(significant ? text.replace(/^\+/, '') : 0);
}

/** `toFixed` copies and rounds. Most values need neither, and can be written from their base-1e7 digits. */
function writeDecimal(value: Decimal, places: number | undefined): string {
  const { d: groups, e: exponent } = value;
  if (!value.isFinite() || exponent > 6 || exponent < -7 || groups.length > (exponent < 0 ? 1 : 2)) {
    return places === undefined ? value.toFixed() : value.toFixed(places, Decimal.ROUND_HALF_EVEN);
  }
  const whole = `${value.s < 0 && groups[0] ? '-' : ''}${exponent < 0 ? 0 : (groups[0] ?? 0)}`;
  let fraction = groups[exponent < 0 ? 0 : 1] ?? 0;
  let digits = 7;
  for (; digits > (places ?? 0) && fraction % 10 === 0; digits--) fraction /= 10;
  if (places !== undefined && digits > places) return value.toFixed(places, Decimal.ROUND_HALF_EVEN);
  return digits
    ? `${whole}.${String(fraction)
        .padStart(digits, '0')
        .padEnd(places ?? 0, '0')}`
    : whole;
}

/** The texts with no more than so many digits before the point and after it, for OpenAPI. */
function decimalPattern(maxWhole: number | undefined, maxPlaces: number | undefined): string {
  const digits = (max: number | undefined): string => (max === undefined ? '\\d+' : `\\d{1,${max}}`);
  return `^-?${maxWhole === 0 ? '0' : digits(maxWhole)}${maxPlaces === 0 ? '' : `(\\.${digits(maxPlaces)})?`}$`;
}

/** An exact number, which is text on the wire. Input with too many digits is refused and never rounded. */
export const decimal: CodecFactory<Decimal | null> = (options, { place }) => {
  const { maxDigits, decimalPlaces, allowNull } = options;
  const maxWhole =
    maxDigits === undefined || decimalPlaces === undefined ? undefined : maxDigits - decimalPlaces;
  if (maxWhole !== undefined && maxWhole < 0) {
    throw new DeclarationError(place, 'decimalPlaces is more than maxDigits, which counts them too.');
  }
  const style = typeof options.format === 'string' ? options.format : 'string';
  checkNames(place, 'format', [style], DECIMAL_FORMATS);
  const write = (value: unknown): string =>
    writeDecimal(isDecimal(value) ? value : new Decimal(String(value)), decimalPlaces);
  const checked = checker(boundChecks(options, place, readDecimal, (a, b) => a.lessThan(b)));
  return {
    parse(input) {
      if (allowNull && typeof input === 'string' && input.trim() === '') return null;
      const value = readDecimal(input, maxDigits, decimalPlaces, maxWhole);
      return value instanceof Failure ? value : checked(value);
    },
    format: style === 'number' ? (value) => Number(write(value)) : write,
    schema:
      style === 'number'
        ? { type: 'number' }
        : {
            type: 'string',
            format: 'decimal',
            pattern: decimalPattern(maxWhole ?? maxDigits, decimalPlaces),
          },
  };
};
