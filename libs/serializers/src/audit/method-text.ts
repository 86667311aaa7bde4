import { lineage } from '../declare/registry.js';
import { untracked } from '../viewsets/call-of.js';
import { overrides } from '../viewsets/overrides.js';
import type { Resource } from '../viewsets/resource.js';

// What a method of the app's does cannot be known without running it, so these go by the names in its text.
// They only ever decide on a warning, and never on what a request may do.

const OWN_MEMBER = /\b(?:this|super)\s*\.\s*([\w$]+)/g;

/** The text of a function, without its comments. */
export const functionText = (value: unknown): string =>
  String(value).replace(/\/\*[^]*?\*\/|(?<=^|\s)\/\/.*/g, '');

/** The text of a controller's method, with that of every method of the app's which it uses through `this` or `super`. */
export function methodText({ controller, methods }: Resource, method: string): string {
  if (!overrides(methods, method)) return '';
  const names = new Set([method]);
  const texts: string[] = [];
  const holders = new Set([...lineage(controller).map(({ prototype }) => prototype as object), methods]);
  for (const name of names) {
    for (const holder of holders) {
      const value: unknown = Object.getOwnPropertyDescriptor(holder, name)?.value;
      if (typeof value !== 'function' || !overrides(holder, name)) continue;
      const text = functionText(untracked(value));
      texts.push(text);
      for (const [, member = ''] of text.matchAll(OWN_MEMBER)) names.add(member);
    }
  }
  return texts.join('\n');
}

/** Whether a method may call one of the viewset's methods. That is assumed where a decorator has wrapped it. */
export function mayCall(resource: Resource, method: string, callees: readonly string[]): boolean {
  const text = methodText(resource, method);
  if (/\.(?:apply|call)\(\s*this\b/.test(text)) return true;
  return [...text.matchAll(OWN_MEMBER)].some(([, member = '']) => callees.includes(member));
}

/** Whether the text of a function reads a parameter of the path. */
export function readsParam(text: string, param: string): boolean {
  const words = text.split(/[^\w$]+/);
  return words.includes('params') && words.includes(param);
}

/** Whether the text of a function looks at who is calling. */
export const readsUser = (text: string): boolean => /\b(?:user|currentUser)\b/.test(text);

/** Whether it looks at the query string. */
export const readsQuery = (text: string): boolean => /\bquery\b/.test(text);

/** The words in it that stand as the key of an object. */
export const keysIn = (text: string): Set<string> => new Set(text.match(/[\w$]+(?=['"]?\s*:)/g));
