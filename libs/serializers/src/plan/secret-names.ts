import type { Column } from '../schema/model.js';

const oneOf = (words: string): RegExp => new RegExp(`^(?:${words.trim().split(/\s+/).join('|')})$`);

const SECRET_WORD = /^pass(?:word|wd|phrase)|^pwd$|(?:password|secret|token)s?$/;
const SECRET_KEY = /(?:api|private)key/;

/** A last word that makes a column a fact about a secret, and not the secret: `token_type`, `apiKeyId`. */
const ABOUT = oneOf(`
  ids? uuid type kind name label title description prefix last scopes? status version format algorithm alg method
  mode provider issuer endpoint policy strength length count usage limit symbol address at on date time expires
  expiry expiration ttl`);

/** One word, or two that are joined, which often mean a secret. */
const LIKELY = oneOf(`
  salt pepper credentials? creds hashed encrypted passcode mnemonic jwt [th]?otp pin cvv cvc
  (?:key|pass|pw|pin|code|otp|verifier|session)(?:hash|digest)
  (?:backup|recovery|verification|confirmation|activation|reset|auth|authorization|access|security|mfa|factor)codes?
  (?:access|secret|signing|encryption|decryption|master|session|auth|hmac|stream|recovery)keys?
  (?:seed|recovery)phrase connectionstring codeverifier`);

/** A first word that makes a column a flag or a question, whatever follows. */
const FLAG = oneOf('is has requires needs');

/**
 * How sure it is from its name that a column holds a secret. `certain` stops an app, so that set of names may never
 * grow. `likely` is a warning.
 */
export function secrecyOf({ name, type, model }: Column): 'certain' | 'likely' | undefined {
  if (type !== 'String' && type !== 'Bytes' && type !== 'Json') return undefined;
  const words = name
    .split(/_|\d+|(?<=[a-z])(?=[A-Z])/)
    .filter(Boolean)
    .map((word) => word.toLowerCase());
  const joined = words.join('');
  // An OAuth provider's `tokenUrl` is public, which cannot be said of a `secretUrl` or a `passwordResetUrl`.
  if ((words.length > 1 && ABOUT.test(words.at(-1) ?? '')) || /^(?:access)?tokenur[il]$/.test(joined))
    return undefined;
  if (words.some((word) => SECRET_WORD.test(word)) || SECRET_KEY.test(joined))
    return type === 'String' ? 'certain' : 'likely';
  if (joined === 'hash') return model.fields.has('salt') ? 'likely' : undefined;
  // A postal code in India is a PIN code.
  if (FLAG.test(words[0] ?? '') || joined === 'pincode') return undefined;
  const pairs = words.slice(1).map((word, index) => `${words[index] ?? ''}${word}`);
  return [...words, ...pairs].some((term) => LIKELY.test(term)) ? 'likely' : undefined;
}
