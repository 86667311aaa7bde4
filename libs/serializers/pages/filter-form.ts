import { controlOf } from './controls.js';
import { all, idOf, one, textOf } from './dom.js';

/** One of several values, in quotes where it has a comma. */
const itemOf = (text: string): string => (/[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

/** Gives a list's filters their pickers, and keeps the empty ones out of the address. */
export function setUpFilters(form: HTMLFormElement): void {
  const controls = all(form, '.field').map((box) => {
    const input = one(box, '[name]') as HTMLInputElement;
    one(box, 'label').setAttribute('for', idOf(input));
    return { name: input.name, control: controlOf(input) };
  });
  form.addEventListener('formdata', ({ formData }) => {
    for (const { name, control } of controls) {
      const value = control.value() ?? '';
      formData.set(name, Array.isArray(value) ? value.map(textOf).map(itemOf).join() : textOf(value));
    }
    for (const [name, value] of [...formData]) if (value === '') formData.delete(name);
  });
}
