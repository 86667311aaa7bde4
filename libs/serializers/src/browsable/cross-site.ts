import { BuiltInError } from '../common/errors.js';
import { FORM, headerOf, mediaTypeOf, MULTIPART, type PlatformRequest } from '../nest/http.js';

/** What a page on any site can send without asking first. All else needs a CORS preflight, which is the app's to grant. */
const UNASKED = ['', 'text/plain', FORM, MULTIPART];

/** A browser that is signed in by a cookie, or by Basic authentication, would send those along with another site's form. */
export function refuseCrossSite(request: PlatformRequest): void {
  const header = (name: string): string | undefined => headerOf(request, name);
  if (request.method !== 'POST' || !UNASKED.includes(mediaTypeOf(header('content-type')).type)) return;
  if (/^(?:bearer|token) /i.test(header('authorization') ?? '')) return;
  const [site, origin] = [header('sec-fetch-site'), header('origin')];
  const isOwn = site
    ? site === 'same-origin' || site === 'none'
    : !origin || origin.replace(/^https?:\/\//, '') === (request.host ?? header('host'));
  if (!isOwn) throw new BuiltInError(403, 'permission_denied.cross_site');
}
