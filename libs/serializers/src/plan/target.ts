import type { Field } from './plan.js';

/** What a field's keys, slugs or links stand for, as clients are told it. */
export interface Target {
  readonly model: string;
  /** The columns that name a row, or `url` for a link. */
  readonly by: readonly string[];
}

/** The target of a field that names rows. One that nests them has none. */
export function targetOf(field: Field): Target | undefined {
  if ((field.kind !== 'relation' && field.kind !== 'reference') || field.nested) return undefined;
  const { kind, parts } = field.reference;
  return { model: field.target.name, by: kind === 'link' ? ['url'] : parts.map(({ name }) => name) };
}
