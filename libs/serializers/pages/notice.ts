import { element, one } from './dom.js';

const KEPT = 'nest-serializers:notice';

/** Says that a write has succeeded, and shows its answer where no page does. */
export function showNotice(text: string, answer?: unknown): void {
  const notice = one(document, '#notice');
  const json = answer === undefined ? [] : [element('pre', {}, JSON.stringify(answer, null, 2))];
  notice.replaceChildren(element('p', {}, text), ...json);
  notice.focus();
}

/** Goes to another page, which then shows the notice. */
export function leaveWithNotice(url: string, text: string): void {
  sessionStorage.setItem(KEPT, text);
  location.assign(url);
}

/** Shows the notice that the page before has left, if any. */
export function showKeptNotice(): void {
  const text = sessionStorage.getItem(KEPT);
  sessionStorage.removeItem(KEPT);
  if (text) showNotice(text);
}
