import { DeclarationError } from '../common/declaration-error.js';
import type { Codec, CodecSettings } from './codec.js';
import type { FieldOptions } from './options.js';
import { trimmed } from './text.js';

/** Has a codec give null for blank text, as the option `blankAsNull` asks. */
export function blankAsNull(codec: Codec, options: FieldOptions, { place }: CodecSettings): Codec {
  const { allowNull, readOnly, trim = true } = options;
  if (!allowNull && !readOnly) {
    throw new DeclarationError(
      place,
      'blankAsNull needs a field that may be null. Make its column optional, or set allowNull: true.',
    );
  }
  return {
    ...codec,
    parse: (input, ctx, form) =>
      typeof input === 'string' && (trim ? trimmed(input) : input) === ''
        ? null
        : codec.parse(input, ctx, form),
  };
}
