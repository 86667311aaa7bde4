import { types } from 'node:util';
import { DeclarationError } from '../common/declaration-error.js';
import { checker, type CodecFactory, fail } from './codec.js';
import { withTrueType } from './file-type.js';
import { acceptsType, Upload } from './upload.js';
import { toBase64, toText } from './wire.js';

function fromBase64(input: unknown): Uint8Array | undefined {
  if (types.isUint8Array(input)) return input;
  if (typeof input !== 'string') return undefined;
  // Tools wrap base64 in lines, and some leave out its padding or use the alphabet for URLs.
  const digits = input.replace(/\s+/g, '').replace(/={1,2}$/, '');
  if (/[^\w+/-]/.test(digits) || digits.length % 4 === 1) return undefined;
  return new Uint8Array(Buffer.from(digits, 'base64'));
}

/** Binary data, which is base64 on the wire. */
export const bytes: CodecFactory<Uint8Array> = ({ minLength: min = 0, maxLength: max = Infinity }) => {
  const checked = checker<Uint8Array>([
    ({ length }) => (length < min ? { key: 'min_length.bytes', params: { min } } : undefined),
    ({ length }) => (length > max ? { key: 'max_length.bytes', params: { max } } : undefined),
  ]);
  return {
    parse(input) {
      const value = fromBase64(input);
      return value ? checked(value) : fail('invalid.bytes');
    },
    format: toText,
    schema: { type: 'string', format: 'byte', ...(max < Infinity && { maxLength: Math.ceil(max / 3) * 4 }) },
  };
};

/** An uploaded file. Input is an `Upload`, and output is the link that the storage gives for the stored key. */
export const file: CodecFactory<Upload> = (
  { maxSize, maxLength, contentTypes, checkBytes, allowEmpty },
  { limits, storage, place },
) => {
  if (checkBytes && !contentTypes)
    throw new DeclarationError(
      place,
      "checkBytes needs the types to accept, as in contentTypes: ['image/*'].",
    );
  const max = maxSize ?? limits.fileSize;
  const checked = checker<Upload>([
    ({ size }) => (size > max ? { key: 'max_size', params: { max } } : undefined),
    !allowEmpty && (({ size }) => (size ? undefined : { key: 'empty.file' })),
    maxLength !== undefined &&
      (({ name }) =>
        name.length > maxLength ? { key: 'max_length', params: { max: maxLength } } : undefined),
    contentTypes &&
      (({ contentType: type }) =>
        acceptsType(contentTypes, type)
          ? undefined
          : { key: 'invalid_content_type', params: { type, accepted: contentTypes.join(', ') } }),
  ]);
  return {
    parse(input) {
      if (!(input instanceof Upload)) return fail('invalid.file');
      if (!checkBytes || !contentTypes || !input.size) return checked(input);
      const upload = withTrueType(input, contentTypes);
      return upload
        ? checked(upload)
        : fail('invalid_content_type.bytes', { accepted: contentTypes.join(', ') });
    },
    format(value, ctx) {
      if (value instanceof Upload) return value.name;
      if (types.isUint8Array(value)) return toBase64(value);
      return value === '' ? null : storage().url(toText(value), ctx);
    },
    schema: { type: 'string' },
  };
};
