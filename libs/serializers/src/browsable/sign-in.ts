import { isRecord } from '../common/type-checks.js';
import { endpointOf } from '../viewsets/endpoints.js';
import { attributes, type Content, markup } from './html.js';
import type { Site } from './site.js';

const NAMES = ['name', 'username', 'email', 'id', 'sub'];

/** What the signed-in user is called. Nothing else of `request.user` reaches a page. */
function nameOf(user: unknown): string {
  const name = isRecord(user)
    ? NAMES.map((key) => user[key]).find((value) => !!value && typeof value !== 'object')
    : user;
  return ['string', 'number', 'bigint'].includes(typeof name) ? `Signed in as ${String(name)}` : 'Signed in';
}

/** The module's `signInUrl`, or else the form of a viewset that is named like a login. */
function signInUrl(site: Site, given: string | undefined): string | undefined {
  const route = site.resources.runtime.table().routes.find((each) => {
    const name = site.resources.byController.get(each.controller)?.name ?? '';
    return endpointOf(each)?.operation === 'form' && /log_?in|sign_?in|session|token/i.test(name);
  });
  return given ?? site.linkerTo(route, [])?.([]);
}

/** Who is signed in, for the head of a page, and the ways to sign in for whoever is not. */
export function signInParts(
  site: Site,
  given: string | undefined,
  status: number,
  here: string,
): { user: Content; signIn: Content } {
  const { ctx } = site.session;
  const isRefused = status === 401;
  if (ctx.user && !isRefused) return { user: markup`<span>${nameOf(ctx.user)}</span>`, signIn: undefined };
  const { challenge } = site.resources.runtime.options;
  const scheme = (typeof challenge === 'string' && challenge.split(' ')[0]) || 'Bearer';
  const url = signInUrl(site, given);
  const signIn = markup`<details class="card" id="sign-in"${attributes({ open: isRefused })}><summary>Sign in</summary>
<form class="token" method="dialog"${attributes({ 'data-scheme': scheme, 'data-refused': isRefused })}>
${url && markup`<p><a href="${url}#next=${encodeURIComponent(here)}">Go to the sign-in page</a>, or give a token.</p>`}
<label for="token">Token</label><div class="row"><input id="token" type="password" autocomplete="off"><button>Use the token</button></div>
<small>It is sent as <code>Authorization: ${scheme} …</code>, and kept until this tab is closed.</small>
<ul class="errors" aria-live="assertive"></ul></form></details>`;
  return { user: markup`<span>Not signed in</span><a href="#sign-in">Sign in</a>`, signIn };
}
