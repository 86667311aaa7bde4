import type { SerializersOptions } from 'nest-serializers';

const BLANK = "can't be blank";

/** RealWorld's errors, which are messages by what is wrong: `{ "errors": { "article": ["not found"] } }`. */
export const errors: SerializersOptions = {
  invalidStatus: { default: 422, unique: 409 },
  challenge: 'Token',
  messages: {
    en: {
      required: BLANK,
      null: BLANK,
      blank: BLANK,
      invalid: 'is invalid',
      unique: 'has already been taken',
      not_authenticated: 'is missing',
      permission_denied: 'forbidden',
      not_found: 'not found',
    },
  },
  envelope: {
    result: false,
    error({ status, code, message, errors, model }) {
      if (!('detail' in errors)) return { errors };
      if (status === 401) return { errors: { [code === 'credentials' ? code : 'token']: [message] } };
      const subject = model === 'User' ? 'profile' : model?.toLowerCase();
      return { errors: { [subject && status !== 400 ? subject : 'body']: [message] } };
    },
    errorSchema: {
      type: 'object',
      required: ['errors'],
      properties: {
        errors: { type: 'object', additionalProperties: { type: 'array', items: { type: 'string' } } },
      },
    },
  },
};
