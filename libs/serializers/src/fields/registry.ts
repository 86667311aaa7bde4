import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { placeErrors, ValidationError } from '../common/errors.js';
import { isClass, isList, isRecord } from '../common/type-checks.js';
import { bytes, file } from './binary.js';
import { boolean, choice } from './choices.js';
import {
  type Codec,
  type CodecFactory,
  type CodecSettings,
  Failure,
  type FieldType,
  refine,
} from './codec.js';
import { type Child, dict, json, list, untyped } from './containers.js';
import { date, datetime, time } from './dates.js';
import { decimal } from './decimal.js';
import { duration } from './duration.js';
import { bigint, float, integer } from './numbers.js';
import type { FieldOptions, TypeName } from './options.js';
import { email, ip, slug, string, url, uuid } from './text.js';
import { toText, toWire } from './wire.js';

type OptionName = keyof FieldOptions;

const TEXT: readonly OptionName[] = ['allowBlank', 'trim', 'pattern', 'minLength', 'maxLength'];
const BOUNDS: readonly OptionName[] = ['min', 'max'];
const CHOICE: readonly OptionName[] = ['choices', 'display', 'allowBlank'];
export const COUNT_OPTIONS: readonly OptionName[] = ['allowEmpty', 'minLength', 'maxLength'];

function childOf({ child }: FieldOptions, settings: CodecSettings): Child {
  if (!child) return { codec: untyped, allowNull: true };
  const place = `${settings.place} (child)`;
  if (child.serializer) {
    throw new DeclarationError(place, 'a list of objects is written { serializer: () => Dto, many: true }.');
  }
  checkOptions(place, child, ['type', 'format', 'allowNull', 'validators', ...typeOptions(child, place)]);
  return { codec: createCodec(child, { ...settings, place }), allowNull: child.allowNull ?? false };
}

const TYPES: Readonly<Record<TypeName, readonly [CodecFactory, readonly OptionName[]]>> = {
  string: [string, TEXT],
  email: [email, TEXT],
  url: [url, TEXT],
  slug: [slug, TEXT],
  uuid: [uuid, ['allowBlank']],
  ip: [ip, TEXT],
  integer: [integer, BOUNDS],
  bigint: [bigint, BOUNDS],
  float: [float, BOUNDS],
  decimal: [decimal, [...BOUNDS, 'maxDigits', 'decimalPlaces']],
  boolean: [boolean, []],
  date: [date, BOUNDS],
  time: [time, BOUNDS],
  datetime: [datetime, BOUNDS],
  duration: [duration, BOUNDS],
  choice: [choice, CHOICE],
  json: [json, []],
  bytes: [bytes, ['minLength', 'maxLength']],
  list: [
    (options, settings) => list(options, settings, childOf(options, settings)),
    ['child', ...COUNT_OPTIONS],
  ],
  dict: [
    (options, settings) => dict(options, settings, childOf(options, settings)),
    ['child', ...COUNT_OPTIONS],
  ],
  file: [file, ['maxSize', 'contentTypes', 'allowEmpty', 'maxLength']],
  hidden: [() => untyped, []],
};

const TYPE_NAMES = Object.keys(TYPES);
const FORMATTED: readonly unknown[] = ['date', 'time', 'datetime', 'uuid', 'ip'];
const UNCHOOSABLE: readonly unknown[] = ['list', 'dict', 'json', 'file', 'bytes', 'hidden'];

/** The options that the field's type understands. */
export function typeOptions({ type }: FieldOptions, place: string): readonly OptionName[] {
  if (type === undefined) return CHOICE;
  if (typeof type !== 'string') return [];
  checkNames(place, 'type', [type], TYPE_NAMES);
  return UNCHOOSABLE.includes(type) ? TYPES[type][1] : [...TYPES[type][1], 'choices', 'display'];
}

const is = (kind: string) => (value: unknown) => typeof value === kind;
const either =
  (...kinds: string[]) =>
  (value: unknown) =>
    kinds.includes(typeof value);
const FLAG = ['true or false', is('boolean')] as const;
const TEXT_VALUE = ['a string', is('string')] as const;
const COUNT = [
  'a whole number',
  (value: unknown) => Number.isInteger(value) && (value as number) >= 0,
] as const;
const FUNCTION = ['a function', is('function')] as const;
const THUNK = [
  'a function that returns the class, as in () => UserDto',
  (value: unknown) => typeof value === 'function' && !isClass(value),
] as const;
const ANY = ['', () => true] as const;

