import { own } from '../common/properties.js';
import type { Model } from '../schema/model.js';

/** What the files, classes and route of a model's resource are called. */
export interface Names {
  /** In kebab case, as `blog-post`. */
  readonly singular: string;
  /** The plural of that. */
  readonly route: string;
  readonly dto: string;
  readonly controller: string;
}

const IRREGULAR = {
  person: 'people',
  people: 'people',
  child: 'children',
  children: 'children',
  data: 'data',
  media: 'media',
};

/** The plural of an English noun. The tables of a pulled database often have one for a name already. */
function plural(noun: string): string {
  if (/(?:ss|us|x|z|[cs]h)$/.test(noun)) return `${noun}es`;
  if (/[^aeiou]y$/.test(noun)) return `${noun.slice(0, -1)}ies`;
  return own<string>(IRREGULAR, noun) ?? (noun.endsWith('s') ? noun : `${noun}s`);
}

const pascal = (kebab: string): string =>
  kebab.replace(/(?:^|-)(.)/g, (_, first: string) => first.toUpperCase());

/** Names for every model. Where two would get the same, as `Status` and `statuses` do, the later has a number. */
export function namesOf(models: readonly Model[]): Map<Model, Names> {
  const taken = new Set<string>();
  return new Map(
    models.map((model) => {
      const words = model.name.split(/_+|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/).filter(Boolean);
      const stem = words.join('-').toLowerCase();
      const many = stem.replace(/[^-]+$/, plural);
      let suffix = '';
      for (let count = 2; taken.has(pascal(many + suffix)); count++) suffix = `-${count}`;
      const [singular, route] = [stem + suffix, many + suffix];
      taken.add(pascal(route));
      return [
        model,
        { singular, route, dto: `${pascal(singular)}Dto`, controller: `${pascal(route)}Controller` },
      ];
    }),
  );
}
