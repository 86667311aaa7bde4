import Negotiator from 'negotiator';
import { isJson, JSON_TYPE, mediaTypeOf, parameterOf } from './http.js';

const HTML = 'text/html';

const negotiator = (ranges: readonly string[]): Negotiator =>
  new Negotiator({ headers: { accept: ranges.join() } });

/** Whether an Accept header asks for a page rather than JSON. Where it wants both alike, in either order, JSON wins. */
export function prefersHtml(accept = ''): boolean {
  if (!accept.toLowerCase().includes(HTML)) return false;
  const ranges = accept.split(',');
  return [ranges, ranges.toReversed()].every(
    (order) => negotiator(order).mediaType([JSON_TYPE, HTML]) === HTML,
  );
}

/**
 * A parameter of the media type that a client may be answered in: its first choice, JSON, or any type at all. A browser
 * lists others that have parameters of their own, such as `application/signed-exchange;v=b3`.
 */
export function acceptedParameter(accept = '', name: string): string | undefined {
  const ranges = accept.split(',');
  const firstChoice = negotiator(ranges).mediaType()?.toLowerCase();
  const mayBeServed = (type: string): boolean => type === firstChoice || isJson(type) || type.endsWith('/*');
  return parameterOf(ranges.filter((range) => mayBeServed(mediaTypeOf(range).type)).join(), name);
}
