import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { own } from '../common/properties.js';
import { bytes, file } from './binary.js';
import { blankAsNull } from './blank.js';
import { checkOptions } from './check-options.js';
import { boolean, choice, choiceAmong } from './choices.js';
import type { Codec, CodecFactory, CodecSettings } from './codec.js';
import { type Child, dict, json, list, untyped } from './containers.js';
import { customCodec } from './custom.js';
import { date, datetime, time } from './dates.js';
import { decimal } from './decimal.js';
import { duration } from './duration.js';
import { bigint, float, integer } from './numbers.js';
import type { FieldOptions, OptionName, TypeName } from './options.js';
import { email, ip, slug, string, url, uuid } from './text.js';
import { toWire } from './wire.js';

/** One built-in field type. */
interface TypeEntry {
  readonly create: CodecFactory;
  /** The options that it understands, beside those of every field. Any other is reported at start-up. */
  readonly options: readonly OptionName[];
  /** Whether `format` may be a string, such as a date pattern. On any type it may be a function. */
  readonly hasNamedFormats?: boolean;
}

const CHOICES: readonly OptionName[] = ['choices', 'display'];
const BLANK: readonly OptionName[] = ['allowBlank', 'blankAsNull'];
const TEXT: readonly OptionName[] = [...BLANK, 'trim', 'pattern', 'minLength', 'maxLength', ...CHOICES];
const ORDERED: readonly OptionName[] = ['min', 'max', ...CHOICES];

/** The options that bound the number of items in a list. */
export const COUNT_OPTIONS: readonly OptionName[] = ['allowEmpty', 'minLength', 'maxLength'];

/** Every built-in field type. A new one needs its name in `TypeName`, its value in `TypeValues`, and a row here. */
const TYPES: Readonly<Record<TypeName, TypeEntry>> = {
  string: { create: string, options: TEXT },
  email: { create: email, options: TEXT },
  url: { create: url, options: TEXT },
  slug: { create: slug, options: TEXT },
  uuid: { create: uuid, options: [...BLANK, ...CHOICES], hasNamedFormats: true },
  ip: { create: ip, options: TEXT, hasNamedFormats: true },
  integer: { create: integer, options: ORDERED },
  bigint: { create: bigint, options: ORDERED },
  float: { create: float, options: ORDERED },
  decimal: { create: decimal, options: [...ORDERED, 'maxDigits', 'decimalPlaces'], hasNamedFormats: true },
  boolean: { create: boolean, options: CHOICES },
  date: { create: date, options: ORDERED, hasNamedFormats: true },
  time: { create: time, options: ORDERED, hasNamedFormats: true },
  datetime: { create: datetime, options: ORDERED, hasNamedFormats: true },
  duration: { create: duration, options: ORDERED },
  choice: { create: choice, options: [...BLANK, ...CHOICES] },
  json: { create: json, options: [] },
  bytes: { create: bytes, options: ['minLength', 'maxLength'] },
  list: { create: withChild(list), options: ['child', 'distinct', ...COUNT_OPTIONS] },
  dict: { create: withChild(dict), options: ['child', ...COUNT_OPTIONS] },
  file: { create: file, options: ['maxSize', 'contentTypes', 'checkBytes', 'allowEmpty', 'maxLength'] },
  hidden: { create: () => untyped, options: [] },
};

const TYPE_NAMES = Object.keys(TYPES);

/** The options that a field's type understands. It refuses a type that does not exist. */
export function typeOptions({ type = 'choice' }: FieldOptions, place: string): readonly OptionName[] {
  if (typeof type !== 'string') return [];
  checkNames(place, 'type', [type], TYPE_NAMES);
  return TYPES[type].options;
}

/** The codec for a field's options, with its `choices` and its `format` function applied. */
export function createCodec(options: FieldOptions, settings: CodecSettings): Codec {
  const { format, type } = options;
  if (typeof format === 'string' && !(typeof type === 'string' && own(TYPES, type)?.hasNamedFormats)) {
    throw new DeclarationError(
      settings.place,
      'format takes a function here: only dates, times, decimals, uuid and ip have named ones.',
    );
  }
  const codec = options.blankAsNull
    ? blankAsNull(codecOfType({ ...options, allowBlank: true }, settings), options, settings)
    : codecOfType(options, settings);
  if (typeof format !== 'function') return codec;
  return { parse: codec.parse, format: (value, ctx) => toWire(format(value, ctx)), schema: {} };
}

function codecOfType(options: FieldOptions, settings: CodecSettings): Codec {
  const { type, choices, display } = options;
  if (typeof type === 'object') return customCodec(type);
  if (!choices && !display) return type ? TYPES[type].create(options, settings) : untyped;
  if (!type || type === 'choice') return choice(options, settings);
  return choiceAmong(TYPES[type].create(options, settings), options, settings);
}

/** Gives a container the codec of its items, which may be of any type in the table. */
function withChild(
  create: (options: FieldOptions, settings: CodecSettings, child: Child) => Codec,
): CodecFactory {
  return (options, settings) => create(options, settings, childOf(options, settings));
}

function childOf({ child }: FieldOptions, settings: CodecSettings): Child {
  if (!child) return { codec: untyped, allowNull: true };
  const place = `${settings.place} (child)`;
  if (child.serializer) {
    throw new DeclarationError(place, 'a list of objects is written { serializer: () => Dto, many: true }.');
  }
  checkOptions(place, child, ['type', 'format', 'allowNull', 'validators', ...typeOptions(child, place)]);
  return { codec: createCodec(child, { ...settings, place }), allowNull: child.allowNull ?? false };
}
