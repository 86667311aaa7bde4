import type { SerializerContext } from '../common/context.js';
import type { FieldMessages } from '../common/messages.js';
import type { PermissionOption } from '../common/permission.js';
import type { Class, MaybePromise } from '../common/types.js';
import type { Model } from '../schema/model.js';
import type { Where } from '../schema/model.types.js';
import type { FieldType } from './field-type.js';

/** The name of a built-in field type. */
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

/**
 * Checks a value, and refuses it by throwing a `ValidationError` or by returning false. A class that implements it
 * has its dependencies injected.
 *
 * @example
 * @Injectable()
 * class NotReserved implements Validator<string> {
 *   validate(name: string): void {
 *     if (name === 'admin') throw new ValidationError('This name is reserved.', 'reserved');
 *   }
 * }
 */
export interface Validator<T = unknown> {
  /** Checks one value, and may be async. It is not called for null, blank text or a default. */
  validate(value: T, ctx: SerializerContext): unknown;
}

/** A validator as a function, as an object, or as a class whose dependencies are injected. */
export type ValidatorOption<T = unknown> = Validator<T>['validate'] | Validator<T> | Class<Validator<T>>;

type ChoiceValue = string | number | boolean;
/** One of `choices`: a value, or a value with its label. */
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

/** What a field can work out over the rows of a relation. */
export const AGGREGATES = ['count', 'exists', 'sum', 'avg', 'min', 'max'] as const;
export type Aggregate = (typeof AGGREGATES)[number];

/** The module's `formats`. A field's own `format` wins, and with `'iso-8601'` or `'string'` gets the usual one back. */
export interface Formats {
  /** A pattern such as `'%Y-%m-%d %H:%M:%S'`, in the module's `timeZone`. */
  readonly datetime?: string | undefined;
  /** A pattern such as `'%d/%m/%Y'`. */
  readonly date?: string | undefined;
  /** A pattern such as `'%H:%M'`. */
  readonly time?: string | undefined;
  /** `'number'` writes decimals as JSON numbers, which keep only about 15 digits. */
  readonly decimal?: 'string' | 'number' | undefined;
}

/** A `min` or a `max`. */
type Bound = number | bigint | string | Date;

/**
 * The options of a field. They are the same in the schema's `/// @serializer({...})`, in `extra` and in
 * `@SerializerField`, and later ones in that order win. An option that does nothing on its field stops the app at
 * start-up.
 *
 * @example
 * const username: FieldOptions = { minLength: 3, pattern: '^[a-z]+$', helpText: 'The name to sign in with.' };
 */
