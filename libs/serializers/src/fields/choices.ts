import { DeclarationError } from '../common/declaration-error.js';
import { quote } from '../common/messages.js';
import { isList } from '../common/objects.js';
import { type CodecFactory, fail } from './codec.js';
import type { FieldOptions } from './options.js';
import { toText, toWire } from './wire.js';

export interface LabelledChoice {
  readonly value: string | number | boolean;
  readonly label: string;
}

export function choicesOf({ choices = [] }: FieldOptions): LabelledChoice[] {
  if (isList(choices)) {
    return choices.map((choice) =>
      typeof choice === 'object'
        ? { value: choice[0], label: choice[1] }
        : { value: choice, label: String(choice) },
    );
  }
  // A numeric enum also maps each number back to its name.
  return Object.entries(choices)
    .filter(([label]) => Number.isNaN(Number(label)))
    .map(([label, value]) => ({ value, label }));
}

export const choice: CodecFactory = (options, { place }) => {
  const choices = choicesOf(options);
  if (!choices.length)
    throw new DeclarationError(place, "has no choices. Add some, as in choices: ['a', 'b'].");
  const byText = new Map(choices.map((entry) => [String(entry.value), entry]));
  const values = [...choices.map(({ value }) => value), ...(options.allowBlank ? [''] : [])];
  const kinds = new Set(values.map((value) => (Number.isInteger(value) ? 'integer' : typeof value)));
  return {
    parse(input) {
      if (input === '' && options.allowBlank) return '';
      const found = typeof input === 'object' ? undefined : byText.get(toText(input));
      return found ? found.value : fail('invalid_choice', { input: quote(input) });
    },
    format: options.display
      ? (value) => byText.get(toText(value))?.label ?? toText(value)
      : (value) => byText.get(toText(value))?.value ?? toWire(value),
    schema: options.display
      ? { type: 'string' }
      : { ...(kinds.size === 1 && { type: [...kinds][0] }), enum: values },
  };
};

const WORDS = new Map<string, boolean>([
  ...['true', 't', 'yes', 'y', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'f', 'no', 'n', 'off', '0'].map((word) => [word, false] as const),
]);

function wordOf(input: unknown): string {
  return typeof input === 'string' || typeof input === 'number' ? String(input).toLowerCase() : '?';
}

export const boolean: CodecFactory = ({ allowNull }) => ({
  parse(input) {
    if (typeof input === 'boolean') return input;
    const word = wordOf(input);
    if (allowNull && (word === '' || word === 'null')) return null;
    return WORDS.get(word) ?? fail('invalid.boolean');
  },
  format: (value) => WORDS.get(wordOf(value)) ?? Boolean(value),
  verbatim: 'boolean',
  schema: { type: 'boolean' },
});
