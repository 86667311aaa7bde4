import { errorTree, ValidationError } from '../common/errors.js';
import { own } from '../common/properties.js';
import { isList, isPlainObject } from '../common/type-checks.js';
import type { Session } from '../session/session.js';
import { isForm, markAsForm } from '../validation/form-input.js';
import type { BodyKeys } from './definition.js';

/** What unwrapping needs of an action's call. */
interface Receiver {
  readonly session: Session;
  readonly bodyKeys: BodyKeys;
  readonly resource: { readonly options: { readonly bulk?: unknown } };
  readonly exchange?: { readonly bulk: boolean } | undefined;
}

/** What a request's body holds under its key. A form may leave the key out, since its names are flat. */
export function unwrapBody(
  { session, bodyKeys: { one, many }, resource, exchange }: Receiver,
  body: unknown,
): unknown {
  const takesEither = !!resource.options.bulk && session.ctx.action === 'create';
  const keys = exchange?.bulk ? [many] : takesEither ? [one, many] : [one];
  const sent = keys.map((key) => (key !== undefined && isPlainObject(body) ? own(body, key) : undefined));
  const inner = sent.find((value) => value !== undefined);
  if (isForm(body)) return isPlainObject(inner) ? markAsForm(inner) : body;
  if (inner !== undefined) return inner;
  const missing = takesEither && isList(body) ? many : keys[0];
  if (missing === undefined) return body;
  throw new ValidationError(errorTree([{ path: [missing], detail: session.say({ key: 'required' }) }]));
}
