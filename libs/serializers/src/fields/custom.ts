import { placeErrors, ValidationError } from '../common/errors.js';
import { type Codec, Failure } from './codec.js';
import type { FieldType } from './field-type.js';
import { opaque, type OpaqueValue } from './values.js';
import { toWire } from './wire.js';

/** The `Failure` for a `ValidationError` that the app's code threw. Any other error is thrown on. */
export function toFailure(error: unknown): Failure {
  if (!(error instanceof ValidationError)) throw error;
  return new Failure(placeErrors(error.detail, error.code).map(({ path, detail }) => ({ ...detail, path })));
}

/** The codec of a `FieldType` of the app's own. */
export function customCodec(type: FieldType): Codec<OpaqueValue> {
  return {
    parse(input, ctx) {
      try {
        return opaque(type.parse(input, ctx));
      } catch (error) {
        return toFailure(error);
      }
    },
    format: (value, ctx) => toWire(type.format(value, ctx)),
    schema: type.schema ?? {},
  };
}
