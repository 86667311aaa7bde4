// The script of the browsable API's pages. The build bundles it, with the style sheet, into the library.
import { send, token } from './api.js';
import { all } from './dom.js';
import { setUpFilters } from './filter-form.js';
import { showKeptNotice } from './notice.js';
import { setUpSignIn } from './sign-in.js';
import { setUpForm } from './write-form.js';

function setUp(): void {
  for (const form of all<HTMLFormElement>(document, 'form.write')) setUpForm(form, reload);
  for (const form of all<HTMLFormElement>(document, 'form.controls')) setUpFilters(form);
  for (const link of all<HTMLAnchorElement>(document, 'a[href^="#"]'))
    link.addEventListener('click', (event) => {
      const target = document.getElementById(link.hash.slice(1));
      if (!target) return;
      event.preventDefault();
      if (target instanceof HTMLDetailsElement) target.open = true;
      target.scrollIntoView();
      (target.querySelector<HTMLElement>('input, select, textarea, button, pre') ?? target).focus();
    });
  setUpSignIn(reload);
}

/** Reads this page again, with the token if there is one, which no navigation could send. */
async function reload(): Promise<void> {
  const response = await send(location.href, { accept: 'text/html' });
  const page = new DOMParser().parseFromString(await response.text(), 'text/html');
  // Only our own pages are escaped. What else a route may answer with must not be taken for markup.
  if (!response.headers.get('content-type')?.startsWith('text/html') || !page.getElementById('notice'))
    throw new Error(`The page could not be read again (${response.status}).`);
  document.title = page.title;
  document.body.replaceWith(page.body);
  setUp();
}

if (token.get()) {
  document.body.hidden = true;
  await reload().catch(() => {
    document.body.hidden = false;
    setUp();
  });
} else setUp();
showKeptNotice();
