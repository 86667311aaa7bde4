import { element, textOf } from './dom.js';
import { Picker } from './picker.js';

/** The control of one field that holds no nested rows. */
export interface Control {
  /** What it holds, as text that changes whenever its value does. */
  state(): string;
  /** The value to send. It throws for text that cannot be read. */
  value(): unknown;
}

type Input = HTMLInputElement;

const emptyOf = (input: HTMLElement): null | '' => ('null' in input.dataset ? null : '');

function text(input: Input): Control {
  return { state: () => input.value, value: () => input.value || emptyOf(input) };
}

function json(input: Input): Control {
  return {
    state: () => input.value,
    value: (): unknown => (input.value.trim() ? JSON.parse(input.value) : null),
  };
}

/** A box for a date or a time, which the browser empties if only some of its parts are filled in. */
function clock(input: Input, convert = (value: string): string => value): Control {
  return {
    state: () => input.value + String(input.validity.badInput),
    value() {
      if (input.validity.badInput) throw new Error('Fill in every part, or none.');
      return input.value ? convert(input.value) : emptyOf(input);
    },
  };
}

/** Shows a moment in the browser's own zone, and sends it as UTC. */
function datetime(input: Input): Control {
  const stored = new Date(input.value);
  const local = new Date(stored.getTime() - stored.getTimezoneOffset() * 60_000);
  input.value = Number.isNaN(local.getTime()) ? '' : local.toISOString().slice(0, 19);
  Object.assign(input, { defaultValue: input.value, type: 'datetime-local', step: '1' });
  input.after(element('small', {}, `In ${Intl.DateTimeFormat().resolvedOptions().timeZone}. `));
  return clock(input, (value) => new Date(value).toISOString());
}

function file(input: Input): Control {
  const clear = input.parentElement?.querySelector<Input>('[data-clears]');
  return { state: () => input.value + String(clear?.checked), value: () => input.files?.[0] ?? null };
}

function several(input: Input): Control {
  const values = (): string[] =>
    [...(input as unknown as HTMLSelectElement).selectedOptions].map(({ value }) => value);
  return { state: () => JSON.stringify(values()), value: values };
}

function reference(input: Input): Control {
  const picker = new Picker(input);
  return {
    state: () => JSON.stringify(picker.values.map(textOf)),
    value: () => ('many' in input.dataset ? picker.values : (picker.values[0] ?? null)),
  };
}

const CONTROLS: Readonly<Record<string, (input: Input) => Control>> = {
  json,
  clock,
  datetime,
  file,
  several,
  reference,
};

/** Brings a field's control to life, by its `data-kind`. */
export const controlOf = (input: HTMLElement): Control =>
  (CONTROLS[input.dataset.kind ?? ''] ?? text)(input as Input);
