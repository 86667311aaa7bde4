import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { canonicalIp, isEmail, isUrl } from './addresses.js';
import { type Check, checker, type CodecFactory, fail, refine, schemaOf } from './codec.js';
import type { JsonSchema } from './field-type.js';
import { toText } from './wire.js';

/** Characters as a database counts them: an emoji is one, though it takes two code units. */
function lengthOf(text: string): number {
  let length = text.length;
  for (let index = 0; index < text.length; index++) {
    if ((text.charCodeAt(index) & 0xfc00) === 0xdc00) length--;
  }
  return length;
}

/** Unlike `trim()`, and as in DRF, this takes NEL and the ASCII separators for space, and U+FEFF for text. */
function isSpace(code: number): boolean {
  if (code <= 0x20) return code >= 0x1c || (code >= 0x09 && code <= 0x0d);
  return code >= 0x85 && /\p{White_Space}/u.test(String.fromCharCode(code));
}

/** Text without the space around it. */
export function trimmed(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (start < end && isSpace(text.charCodeAt(end - 1))) end--;
  return end - start === text.length ? text : text.slice(start, end);
}

function compilePattern(pattern: string | RegExp, place: string): RegExp {
  // With g or y, a regular expression remembers where its last match ended.
  if (typeof pattern !== 'string') return new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''));
  for (const flags of ['u', '']) {
    try {
      return new RegExp(pattern, flags);
    } catch {
      continue;
    }
  }
  throw new DeclarationError(place, `pattern '${pattern}' is not a regular expression.`);
}

/** Makes a type of text. `check` is its own rule, and `keywords` say the same in JSON Schema. */
function textType(check?: Check<string>, keywords?: JsonSchema): CodecFactory<string> {
  return ({ allowBlank, trim = true, minLength, maxLength, pattern }, { place }) => {
    const expression = pattern === undefined ? undefined : compilePattern(pattern, place);
    const checked = checker<string>([
      maxLength !== undefined &&
        ((text) =>
          text.length > maxLength && lengthOf(text) > maxLength
            ? { key: 'max_length', params: { max: maxLength } }
            : undefined),
      minLength !== undefined &&
        ((text) =>
          text.length < minLength * 2 && lengthOf(text) < minLength
            ? { key: 'min_length', params: { min: minLength } }
            : undefined),
      (text) => (text.includes('\0') ? { key: 'null_characters_not_allowed' } : undefined),
      (text) => (text.isWellFormed() ? undefined : { key: 'surrogate_characters_not_allowed' }),
      expression &&
        ((text) =>
          expression.test(text)
            ? undefined
            : { key: 'invalid.pattern', params: { pattern: expression.source } }),
      check,
    ]);
    const filled = schemaOf({
      type: 'string',
      ...keywords,
      minLength: minLength ?? (allowBlank ? undefined : 1),
      maxLength,
      ...(expression && { pattern: expression.source }),
    });
    const refusesBlank = keywords ?? expression ?? minLength;
    return {
      parse(input) {
        let text: string;
        if (typeof input === 'string') text = trim ? trimmed(input) : input;
        else if (Number.isFinite(input)) text = String(input);
        else return fail('invalid.string');
        if (text === '') return allowBlank ? '' : fail('blank');
        return checked(text);
      },
      format: toText,
      verbatim: 'string',
      schema:
        allowBlank && refusesBlank
          ? { type: 'string', anyOf: [filled, { type: 'string', maxLength: 0 }] }
          : filled,
    };
  };
}

const SLUG = /^[\w-]+$/;

/** Any text that a database can store. */
export const string = textType();
/** An email address. */
export const email = textType((text) => (isEmail(text) ? undefined : { key: 'invalid.email' }), {
  format: 'email',
});
/** An absolute HTTP or FTP address. */
export const url = textType((text) => (isUrl(text) ? undefined : { key: 'invalid.url' }), { format: 'uri' });
/** Letters, digits, hyphens and underscores. */
export const slug = textType((text) => (SLUG.test(text) ? undefined : { key: 'invalid.slug' }), {
  pattern: SLUG.source,
});

/** JSON Schema has a format for each version of IP, and none for both. */
const ANY_IP =
  '^(\\d{1,3}(\\.\\d{1,3}){3}|([\\dA-Fa-f]{1,4}:){6}[\\dA-Fa-f:.]+|[\\dA-Fa-f:]*::[\\dA-Fa-f:.]*)$';

/** An IP address, which is validated into its shortest spelling. */
export const ip: CodecFactory<string | null> = (options, settings) => {
  const only = typeof options.format === 'string' ? options.format : undefined;
  if (only) checkNames(settings.place, 'format', [only], ['ipv4', 'ipv6']);
  const versions = only?.replace('ip', 'IP') ?? 'IPv4/IPv6';
  const canonical = (text: string): string | undefined => {
    if (only && text.includes(':') !== (only === 'ipv6')) return undefined;
    const address = canonicalIp(text);
    return only === 'ipv6' && address?.includes('.') ? `::ffff:${address}` : address;
  };
  const check: Check<string> = (text) =>
    canonical(text) ? undefined : { key: 'invalid.ip', params: { versions } };
  const codec = textType(check, only ? { format: only } : { pattern: ANY_IP })(options, settings);
  return refine(codec, (text) => canonical(text) ?? '');
};

/** A UUID in any usual spelling, which is validated into lower case with hyphens. */
export const uuid: CodecFactory<string> = ({ format, allowBlank }, { place }) => {
  const style = typeof format === 'string' ? format : 'hyphens';
  checkNames(place, 'format', [style], ['hyphens', 'hex', 'urn']);
  return {
    parse(input) {
      if (input === '' && allowBlank) return '';
      const isCounter = typeof input === 'number' && Number.isSafeInteger(input) && input >= 0;
      const text = isCounter ? input.toString(16).padStart(32, '0') : input;
      if (typeof text !== 'string' || text.length > 64) return fail('invalid.uuid');
      const hex = text
        .trim()
        .replace(/^(?:urn:)?(?:uuid:)?\{?|\}$|-/g, '')
        .toLowerCase();
      if (!/^[\da-f]{32}$/.test(hex)) return fail('invalid.uuid');
      return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    },
    format(value) {
      const text = toText(value);
      if (style === 'hex') return text.replaceAll('-', '');
      return style === 'urn' && text ? `urn:uuid:${text}` : text;
    },
    schema: style === 'hyphens' && !allowBlank ? { type: 'string', format: 'uuid' } : { type: 'string' },
  };
};
