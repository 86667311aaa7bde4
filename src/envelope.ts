import type { Envelope } from 'nest-serializers';

/** Version 2 answers in an envelope. `envelope: true` would give every version this one. */
export const envelope: Envelope = {
  result: (data, ctx) => (ctx.version === '2' ? { code: 0, data } : data),
  error: ({ status, message, errors }, ctx) =>
    ctx.version === '2' ? { code: status, message, errors } : errors,
};
