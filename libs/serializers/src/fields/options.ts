import type { SerializerContext } from '../common/context.js';
import type { FieldMessages } from '../common/messages.js';
import type { Class, MaybePromise } from '../common/types.js';
import type { Model } from '../schema/model.js';
import type { Where } from '../schema/model.types.js';
import type { FieldType } from './field-type.js';

export type TypeName =
  | 'string'
  | 'email'
  | 'url'
  | 'slug'
  | 'uuid'
  | 'ip'
  | 'integer'
  | 'bigint'
  | 'float'
  | 'decimal'
  | 'boolean'
  | 'date'
  | 'time'
  | 'datetime'
  | 'duration'
  | 'choice'
  | 'json'
  | 'bytes'
  | 'list'
  | 'dict'
  | 'file'
  | 'hidden';

/** Refuses a value by throwing a `ValidationError`, or by returning false. */
export interface Validator<T = unknown> {
  validate(value: T, ctx: SerializerContext): unknown;
}

/** A function, an object, or a class whose dependencies are injected. */
export type ValidatorOption<T = unknown> = Validator<T>['validate'] | Validator<T> | Class<Validator<T>>;

type ChoiceValue = string | number | boolean;
export type Choice = ChoiceValue | readonly [value: ChoiceValue, label: string];

type Direction = 'asc' | 'desc';
interface PrismaOrder {
  readonly [field: string]: Direction | 'first' | 'last' | PrismaOrder;
}

/** `'title'`, `'-album.title'` or Prisma's own `{ title: 'asc' }`, or a list of them. */
export type OrderBy = string | PrismaOrder | readonly (string | PrismaOrder)[];

/**
 * Returns a DTO class. Its return type is left open because the compiler would otherwise
 * have to resolve it, which it cannot do for two classes that nest each other (TS2506).
 */
export type DtoThunk = () => void;

type Bound = number | bigint | string | Date;

export interface FieldOptions<Value = unknown> {
  readonly type?: TypeName | FieldType;
  /** Where the value is: another field's name, a dotted path, or `'*'` for the whole object. */
  readonly source?: string;
  readonly readOnly?: boolean;
  readonly writeOnly?: boolean;
  readonly required?: boolean;
  /** The value of a field that was not sent, or a function of `ctx` that gives it. Not used under PATCH. */
  readonly default?: ((ctx: SerializerContext) => unknown) | object | ChoiceValue | bigint | null;
  readonly allowNull?: boolean;
  readonly validators?: readonly ValidatorOption<Value>[];
  readonly errorMessages?: FieldMessages;
  readonly label?: string;
  readonly helpText?: string;
  /** When it gives false, the field is neither shown nor read. */
  readonly visible?: (ctx: SerializerContext) => unknown;

  readonly allowBlank?: boolean;
  readonly blankAsNull?: boolean;
  readonly trim?: boolean;
  readonly pattern?: string | RegExp;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly min?: Bound;
  readonly max?: Bound;
  readonly maxDigits?: number;
  readonly decimalPlaces?: number;
  /** Values, `[value, label]` pairs, or a TypeScript enum. */
  readonly choices?: readonly Choice[] | Readonly<Record<string, string | number>>;
  /** Shows the label of the choice in place of its value. */
  readonly display?: boolean;
  /** The items of a `list` or the values of a `dict`. */
  readonly child?: FieldOptions;
  readonly allowEmpty?: boolean;
  /** `'%d/%m/%Y'` for dates and times, `'hex'` or `'urn'` for a UUID, `'ipv4'` or `'ipv6'`, or a function. */
  readonly format?: string | { format(value: Value, ctx: SerializerContext): unknown }['format'];
  /** The most bytes in a file. */
  readonly maxSize?: number;
  /** The media types that a file may have, such as `'image/*'`. */
  readonly contentTypes?: readonly string[];

  /** Stands for a related row by this column of it. */
  readonly slug?: string;
  /** Stands for a related row by its link: to the model's detail route, or to the route named. */
  readonly link?: boolean | string;
  readonly serializer?: DtoThunk;
  readonly expand?: DtoThunk;
  /** For a field with no relation behind it: whether it holds a list. */
  readonly many?: boolean;
  /** For a field with no relation behind it: the model whose rows it stands for. */
  readonly model?: Model;
  /** Bounds the rows that the relation shows and accepts. */
  readonly where?: (ctx: SerializerContext) => MaybePromise<Where>;
  readonly orderBy?: OrderBy;
  /** Beside `serializer`: read as a nested object, written as a key. */
  readonly writeAs?: 'key';
  /** Whether nested rows belong to this parent alone. By default, those of a one-to-many or one-to-one do. */
  readonly owned?: boolean;
  /** What becomes of the rows left out of a list that was sent. */
  readonly onOmit?: 'delete' | 'detach' | 'keep';
  /** Lets a nested item without a key create a shared row. */
  readonly allowCreate?: boolean;
  /** Lets a nested item with a key change a shared row. */
  readonly allowUpdate?: boolean;
}

/** The name of a field option. */
export type OptionName = keyof FieldOptions;
