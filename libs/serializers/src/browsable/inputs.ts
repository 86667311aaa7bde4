import { cached } from '../common/cache.js';
import { toList } from '../common/lists.js';
import { choicesOf } from '../fields/choices.js';
import { toText } from '../fields/wire.js';
import type { Field, ReferenceField, RelationField } from '../plan/plan.js';
import { withModuleFormat } from '../runtime/runtime.js';
import { choiceSource } from './choice-source.js';
import { attributes, type Content, linkOr, markup, type Option, optionTags } from './html.js';
import type { Site } from './site.js';

const YES_NO: readonly Option[] = [
  ['true', 'Yes'],
  ['false', 'No'],
];

/** The attributes of every control. `kind` tells the page's script how to read it. */
const common = (field: Field, kind: string): Content =>
  attributes({ name: field.wire, 'data-kind': kind, 'data-null': field.allowNull });

const optionsOf = (options: Field['options']): Option[] =>
  choicesOf(options).map(({ value, label }) => [String(value), label]);

/** A box for JSON text. */
export function jsonInput(name: string, value: unknown): Content {
  // A textarea drops a line break at its very start.
  return markup`<textarea name="${name}" data-kind="json" rows="2" spellcheck="false" placeholder="JSON">\n${value !== undefined && value !== null && JSON.stringify(value, null, 2)}</textarea>`;
}

/** A type-ahead for the rows of a relation, of which `values` are chosen. */
export async function referenceInput(
  site: Site,
  field: RelationField | ReferenceField,
  values: readonly unknown[],
): Promise<Content> {
  const source = await cached(site.sources, field.reference, () =>
    choiceSource(site, field.target, field.reference),
  );
  return markup`<input${common(field, 'reference')}${attributes({
    'data-many': field.many,
    'data-choices': source && JSON.stringify(source),
    'data-chosen': JSON.stringify(values),
  })}>`;
}

function fileInput(field: Field, stored: string): Content {
  return [
    markup`<input type="file"${common(field, 'file')}${attributes({ accept: field.options.contentTypes?.join() })}>`,
    /^(?:https?:\/)?\//.test(stored) && markup`<small>${linkOr(stored, 'The stored file')}</small>`,
    stored &&
      field.allowNull &&
      markup`<label class="check"><input type="checkbox" data-clears> Clear</label>`,
  ];
}

/** The control of a field that is no relation. */
export function valueInput({ session }: Site, field: Field, value: unknown): Content {
  const { type, choices, maxLength, format, child } = withModuleFormat(session.runtime, field.options);
  const isEmpty = value === undefined || value === null;
  if (type === 'list' && child?.choices && !child.display)
    return markup`<select multiple${common(field, 'several')}>${optionTags(optionsOf(child), ...toList(value ?? undefined).map(toText))}</select>`;
  if (type === 'json' || type === 'list' || type === 'dict' || (!isEmpty && typeof value === 'object'))
    return jsonInput(field.wire, value);
  const text = isEmpty ? '' : toText(value);
  if (type === 'file') return fileInput(field, text);
  if (choices ?? type === 'boolean') {
    const listed = choices ? optionsOf(field.options) : YES_NO;
    const unlisted: Option[] = listed.some(([each]) => each === text) ? [] : [[text, text || '—']];
    const none: Option[] = field.allowNull && text ? [['', '—']] : [];
    return markup`<select${common(field, 'text')}>${optionTags([...none, ...unlisted, ...listed], text)}</select>`;
  }
  if (type === 'datetime' && !format) return markup`<input value="${text}"${common(field, 'datetime')}>`;
  if ((type === 'date' || type === 'time') && !format && !/\.\d{4}/.test(text))
    return markup`<input type="${type}" step="1" value="${text}"${common(field, 'clock')}>`;
  if (!field.readable && /pass|secret/i.test(field.name))
    return markup`<input type="password" autocomplete="new-password"${common(field, 'text')}>`;
  const canBeLong = field.readable && type === 'string' && (maxLength ?? Infinity) > 255;
  if (canBeLong || text.includes('\n'))
    return markup`<textarea${common(field, 'text')} rows="1">\n${text}</textarea>`;
  return markup`<input type="text" value="${text}"${common(field, 'text')}>`;
}
