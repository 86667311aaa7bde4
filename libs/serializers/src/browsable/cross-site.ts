import { BuiltInError } from '../common/errors.js';
import { FORM, headerOf, mediaTypeOf, MULTIPART, type PlatformRequest } from '../nest/http.js';

/**
 * The media types that a page on any site can POST. Any other needs a CORS preflight, which is the app's to grant.
 */
const NO_PREFLIGHT = ['', 'text/plain', FORM, MULTIPART];

/** Refuses a POST from another site's form. The browser would send the user's cookie or Basic credentials with it. */
export function refuseCrossSite(request: PlatformRequest): void {
  const header = (name: string): string | undefined => headerOf(request, name);
  if (request.method !== 'POST' || !NO_PREFLIGHT.includes(mediaTypeOf(header('content-type')).type)) return;
  if (/^(?:bearer|token) /i.test(header('authorization') ?? '')) return;
  const [site, origin] = [header('sec-fetch-site'), header('origin')];
  const isOwn = site
    ? site === 'same-origin' || site === 'none'
    : !origin || origin.replace(/^https?:\/\//, '') === (request.host ?? header('host'));
  if (!isOwn) throw new BuiltInError(403, 'permission_denied.cross_site');
}
