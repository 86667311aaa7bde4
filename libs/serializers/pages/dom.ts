/** The elements below `root` that match. */
export const all = <Found extends HTMLElement = HTMLElement>(root: ParentNode, selector: string): Found[] => [
  ...root.querySelectorAll<Found>(selector),
];

/** The first element below `root` that matches, which the page is known to have. */
export function one(root: ParentNode, selector: string): HTMLElement {
  const found = root.querySelector<HTMLElement>(selector);
  if (!found) throw new Error(`The page has no ${selector}.`);
  return found;
}

/** Makes an element. Its children are nodes or text, and never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string>> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

let lastId = 0;

/** An element's id, which it is given if it has none. */
export const idOf = (target: HTMLElement): string => (target.id ||= `part-${++lastId}`);

/** A JSON object. */
export type Json = Record<string, unknown>;

/** Whether a value is an object that is not a list. */
export const isObject = (value: unknown): value is Json =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A JSON value as a person reads it. */
export const textOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
