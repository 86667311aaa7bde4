import { checkNames, DeclarationError, mapAll } from '../common/declaration-error.js';
import { isClass, isList, isRecord } from '../common/type-checks.js';
import { AGGREGATES, type FieldOptions, type OptionName } from './options.js';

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

/** What each option takes. The compiler never sees an annotation in the schema, so this is the only check of one. */
const EXPECTED: Readonly<Record<OptionName, readonly [string, (value: unknown) => boolean]>> = {
  type: [
    'the name of a type, or an object with parse and format',
    (type) =>
      is('string')(type) || (isRecord(type) && is('function')(type.parse) && is('function')(type.format)),
  ],
  source: TEXT_VALUE,
  aggregate: [`one of ${AGGREGATES.join(', ')}`, (value) => AGGREGATES.some((name) => name === value)],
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
  setOnCreate: FUNCTION,
  createOnly: FLAG,
  allowBlank: FLAG,
  blankAsNull: FLAG,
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
  distinct: FLAG,
  allowEmpty: FLAG,
  format: ['a string or a function', either('string', 'function')],
  maxSize: COUNT,
  contentTypes: ['a list', isList],
  checkBytes: FLAG,
  slug: TEXT_VALUE,
  link: ['true or the name of a route', either('boolean', 'string')],
  serializer: THUNK,
  expand: THUNK,
  many: FLAG,
  model: ['a model, such as models.User', (model) => isRecord(model) && 'delegate' in model],
  where: FUNCTION,
  orderBy: ['a field name, a Prisma orderBy, or a list of them', either('string', 'object')],
  take: ['a whole number above 0', (value) => Number.isSafeInteger(value) && Number(value) > 0],
  writeAs: ["'key'", (value) => value === 'key'],
  owned: FLAG,
  onOmit: [
    "'delete', 'detach' or 'keep'",
    (value) => value === 'delete' || value === 'detach' || value === 'keep',
  ],
  allowCreate: FLAG,
  allowUpdate: FLAG,
  permissions: ['a list, as in [IsAuthor]', isList],
};

/** Refuses an option that is unknown, of the wrong kind, or, where `allowed` is given, without effect here. */
export function checkOptions(place: string, options: FieldOptions, allowed?: readonly OptionName[]): void {
  const names = Object.keys(options) as OptionName[];
  mapAll(names, (name) => {
    if (!Object.hasOwn(EXPECTED, name)) checkNames(place, 'option', [name], Object.keys(EXPECTED));
    const value = options[name];
    if (value === undefined) return;
    const [expected, accepts] = EXPECTED[name];
    if (!accepts(value)) throw new DeclarationError(place, `option '${name}' takes ${expected}.`);
    if (allowed && !allowed.includes(name)) {
      const kind = typeof options.type === 'string' ? `a field of type '${options.type}'` : 'this field';
      throw new DeclarationError(place, `option '${name}' does nothing on ${kind}. Remove it.`);
    }
  });
}