export interface FieldOptions<Value = unknown, Formatted = Value> {
  /**
   * How the value is parsed and shown: a built-in type such as `'email'`, or a `FieldType` of your own. A field with
   * a column takes its type from that by default.
   */
  readonly type?: TypeName | FieldType;
  /**
   * Where the value is: the name of a column or relation, a dotted path, or `'*'` for the whole object. The default
   * is the field's own name. A path makes the field read-only, unless it says `readOnly: false`.
   *
   * @example
   * class UserDto extends ModelSerializer(models.User, { fields: ['id'] }) {
   *   @SerializerField({ source: 'department.title' }) readonly departmentTitle!: string | null;
   * }
   */
  readonly source?: string;
  /**
   * Shows a figure over the rows of the to-many relation in `source`, within their scope and the field's `where`.
   * For any but `count` and `exists`, the source goes on to a column.
   *
   * @example
   * class UserDto extends ModelSerializer(models.User, { fields: ['id'] }) {
   *   @SerializerField({ source: 'posts', aggregate: 'count' }) readonly postCount!: number;
   *   @SerializerField({ source: 'posts.views', aggregate: 'sum' }) readonly views!: string;
   * }
   */
  readonly aggregate?: Aggregate;
  /**
   * Shows the field and ignores it in input. Generated keys and `@updatedAt` columns are read-only unless this is
   * false.
   */
  readonly readOnly?: boolean;
  /**
   * Takes the field in input and never shows it. False shows a column that the schema hides, or that is named like a
   * secret.
   */
  readonly writeOnly?: boolean;
  /**
   * Whether input must have the field. By default it must, unless its column is optional or it has a default. A
   * partial update requires nothing.
   */
  readonly required?: boolean;
  /**
   * The value of a field that was not sent, or a function of `ctx` that gives it and may be async. A partial update
   * does not use it.
   *
   * @example
   * class SearchDto {
   *   @SerializerField({ type: 'integer', default: 1 }) page!: number;
   *   @SerializerField({ type: 'string', default: (ctx) => ctx.locale }) language!: string;
   * }
   */
  readonly default?: ((ctx: SerializerContext) => unknown) | object | ChoiceValue | bigint | null;
  /** Whether input may be null. By default it may where the column is optional. It does not allow blank text. */
  readonly allowNull?: boolean;
  /**
   * Further checks of the parsed value, each a function `(value, ctx)` or a `Validator`. One refuses by throwing a
   * `ValidationError` or by returning false. All of them run.
   *
   * @example
   * class OrderDto {
   *   @SerializerField({ type: 'integer', validators: [(count) => count % 6 === 0] }) eggs!: number;
   * }
   */
  readonly validators?: readonly ValidatorOption<Value>[];
  /**
   * Replaces this field's messages by error code, as in `{ max_length: 'At most {max}.' }`. A message may be an
   * object by locale.
   */
  readonly errorMessages?: FieldMessages;
  /** The field's name for people, in OpenAPI, OPTIONS and the browsable API. */
  readonly label?: string;
  /**
   * Describes the field in OpenAPI, OPTIONS and the browsable API. The default is its `///` comment in the schema.
   */
  readonly helpText?: string;
  /**
   * Decides for each request whether the field exists. Where it gives false, the field is neither shown nor taken.
   * It cannot be async.
   *
   * @example
   * class UserDto extends ModelSerializer(models.User, {
   *   fields: ['id', 'age'],
   *   extra: { age: { visible: (ctx) => ctx.user !== undefined } },
   * }) {}
   */
  readonly visible?: (ctx: SerializerContext) => unknown;
  /**
   * Has the server set the field, once, when its row is created. It is shown, and input for it is ignored.
   * The function may be async, and for a relation it gives a row or a key.
   *
   * @example
   * class PostDto extends ModelSerializer(models.Post, {
   *   fields: ['slug', 'title', 'author'],
   *   extra: { author: { setOnCreate: currentUser } },
   * }) {}
   */
  readonly setOnCreate?: (ctx: SerializerContext) => unknown;
  /** Takes the field only when its row is created. An update may leave it out or repeat it, and another value is a 400. */
  readonly createOnly?: boolean;

  /** Whether text may be empty. By default it may where the column is optional or has the default `""`. */
  readonly allowBlank?: boolean;
  /**
   * Takes blank text as null. An optional unique column needs it, since two blanks clash and two nulls do not. The
   * field must allow null.
   */
  readonly blankAsNull?: boolean;
  /** Whether the space around text is removed. The default is true. Turn it off for a password. */
  readonly trim?: boolean;
  /** A regular expression that text must match. It may match anywhere, so anchor it with `^` and `$`. */
  readonly pattern?: string | RegExp;
  /** The fewest characters in text, bytes in binary data, or items in a list, a dict or a to-many relation. */
  readonly minLength?: number;
  /**
   * The most characters in text or a file's name, bytes in binary data, or items in a list, a dict or a to-many
   * relation. `@db.VarChar(n)` implies it.
   */
  readonly maxLength?: number;
  /** The least number, date, time or duration, written as a client would write it: `0`, `'2024-01-01'`. */
  readonly min?: Bound;
  /** The greatest number, date, time or duration, written as a client would write it: `100`, `'18:00'`. */
  readonly max?: Bound;
  /** The most digits in a decimal, counting those after the point. `@db.Decimal(p, s)` implies it. */
  readonly maxDigits?: number;
  /**
   * The most digits after a decimal's point in input, and the number of them in output. Input is refused, never
   * rounded.
   */
  readonly decimalPlaces?: number;
  /** The only values that are taken: a list of values, a list of `[value, label]` pairs, or a TypeScript enum. */
  readonly choices?: readonly Choice[] | Readonly<Record<string, string | number>>;
  /** Shows the label of the choice in place of its value, and makes the field read-only. */
  readonly display?: boolean;
  /** The options of a `list`'s items or a `dict`'s values, as in `child: { type: 'integer', min: 0 }`. */
  readonly child?: FieldOptions;
  /** Makes a `list` a set: an item that repeats an earlier one is dropped. With `child: { choices }` it is a set of choices. */
  readonly distinct?: boolean;
  /**
   * Whether a list, a dict or a to-many relation may have no items, which is the default; or a file no bytes, which
   * is not.
   */
  readonly allowEmpty?: boolean;
  /**
   * How the value is written: a pattern such as `'%d/%m/%Y'` for dates and times, `'hex'` or `'urn'` for a UUID,
   * `'number'` for a decimal, or on any type a function `(value, ctx)`. On a relation, the function is given each related
   * row, and the field is read-only. For an IP address, `'ipv4'` or `'ipv6'` takes only that version.
   */
  readonly format?: string | { format(value: Formatted, ctx: SerializerContext): unknown }['format'];
  /** The most bytes in a file. The default is the module's `limits.fileSize`. */
  readonly maxSize?: number;
  /**
   * The media types that a file may have, such as `'image/png'` or `'image/*'`. They are compared with what the
   * client claims, or under `checkBytes` with what the file is.
   */
  readonly contentTypes?: readonly string[];
  /** Tells a file's type from its first bytes, whatever the client claims. The `Upload` then has that type. */
  readonly checkBytes?: boolean;

