import { send, token } from './api.js';
import { all, element, one } from './dom.js';

/** A link cannot carry the token, so its answer is fetched and then saved. */
async function download(link: HTMLAnchorElement): Promise<void> {
  const response = await send(link.href, {});
  const name = /filename="([^"]+)"/.exec(response.headers.get('content-disposition') ?? '')?.[1];
  const href = URL.createObjectURL(await response.blob());
  element('a', { href, download: name ?? 'answer.json' }).click();
  setTimeout(() => {
    URL.revokeObjectURL(href);
  }, 60_000);
}

/** Sets up the box for a token, and the button that forgets it. */
export function setUpSignIn(reload: () => Promise<void>): void {
  for (const form of all<HTMLFormElement>(document, 'form.token')) {
    const errors = one(form, '.errors');
    if (token.get() && 'refused' in form.dataset)
      errors.append(element('li', {}, 'The token was not accepted.'));
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      const given = (one(form, 'input') as HTMLInputElement).value.trim();
      if (!/^[ -~]+$/.test(given)) {
        errors.replaceChildren(element('li', {}, 'A token has only ASCII letters, digits and signs.'));
        return;
      }
      token.set(given.includes(' ') ? given : `${form.dataset.scheme ?? ''} ${given}`);
      reload().catch((error: unknown) => {
        errors.replaceChildren(element('li', {}, (error as Error).message));
      });
    });
  }
  if (!token.get()) return;
  const forget = element('button', { type: 'button', class: 'plain' }, 'Forget the token');
  forget.addEventListener('click', () => {
    token.set(null);
    location.reload();
  });
  one(document, '.user').append(forget);
  for (const link of all<HTMLAnchorElement>(document, 'a[data-raw]'))
    link.addEventListener('click', (event) => {
      event.preventDefault();
      void download(link);
    });
}
