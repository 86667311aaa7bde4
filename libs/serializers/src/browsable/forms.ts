import { isList, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { choicesOf } from '../fields/choices.js';
import { toText } from '../fields/wire.js';
import {
  columnsOf,
  type Field,
  isSentByClient,
  isSupplied,
  type ReferenceField,
  type RelationField,
} from '../plan/plan.js';
import { render } from '../read/rendering.js';
import type { ActionCall } from '../viewsets/action-call.js';
import { listLink } from '../viewsets/api-root.js';
import { knownFields, labelOf, permitted } from '../viewsets/metadata.js';
import { parentColumns } from '../viewsets/parents.js';
import type { Resources } from '../viewsets/resources.js';
import { optionTags } from './controls.js';
import { attributes, type Content, markup } from './html.js';

/** The most rows that a relation's list of choices has. */
const CHOICES = '200';

type Attributes = Record<string, string | boolean | undefined>;

/**
 * Where the page's script can ask for a relation's choices. It asks as the caller,
 * so the target's own guards, permissions and scope decide what is offered.
 */
async function choiceSource(
  resources: Resources,
  call: ActionCall,
  { target, reference, options: { where } }: RelationField | ReferenceField,
): Promise<Attributes> {
  const [only, more] = reference.parts;
  if (where) return {};
  for (const resource of resources.ofModel(target).filter(({ actions }) => actions.includes('list'))) {
    const plan = resource.planOf(resource.dtoFor('list'), 'list');
    const carrier = plan.fields.find((field) =>
      reference.kind === 'link'
        ? field.kind === 'link' && field.reference.route === reference.route
        : !more && field.readable && columnsOf(field).join() === only?.name,
    );
    const link = carrier && (await listLink(resource, call.session));
    if (!link) continue;
    const { page_size, limit } = resource.runtime.parameterNames;
    const sizes = new URLSearchParams({ [page_size]: CHOICES, [limit]: CHOICES });
    return { 'data-choices': link, 'data-size': sizes.toString(), 'data-value': carrier.wire };
  }
  return {};
}

/** How the page's script reads a field's control. */
function controlKind(field: Field): 'text' | 'keys' | 'json' | 'file' {
  const { type } = field.options;
  if (field.kind === 'value')
    return type === 'file' ? 'file' : type === 'json' || type === 'list' || type === 'dict' ? 'json' : 'text';
  if (
    !('reference' in field) ||
    field.nested ||
    (field.reference.kind === 'key' && field.reference.parts.length > 1)
  )
    return 'json';
  return field.many ? 'keys' : 'text';
}

/** The hint in an empty box for JSON, which shows the keys that it takes. */
function jsonPlaceholder(call: ActionCall, field: Field): string {
  const back = field.kind === 'relation' ? field.relation.back : undefined;
  const members = field.nested ? knownFields(call, field.nested()) : [];
  const pairs = members
    .filter((member) => isSentByClient(member) && !isSupplied(member, back, []))
    .map(({ wire }) => `${JSON.stringify(wire)}: …`);
  const item = pairs.length ? `{ ${pairs.join(', ')} }` : '…';
  return `JSON: ${field.many || field.options.type === 'list' ? `[${item}]` : item}`;
}

function input(field: Field, value: unknown, shared: Attributes, isNew: boolean): Content {
  const { type, choices, maxLength, contentTypes, format } = field.options;
  const kind = controlKind(field);
  const common = attributes({ ...shared, 'data-kind': kind });
  // A textarea drops a line break at its very start.
  if (kind === 'json')
    return markup`<textarea${common} rows="3" spellcheck="false">\n${value === undefined || value === null ? '' : JSON.stringify(value, null, 2)}</textarea>`;
  if (kind === 'file')
    return markup`<input type="file"${common}${attributes({ accept: contentTypes?.join() })}>`;
  const text = isList(value)
    ? value.map(toText).join(', ')
    : value === undefined || value === null
      ? ''
      : toText(value);
  if (choices ?? type === 'boolean') {
    const listed = choices
      ? choicesOf(field.options).map((choice) => [String(choice.value), choice.label] as const)
      : ([
          ['true', 'Yes'],
          ['false', 'No'],
        ] as const);
    return markup`<select${common}>${optionTags([...(isNew || field.allowNull || text === '' ? [['', '—'] as const] : []), ...listed], text)}</select>`;
  }
  if (!field.readable && /pass|secret/i.test(field.name))
    return markup`<input type="password" autocomplete="new-password"${common}>`;
  const canBeLong = field.readable && type === 'string' && (maxLength ?? Infinity) > 255;
  if (canBeLong || text.includes('\n')) return markup`<textarea${common} rows="1">\n${text}</textarea>`;
  return markup`<input${attributes({ type: type === 'date' && !format ? 'date' : 'text', value: text })}${common}>`;
}

async function fieldsOf(resources: Resources, call: ActionCall, values: Row | undefined): Promise<Content> {
  const supplied = parentColumns(call.resource.parents());
  const fields = knownFields(call, call.plan()).filter(
    (field) =>
      isSentByClient(field) &&
      !(values && field.createOnly) &&
      !columnsOf(field).some((name) => supplied.includes(name)),
  );
  const rows: Content[] = [];
  for (const [index, field] of fields.entries()) {
    const id = `field-${index}`;
    const isReference =
      (field.kind === 'relation' || field.kind === 'reference') && controlKind(field) !== 'json';
    const shared = {
      id,
      name: field.wire,
      'aria-describedby': `${id}-errors`,
      'data-null': field.allowNull,
      placeholder: controlKind(field) === 'json' && jsonPlaceholder(call, field),
      ...(isReference && (await choiceSource(resources, call, field))),
    };
    const { helpText } = field.options;
    rows.push(markup`<div class="field"><label for="${id}">${labelOf(field)}${field.required && !values && markup`<abbr title="Required">*</abbr>`}</label>
${input(field, values?.[field.wire], shared, !values)}${helpText && markup`<small>${helpText}</small>`}
<ul class="errors" id="${id}-errors" data-errors="${field.wire}"></ul></div>`);
  }
  return rows;
}

function form(title: string, settings: Attributes, fields: Content, button: Content): Content {
  // Without the script, a submit must not put a password into the address.
  return markup`<form class="card write" method="dialog" novalidate${attributes(settings)}>${title && markup`<h2>${title}</h2>`}${fields}
<ul class="errors" data-errors="" role="alert"></ul>${button}</form>`;
}

/** The form that creates a row, if the caller may. */
export async function createForm(resources: Resources, call: ActionCall): Promise<Content> {
  const creating = await permitted(call, 'create');
  return (
    creating &&
    form(
      'Create',
      { 'data-method': 'POST' },
      await fieldsOf(resources, creating, undefined),
      markup`<button>Create</button>`,
    )
  );
}

/** The forms that edit and delete a row, as far as the caller may. */
export async function detailForms(
  resources: Resources,
  call: ActionCall,
  etag: string | undefined,
  listUrl: string | undefined,
): Promise<Content> {
  const editing = (await permitted(call, 'partialUpdate')) ?? (await permitted(call, 'update'));
  const projection = editing && resources.runtime.projections.get(editing.plan(), editing.session);
  const values =
    editing && projection && ((await render(editing.session, projection, must(editing.row))) as Row);
  const method = editing?.ctx.action === 'update' ? 'PUT' : 'PATCH';
  return [
    editing &&
      form(
        'Edit',
        { 'data-method': method, 'data-etag': etag },
        await fieldsOf(resources, editing, values),
        markup`<button>Save</button>`,
      ),
    (await permitted(call, 'destroy')) &&
      form(
        '',
        { 'data-method': 'DELETE', 'data-etag': etag, 'data-next': listUrl },
        undefined,
        markup`<button class="danger">Delete</button>`,
      ),
  ];
}