  /** Shows and takes a related row as this column of it, in place of its key: `slug: 'username'`. */
  readonly slug?: string;
  /**
   * Shows and takes a related row as a link. True is the detail route of its model's viewset, and a string names
   * another route.
   */
  readonly link?: boolean | string;
  /**
   * Nests the related rows as objects of this DTO. Unless the field is read-only, they are written with their
   * parent.
   *
   * @example
   * class CommentDto extends ModelSerializer(models.Comment, { fields: ['id', 'text'] }) {}
   *
   * class PostDto extends ModelSerializer(models.Post, {
   *   fields: ['title', 'comments'],
   *   extra: { comments: { serializer: () => CommentDto } },
   * }) {}
   */
  readonly serializer?: DtoThunk;
  /**
   * Shows a related row as a reference, and as an object of this DTO when the request's `?expand=` names the field.
   */
  readonly expand?: DtoThunk;
  /** Whether a field with `serializer` or `model` holds a list. For a relation, the schema says so already. */
  readonly many?: boolean;
  /** For a field with no relation behind it: the model whose rows it names, by key, `slug` or `link`. */
  readonly model?: Model;
  /**
   * Gives a Prisma `where` that bounds the rows which the relation shows and takes. It may be async. A to-one
   * outside it is shown as null.
   */
  readonly where?: (ctx: SerializerContext) => MaybePromise<Where>;
  /**
   * The order of a to-many relation: `'title'`, `'-author.username'`, Prisma's own form, or a list of them. The key
   * breaks ties.
   */
  readonly orderBy?: OrderBy;
  /**
   * Shows only the first rows of a to-many relation, in the order of `orderBy`, and reads little more than those. The
   * field is then read-only.
   */
  readonly take?: number;
  /** Beside `serializer`: output is the nested object, and input is only the row's key. */
  readonly writeAs?: 'key';
  /**
   * Whether nested rows belong to this parent alone, so that a write creates, changes and removes them. By default
   * those of a one-to-many or a one-to-one do.
   */
  readonly owned?: boolean;
  /**
   * What becomes of the related rows that a write leaves out. By default they are detached. Where their link to the
   * parent is required, owned rows are deleted and other writes are refused.
   */
  readonly onOmit?: 'delete' | 'detach' | 'keep';
  /**
   * Lets a nested item without a key create a shared row, which is one of a many-to-one or a many-to-many. Beside `slug`,
   * a slug that names no row creates one.
   */
  readonly allowCreate?: boolean;
  /** Lets a nested item with a key change a shared row, which is one of a many-to-one or a many-to-many. */
  readonly allowUpdate?: boolean;
  /**
   * Who may change the related rows through this field. They are asked for each row that a write changes, moves or
   * removes, and not for one that is sent back unchanged. They run inside the transaction, so query through `ctx.db`.
   */
  readonly permissions?: readonly PermissionOption[];
}

/** The name of a field option. */
export type OptionName = keyof FieldOptions;
