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
