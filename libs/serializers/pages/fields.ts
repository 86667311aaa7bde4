import { type Control, controlOf } from './controls.js';
import { all, element, idOf, isObject, type Json, one } from './dom.js';

/** One field of a form, which may hold further ones. */
interface Field extends Control {
  readonly box: HTMLElement;
  /** Shows what the server said of this field. */
  report(errors: unknown): void;
}

/** A message, in either of the module's error formats. */
function messageOf(errors: unknown): string | undefined {
  if (typeof errors === 'string') return errors;
  return isObject(errors) && typeof errors.message === 'string' && 'code' in errors
    ? errors.message
    : undefined;
}

/** Adds every message in an error's body to a list. One that belongs further down is preceded by its path. */
export function listErrors(list: HTMLElement, errors: unknown, path: readonly string[] = []): void {
  const message = messageOf(errors);
  if (message !== undefined)
    list.append(element('li', {}, path.length ? `${path.join('.')}: ${message}` : message));
  else if (Array.isArray(errors)) for (const inner of errors) listErrors(list, inner, path);
  else if (isObject(errors))
    for (const [key, inner] of Object.entries(errors))
      listErrors(list, inner, key === 'non_field_errors' || key === 'detail' ? path : [...path, key]);
}

const errorListOf = (box: HTMLElement): HTMLElement => one(box, ':scope > .errors');

function plainField(box: HTMLElement): Field {
  const input = one(box, '[data-kind]');
  const list = errorListOf(box);
  one(box, 'label').setAttribute('for', idOf(input));
  input.setAttribute('aria-describedby', all(box, ':scope > :is(small, .errors)').map(idOf).join(' '));
  const control = controlOf(input);
  const report = (errors: unknown): void => {
    listErrors(list, errors);
    input.ariaInvalid = 'true';
  };
  const value = (): unknown => {
    try {
      return control.value();
    } catch (error) {
      report((error as Error).message);
      return undefined;
    }
  };
  return { box, state: () => control.state(), value, report };
}

/** The fields of one object: a whole form, or one nested row. */
export class Fields {
  private readonly fields = new Map<string, { field: Field; initial: string }>();

  constructor(readonly box: HTMLElement) {
    for (const child of all(box, ':scope > .fields > [data-field]')) {
      const field = child instanceof HTMLFieldSetElement ? new Rows(child) : plainField(child);
      this.fields.set(child.dataset.field ?? '', { field, initial: field.state() });
    }
  }

  state(): string {
    return JSON.stringify([this.box.id, ...[...this.fields.values()].map(({ field }) => field.state())]);
  }

  /** What has been changed, over the stored values that have to be sent back with it. */
  value(): Json {
    const changed = [...this.fields].filter(([, { field, initial }]) => field.state() !== initial);
    return {
      ...(JSON.parse(this.box.dataset.stored ?? '{}') as Json),
      ...Object.fromEntries(changed.map(([name, { field }]) => [name, field.value()])),
    };
  }

  report(errors: unknown): void {
    const isByField = isObject(errors) && messageOf(errors) === undefined;
    for (const [key, inner] of Object.entries(isByField ? errors : { detail: errors })) {
      const field = this.fields.get(key)?.field;
      if (field) field.report(inner);
      else listErrors(errorListOf(this.box), { [key]: inner });
    }
  }
}

/** A nested serializer, as rows of controls to add and remove. Without `many` it has one row at most. */
class Rows implements Field {
  private rows: Fields[] = [];
  private readonly takesMany: boolean;
  private readonly add: HTMLElement;

  constructor(readonly box: HTMLFieldSetElement) {
    this.takesMany = 'many' in box.dataset;
    this.add = one(box, ':scope > [data-adds]');
    for (const row of all(box, ':scope > .item')) this.adopt(row);
    this.add.addEventListener('click', () => {
      const { content } = one(box, ':scope > template') as HTMLTemplateElement;
      const row = document.importNode(one(content, '.item'), true);
      this.add.before(row);
      this.adopt(row);
      one(row, 'input, select, textarea, button').focus();
    });
  }

  state(): string {
    return this.rows.map((row) => row.state()).join();
  }

  value(): unknown {
    const values = this.rows.map((row) => row.value());
    return this.takesMany ? values : (values[0] ?? null);
  }

  report(errors: unknown): void {
    const list = errorListOf(this.box);
    if (!isObject(errors)) listErrors(list, errors);
    else
      for (const [key, inner] of this.takesMany ? Object.entries(errors) : [['0', errors] as const]) {
        const row = this.rows[Number(key)];
        if (row) row.report(inner);
        else listErrors(list, inner);
      }
  }

  private adopt(box: HTMLElement): void {
    idOf(box);
    const row = new Fields(box);
    this.rows.push(row);
    this.add.hidden = !this.takesMany;
    one(box, ':scope > [data-removes]').addEventListener('click', () => {
      this.rows = this.rows.filter((other) => other !== row);
      box.remove();
      this.add.hidden = false;
      this.add.focus();
    });
  }
}
