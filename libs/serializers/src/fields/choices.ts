import { DeclarationError } from '../common/declaration-error.js';
import { quote } from '../common/messages.js';
import { isList } from '../common/type-checks.js';
import { type Codec, type CodecFactory, type CodecSettings, fail, Failure, refine } from './codec.js';
import type { FieldOptions } from './options.js';
import { toText, toWire } from './wire.js';

interface LabelledChoice {
  readonly value: string | number | boolean;
  readonly label: string;
}

/** The `choices` of a field, from any of the forms that the option takes. */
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

/**
 * One of the field's `choices`. `onWire` respells a choice as its type writes it, such as 1.5 as '1.50'. Input may
 * use either spelling.
 */
export function choice(
  options: FieldOptions,
  { place }: CodecSettings,
  onWire = (value: LabelledChoice['value']) => value,
): Codec<LabelledChoice['value']> {
  const declared = choicesOf(options);
  const choices = declared.map(({ value, label }) => ({ value: onWire(value), label }));
  if (!choices.length)
    throw new DeclarationError(place, "has no choices. Add some, as in choices: ['a', 'b'].");
  const byText = new Map(
    [...declared, ...choices].map(({ value }, index) => [String(value), choices[index % choices.length]]),
  );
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
}

/** Narrows another type to `choices`. They are written as on the wire, so that type still parses the one chosen. */
export function choiceAmong(typed: Codec, options: FieldOptions, settings: CodecSettings): Codec {
  // No type that takes choices reads ctx, and there is none at start-up.
  const noContext = undefined as never;
  const chosen = choice(options, settings, (given) => {
    if (typed.verbatim) return given;
    const value = typed.parse(given, noContext, false);
    return value instanceof Failure ? given : toText(typed.format(value, noContext));
  });
  return {
    ...refine(chosen, (value, ctx) => typed.parse(value, ctx, false)),
    format: (value, ctx) => chosen.format(toText(typed.format(value, ctx)), ctx),
  };
}

const meaning = (value: boolean | null, words: string) =>
  words.split(' ').map((word) => [word, value] as const);

const WORDS = new Map<unknown, boolean | null>([
  ...meaning(true, 'true True TRUE t T yes Yes YES y Y on On ON 1'),
  ...meaning(false, 'false False FALSE f F no No NO n N off Off OFF 0'),
  ...meaning(null, 'null Null NULL'),
  ['', null],
  [1, true],
  [0, false],
]);

/** True or false, which forms and query strings spell in many ways. */
export const boolean: CodecFactory<boolean | null> = ({ allowNull }) => ({
  parse(input) {
    if (typeof input === 'boolean') return input;
    const value = WORDS.get(typeof input === 'string' ? input.trim() : input);
    return value === null && allowNull ? null : (value ?? fail('invalid.boolean'));
  },
  format: (value) => WORDS.get(value) ?? Boolean(value),
  verbatim: 'boolean',
  schema: { type: 'boolean' },
});
