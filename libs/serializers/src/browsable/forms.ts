import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { render } from '../read/rendering.js';
import type { ActionCall } from '../viewsets/action-call.js';
import { permitted } from '../viewsets/metadata.js';
import { parentColumns } from '../viewsets/parents.js';
import { FormFields, storedValues } from './form-fields.js';
import { attributes, type Content, markup } from './html.js';
import type { Site } from './site.js';

/** A form that the page's script sends. `data` becomes its `data-` attributes, which tell the script how. */
export interface Form {
  readonly title?: string;
  readonly id?: string;
  readonly data: Readonly<Record<string, string | boolean | undefined>>;
  readonly fields?: Content;
  readonly button: string;
  readonly isDangerous?: boolean;
}

/** The markup of a form. */
export function formOf({ title, id, data, fields, button, isDangerous }: Form): Content {
  const settings = Object.fromEntries(Object.entries(data).map(([name, value]) => [`data-${name}`, value]));
  // Without the script, a submit must not put a password into the address.
  return markup`<form class="write${!!title && ' card'}" method="dialog" novalidate${attributes({ id, ...settings })}>${title && markup`<h2>${title}</h2>`}<div class="fields">${fields}</div>
<ul class="errors" data-errors="" aria-live="assertive"></ul><button${attributes({ class: isDangerous && 'danger' })}>${button}</button></form>\n`;
}

function fieldsOf(site: Site, call: ActionCall, values: Row | undefined): Promise<Content> {
  return new FormFields(site, call).of(
    { plan: call.plan(), supplied: parentColumns(call.resource.parents()) },
    values,
  );
}

/** The form that creates a row, if the caller may. */
export async function createForm(site: Site, call: ActionCall): Promise<Content> {
  const creating = await permitted(call, 'create');
  if (!creating) return undefined;
  const fields = await fieldsOf(site, creating, undefined);
  return formOf({
    title: 'Create',
    id: 'create',
    data: { method: 'POST', done: 'Created.' },
    fields,
    button: 'Create',
  });
}

async function editForm(site: Site, call: ActionCall, etag: string | undefined): Promise<Content> {
  const editing = (await permitted(call, 'partialUpdate')) ?? (await permitted(call, 'update'));
  if (!editing) return undefined;
  const projection = site.resources.runtime.projections.get(editing.plan(), editing.session);
  const values = (await render(editing.session, projection, must(editing.row))) as Row;
  const isPut = editing.ctx.action === 'update';
  const data = {
    method: isPut ? 'PUT' : 'PATCH',
    etag,
    done: 'Saved.',
    stored: isPut && storedValues(editing.plan(), values),
  };
  return formOf({ title: 'Edit', data, fields: await fieldsOf(site, editing, values), button: 'Save' });
}

/** The forms that edit and delete a row, as far as the caller may. */
export async function rowForms(
  site: Site,
  call: ActionCall,
  listUrl: string | undefined,
): Promise<Content[]> {
  const etag = call.state && `"${call.state}"`;
  const data = { method: 'DELETE', etag, next: listUrl, asks: 'Delete this row?', done: 'Deleted.' };
  return [
    await editForm(site, call, etag),
    (await permitted(call, 'destroy')) && formOf({ data, button: 'Delete', isDangerous: true }),
  ];
}
