import { isList } from '../common/type-checks.js';

/** Text that is already markup. Only `markup` makes it, so nothing else reaches a page unescaped. */
class Markup {
  constructor(readonly text: string) {}
}

export type { Markup };
/** What can be put into `markup`. Text is escaped, and false, null and undefined give nothing. */
export type Content = Markup | string | number | false | null | undefined | readonly Content[];

function write(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (isList(content)) return content.map(write).join('');
  if (content === false || content === null || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template whose values are escaped. Not named `html`, under which Prettier would reflow it and add spaces. */
export function markup(strings: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(strings.reduce((text, part, index) => text + write(values[index - 1]) + part));
}

/** The attributes of a tag. True gives a bare attribute, and false or undefined gives none. */
export function attributes(values: Readonly<Record<string, string | boolean | undefined>>): Content {
  return Object.entries(values).map(([name, value]) =>
    value === true ? markup` ${name}` : typeof value === 'string' && markup` ${name}="${value}"`,
  );
}

/** Text that is a link if it has an address. Only a path, `http` and `https` are taken, since these run no script. */
export const linkOr = (href: string | undefined, text: Content): Content =>
  href && /^(?:https?:\/\/|\/)/i.test(href) ? markup`<a href="${href}">${text}</a>` : text;

/** A value and its label in a `<select>`. */
export type Option = readonly [value: string, label: string];

/** The `<option>`s of a `<select>`. */
export function optionTags(options: readonly Option[], ...chosen: readonly string[]): Content {
  return options.map(
    ([value, label]) =>
      markup`<option${attributes({ value, selected: chosen.includes(value) })}>${label}</option>`,
  );
}
