import { call } from './api.js';
import { bodyOf } from './body.js';
import { all, type Json, one } from './dom.js';
import { Fields } from './fields.js';
import { leaveWithNotice, showNotice } from './notice.js';

/** The form's address, with what was typed for the parameters of an action's path. */
function urlOf(form: HTMLFormElement): string {
  return all<HTMLInputElement>(form, '[data-slot]').reduce(
    (url, { dataset, value }) => url.replace(dataset.slot ?? '', () => encodeURIComponent(value)),
    form.dataset.url ?? location.href,
  );
}

/** The page that sent the user here to sign in, if it is one of this site. */
function pageToReturnTo(): string | undefined {
  const given = new URLSearchParams(location.hash.slice(1)).get('next');
  const url = given && URL.canParse(given, location.href) ? new URL(given, location.href) : undefined;
  return url?.origin === location.origin ? url.href : undefined;
}

/** Gives nothing to send if a control has reported a mistake. */
function readBody(form: HTMLFormElement, fields: Fields): Blob | FormData | undefined {
  if (!form.querySelector('[data-field]')) return undefined;
  const value: Json = fields.value();
  const body = bodyOf('raw' in form.dataset ? (value.body ?? {}) : value);
  if (body instanceof FormData && form.querySelector('[data-clears]:checked'))
    fields.report('A form with an upload cannot also clear a file. Save one change, and then the other.');
  return body;
}

async function submit(form: HTMLFormElement, fields: Fields, reload: () => Promise<void>): Promise<void> {
  const { method = 'POST', etag, next, asks, done = 'Done.', action } = form.dataset;
  for (const list of all(form, '.errors')) list.replaceChildren();
  for (const control of all(form, '[aria-invalid]')) control.ariaInvalid = null;
  if (method === 'GET') {
    location.assign(urlOf(form));
    return;
  }
  const body = readBody(form, fields);
  if (form.querySelector('.errors li') || (asks && !confirm(asks))) return;
  const response = await call(urlOf(form), { method, body }, etag ? { 'if-match': etag } : {});
  const answer: unknown = await response.json().catch(() => undefined);
  if (!response.ok) {
    fields.report(answer);
    if (!form.querySelector('.errors li')) fields.report(`${response.status} ${response.statusText}`);
    return;
  }
  const moved = response.headers.get('location') ?? response.headers.get('content-location');
  const target = pageToReturnTo() ?? next ?? (action === undefined ? moved : null);
  if (target && new URL(target, location.href).href !== location.href.split('#')[0]) {
    leaveWithNotice(target, done);
    return;
  }
  // The write has succeeded, even if the page cannot be read again.
  await reload().catch(() => undefined);
  // The answer of an action, and a new row with no address of its own, can be seen nowhere else.
  showNotice(done, action !== undefined || method === 'POST' ? answer : undefined);
}

/** Has a form send its fields to the API. `reload` shows the page as it is after a write. */
export function setUpForm(form: HTMLFormElement, reload: () => Promise<void>): void {
  const fields = new Fields(form);
  const button = one(form, ':scope > button');
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    // Unlike `disabled`, this leaves the focus where it is.
    if (button.ariaDisabled) return;
    button.ariaDisabled = 'true';
    void submit(form, fields, reload)
      .catch((error: unknown) => {
        fields.report(String(error));
      })
      .finally(() => {
        button.ariaDisabled = null;
        form.querySelector<HTMLElement>('[aria-invalid]')?.focus({ preventScroll: true });
        form.querySelector('.errors li')?.scrollIntoView({ block: 'center' });
      });
  });
}
