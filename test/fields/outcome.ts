import { SerializerField } from 'nest-serializers';
import { codes } from '../support/client.js';

/** A plain serializer with the one field `v`. */
export function dtoWith(options) {
  class Dto {
    @SerializerField(options) v;
  }
  return Dto;
}

export const refused = (...errors) => ({ errors });

/** What one field makes of an input: the validated value serialized again, or `{ errors }` with their codes. */
export async function outcome(serializer, input, name = 'v') {
  const { valid, data, errors } = await serializer.validate({ [name]: input });
  return valid ? (await serializer.serialize(data))[name] : { errors: codes(errors[name]) };
}
