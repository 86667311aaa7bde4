/// <reference lib="dom" />
/// <reference lib="dom.iterable" />

/** Runs in the browser, from its own source text, so it can use nothing outside itself. */
function enhancePage(): void {
  type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;
  const HEADERS = { Accept: 'application/json', 'X-Browsable': '1' };
  const initial = new Map<string, string>();

  function textOf(control: Control): string {
    if (control instanceof HTMLSelectElement && control.multiple)
      return [...control.selectedOptions].map(({ value }) => value).join(', ');
    return control.value;
  }

  function valueOf(control: Control): unknown {
    const text = textOf(control);
    const { kind } = control.dataset;
    if (kind === 'file') return (control as HTMLInputElement).files?.[0];
    if (kind === 'keys')
      return control instanceof HTMLSelectElement
        ? [...control.selectedOptions].map(({ value }) => value)
        : text
            .split(',')
            .map((key) => key.trim())
            .filter(Boolean);
    if (text === '') return 'null' in control.dataset || kind === 'json' ? null : '';
    return kind === 'json' ? JSON.parse(text) : text;
  }

  function report(form: HTMLFormElement, errors: unknown, path: string[] = []): void {
    const { message, code } = Object(errors) as { message?: unknown; code?: unknown };
    const text = typeof message === 'string' && typeof code === 'string' ? message : errors;
    if (typeof text === 'object' && text) {
      for (const [key, inner] of Object.entries(text))
        report(form, inner, Array.isArray(text) ? path : [...path, key]);
      return;
    }
    const lists = [...form.querySelectorAll<HTMLElement>('[data-errors]')];
    const own = lists.find((list) => list.dataset.errors === path[0]);
    const place = path.slice(own ? 1 : 0).filter((key) => key !== 'non_field_errors' && key !== 'detail');
    const item = document.createElement('li');
    item.textContent = (place.length ? `${place.join('.')}: ` : '') + String(text);
    (own ?? lists.at(-1))?.append(item);
    own?.parentElement?.querySelector('[data-kind]')?.setAttribute('aria-invalid', 'true');
  }

  function showFirstError(form: HTMLFormElement): void {
    form.querySelector<Control>('[aria-invalid]')?.focus({ preventScroll: true });
    form.querySelector('.errors li')?.scrollIntoView({ block: 'center' });
  }

  /** A new row gets what was filled in, and PATCH what was changed. */
  function bodyOf(form: HTMLFormElement): BodyInit | undefined {
    const entries: [string, unknown][] = [];
    for (const control of form.querySelectorAll<Control>('[data-kind]')) {
      const text = textOf(control);
      if (
        form.dataset.method === 'PATCH'
          ? text === initial.get(control.id)
          : text === '' && text === initial.get(control.id)
      )
        continue;
      try {
        entries.push([control.name, valueOf(control)]);
      } catch (error) {
        report(form, (error as Error).message, [control.name]);
      }
    }
    if (!entries.some(([, value]) => value instanceof File))
      return new Blob([JSON.stringify(Object.fromEntries(entries))], { type: 'application/json' });
    const data = new FormData();
    for (const [name, value] of entries)
      data.append(
        name,
        value instanceof File || typeof value === 'string'
          ? value
          : value === null
            ? ''
            : JSON.stringify(value),
      );
    return data;
  }

  async function submit(form: HTMLFormElement): Promise<void> {
    const { method = 'POST', etag, next } = form.dataset;
    for (const list of form.querySelectorAll('[data-errors]')) list.replaceChildren();
    for (const control of form.querySelectorAll('[aria-invalid]')) control.removeAttribute('aria-invalid');
    if (method === 'DELETE' && !confirm('Delete this row?')) return;
    const body = method === 'DELETE' ? undefined : bodyOf(form);
    if (form.querySelector('.errors li')) return;
    const response = await fetch(location.href, {
      method,
      body,
      headers: { ...HEADERS, ...(etag && { 'If-Match': etag }) },
    });
    const answer: unknown = await response.json().catch(() => response.statusText);
    const target = next ?? response.headers.get('Location') ?? response.headers.get('Content-Location');
    const shown = document.querySelector('pre');
    if (!response.ok) report(form, answer);
    else if (target) location.assign(target);
    // A row with no address of its own can be seen only in this answer.
    else if (method === 'POST' && shown) {
      shown.textContent = JSON.stringify(answer, null, 2);
      document.querySelector('.status')?.replaceChildren(`${response.status} ${response.statusText}`);
      document.querySelector('.status')?.classList.remove('failed');
      shown.scrollIntoView({ block: 'nearest' });
    } else location.reload();
  }

  /** Turns a key's text box into a list, where the whole of the target fits on one page. */
  async function offerChoices(input: HTMLInputElement): Promise<void> {
    const { choices = '', value: key = '', kind, size } = input.dataset;
    const url = new URL(choices, location.href);
    for (const [name, value] of new URLSearchParams(size)) url.searchParams.set(name, value);
    const response = await fetch(url, { headers: HEADERS });
    const page = (await response.json()) as { next?: unknown; results?: unknown };
    const rows = (Array.isArray(page) ? page : page.results) as Record<string, unknown>[] | undefined;
    if (
      !response.ok ||
      page.next ||
      !rows ||
      input.value !== initial.get(input.id) ||
      document.activeElement === input
    )
      return;
    const labels = new Map<string, string>(kind === 'keys' ? [] : [['', '—']]);
    for (const row of rows) {
      const label = Object.values(row).find(
        (value) => typeof value === 'string' && value && !value.startsWith('http'),
      );
      labels.set(String(row[key]), String(label ?? row[key]));
    }
    const chosen = kind === 'keys' ? (valueOf(input) as string[]) : [input.value];
    for (const value of chosen) if (!labels.has(value)) labels.set(value, value);
    const select = document.createElement('select');
    for (const { name, value } of input.attributes)
      if (name !== 'type' && name !== 'value') select.setAttribute(name, value);
    select.multiple = kind === 'keys';
    for (const [value, label] of labels) select.add(new Option(label, value, false, chosen.includes(value)));
    input.replaceWith(select);
    initial.set(select.id, textOf(select));
  }

  for (const control of document.querySelectorAll<Control>('[data-kind]'))
    initial.set(control.id, textOf(control));
  for (const input of document.querySelectorAll<HTMLInputElement>('input[data-choices]'))
    offerChoices(input).catch(() => undefined);
  for (const form of document.querySelectorAll<HTMLFormElement>('form.write')) {
    const button = form.querySelector('button');
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      button?.toggleAttribute('disabled', true);
      void submit(form)
        .catch((error: unknown) => {
          report(form, String(error));
        })
        .finally(() => {
          button?.toggleAttribute('disabled', false);
          showFirstError(form);
        });
    });
  }
  document.querySelector('form.controls')?.addEventListener('formdata', (event) => {
    const { formData } = event as FormDataEvent;
    for (const [name, value] of [...formData]) if (value === '') formData.delete(name);
  });
}

// A bundler that keeps function names wraps each of them in a helper of this name.
/** The script of every page. */
export const SCRIPT = `'use strict';\nconst __name = (value) => value;\n(${enhancePage.toString()})();\n`;
