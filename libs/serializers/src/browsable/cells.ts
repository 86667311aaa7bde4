import { isList, isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { choicesOf } from '../fields/choices.js';
import type { Field } from '../plan/plan.js';
import { type Content, linkOr, markup } from './html.js';
import type { Site } from './site.js';

const NONE = markup`<span class="none">—</span>`;

const textOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** A nested or expanded object, by its name and with the link to its own page. */
function nestedCell(site: Site, field: Field, value: Row): Content {
  const plan = field.kind === 'relation' && field.expand && !field.nested ? field.expand() : field.nested?.();
  if (!plan?.model) return textOf(value);
  const label = site
    .labelFields(plan)
    .flatMap((name) => (typeof value[name] === 'string' ? [value[name]] : []));
  return linkOr(site.outputLink(plan, value), label.join(' · ') || textOf(value));
}

function itemCell(site: Site, field: Field | undefined, value: unknown): Content {
  if (value === null || value === undefined || value === '') return NONE;
  const referring = field?.kind === 'relation' || field?.kind === 'reference' ? field : undefined;
  const isKey =
    referring?.reference.kind === 'key' && referring.reference.parts.length > 1 && !referring.nested;
  if (isRecord(value) && !isKey) return field ? nestedCell(site, field, value) : textOf(value);
  const text = textOf(value);
  if (referring) {
    const { target, reference } = referring;
    const label = reference.kind === 'link' ? text.replace(/^.*?(?=[^/]+\/[^/]+$)/, '') : text;
    return linkOr(site.referenceLink(target, reference, value), label);
  }
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  const choice = field?.options.choices && choicesOf(field.options).find((each) => each.value === value);
  if (choice) return choice.label;
  return /^https?:\/\/\S+$/i.test(text)
    ? markup`<a href="${text}" rel="nofollow noreferrer">${text}</a>`
    : text;
}

/** One value of a row's output, for a person to read. Of a list it shows the first `most` items. */
export function cell(site: Site, field: Field | undefined, value: unknown, most = Infinity): Content {
  if (!isList(value)) return itemCell(site, field, value);
  if (!value.length) return NONE;
  const items = value.slice(0, most).map((item, index) => [index > 0 && ', ', itemCell(site, field, item)]);
  return [items, value.length > most && markup` <span class="none">and ${value.length - most} more</span>`];
}