/** What each option takes. Annotations in the schema are not compiled, so this is their only check. */
const EXPECTED: Readonly<Record<OptionName, readonly [string, (value: unknown) => boolean]>> = {
  type: [
    'the name of a type, or an object with parse and format',
    (type) =>
      is('string')(type) || (isRecord(type) && is('function')(type.parse) && is('function')(type.format)),
  ],
  source: TEXT_VALUE,
  readOnly: FLAG,
  writeOnly: FLAG,
  required: FLAG,
  default: ANY,
  allowNull: FLAG,
  validators: ['a list', isList],
  errorMessages: ['an object of messages by code', isRecord],
  label: TEXT_VALUE,
  helpText: TEXT_VALUE,
  visible: FUNCTION,
  allowBlank: FLAG,
  trim: FLAG,
  pattern: ['a string or a regular expression', either('string', 'object')],
  minLength: COUNT,
  maxLength: COUNT,
  min: ANY,
  max: ANY,
  maxDigits: COUNT,
  decimalPlaces: COUNT,
  choices: ['a list or an enum', is('object')],
  display: FLAG,
  child: ['an object of field options', isRecord],
  allowEmpty: FLAG,
  format: ['a string or a function', either('string', 'function')],
  maxSize: COUNT,
  contentTypes: ['a list', isList],
  slug: TEXT_VALUE,
  link: ['true or the name of a route', either('boolean', 'string')],
  serializer: THUNK,
  expand: THUNK,
  many: FLAG,
  model: ['a model, such as models.User', (model) => isRecord(model) && 'delegate' in model],
  where: FUNCTION,
  orderBy: ['a field name, a Prisma orderBy, or a list of them', either('string', 'object')],
  writeAs: ["'key'", (value) => value === 'key'],
  owned: FLAG,
  onOmit: [
    "'delete', 'detach' or 'keep'",
    (value) => value === 'delete' || value === 'detach' || value === 'keep',
  ],
  allowCreate: FLAG,
  allowUpdate: FLAG,
};

const OPTION_NAMES = Object.keys(EXPECTED);

/** Refuses an option that is unknown, of the wrong kind, or, where `allowed` is given, without effect here. */
export function checkOptions(place: string, options: FieldOptions, allowed?: readonly OptionName[]): void {
  const names = Object.keys(options) as OptionName[];
  checkNames(place, 'option', names, OPTION_NAMES);
  for (const name of names) {
    const value = options[name];
    if (value === undefined) continue;
    const [expected, accepts] = EXPECTED[name];
    if (!accepts(value)) throw new DeclarationError(place, `option '${name}' takes ${expected}.`);
    if (allowed && !allowed.includes(name)) {
      const kind = typeof options.type === 'string' ? `a field of type '${options.type}'` : 'this field';
      throw new DeclarationError(place, `option '${name}' does nothing on ${kind}. Remove it.`);
    }
  }
}

export function toFailure(error: unknown): Failure {
  if (!(error instanceof ValidationError)) throw error;
  return new Failure(placeErrors(error.detail, error.code).map(({ path, detail }) => ({ ...detail, path })));
}

function customCodec(type: FieldType): Codec {
  return {
    parse(input, ctx) {
      try {
        return type.parse(input, ctx);
      } catch (error) {
        return toFailure(error);
      }
    },
    format: (value, ctx) => toWire(type.format(value, ctx)),
    schema: type.schema ?? {},
  };
}

function plainCodec(options: FieldOptions, settings: CodecSettings): Codec {
  const { type, choices, display } = options;
  if (typeof type === 'object') return customCodec(type);
  if (!choices && !display) return type ? TYPES[type][0](options, settings) : untyped;
  if (!type || type === 'choice') return choice(options, settings);
  // Choices are written as they are on the wire, so the type still has to make a value of the one chosen.
  const typed = TYPES[type][0](options, settings);
  const chosen = choice(options, settings, (given) => {
    // No type that takes choices reads ctx.
    const value = typed.verbatim ? undefined : typed.parse(given, undefined as never, false);
    return value === undefined || value instanceof Failure
      ? given
      : toText(typed.format(value, undefined as never));
  });
  return {
    ...refine(chosen, (value, ctx) => typed.parse(value, ctx, false)),
    format: (value, ctx) => chosen.format(toText(typed.format(value, ctx)), ctx),
  };
}

export function createCodec(options: FieldOptions, settings: CodecSettings): Codec {
  const { format, type } = options;
  if (typeof format === 'string' && !FORMATTED.includes(type)) {
    throw new DeclarationError(
      settings.place,
      'format takes a function here: only dates, times, uuid and ip have named ones.',
    );
  }
  const codec = plainCodec(options, settings);
  if (typeof format !== 'function') return codec;
  return { parse: codec.parse, format: (value, ctx) => toWire(format(value, ctx)), schema: {} };
}
