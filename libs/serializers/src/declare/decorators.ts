import 'reflect-metadata';
import { cached } from '../common/cache.js';
import type { SerializerContext } from '../common/context.js';
import { checkNames, DeclarationError } from '../common/declaration-error.js';
import type { MaybePromise, Row } from '../common/types.js';
import type { FieldType } from '../fields/field-type.js';
import type { FieldOptions } from '../fields/options.js';
import type { TypeValues } from '../fields/values.js';
import type {
  NameMistake,
  NamesOf,
  SelectMistake,
  SourceHints,
  SourceMistake,
  TypesOfDto,
  Unless,
} from './checks.types.js';
import {
  type Declaration,
  declarationOf,
  type Hook,
  type LinkOptions,
  type Member,
  UniqueTogether,
} from './registry.js';

/** A decorator that checks its argument against the class, which it first meets when it is applied. */
type Selecting<Select> = <Dto extends object>(
  target: Dto & Unless<[TypesOfDto<Dto>] extends [never] ? never : SelectMistake<TypesOfDto<Dto>, Select>>,
  key: string,
  descriptor: PropertyDescriptor,
) => void;

// These two take the class from the call that gives them, so that an editor can offer its names among the arguments.

type Sourcing<Source, Dto> = (
  target: Dto &
    NoInfer<Unless<[TypesOfDto<Dto>] extends [never] ? never : SourceMistake<TypesOfDto<Dto>, Source>>>,
  key: string,
) => void;

type Naming<Name extends string, Dto> = (
  target: Dto & NoInfer<Unless<NameMistake<Dto, Name>>>,
  key: string,
  descriptor: PropertyDescriptor,
) => void;

type ValueOfType<Type> =
  Type extends FieldType<infer Value> ? Value : Type extends keyof TypeValues ? TypeValues[Type] : never;

/** One option with another type. Unlike a new property of the same name, it keeps the option's doc comment. */
type Narrowed<Options, Name extends keyof Options, Value> = {
  readonly [Key in keyof Pick<Options, Name>]: Value;
};

const NOT_A_MEMBER =
  'decorate members that are not static, with "experimentalDecorators" on in tsconfig.json.';

/** Has `record` note a member in its class's declaration. What it throws is kept there too, for the start-up report. */
function addTo(
  target: object | undefined,
  key: string | symbol | object,
  record: (declaration: Declaration, key: string) => void,
): void {
  // A standard decorator is not told its class, so there is nowhere to keep this one.
  if (!target || typeof key === 'object') throw new DeclarationError('A DTO', NOT_A_MEMBER);
  const dto = typeof target === 'function' ? target : target.constructor;
  const declaration = declarationOf(dto);
  try {
    if (dto === target || typeof key !== 'string')
      throw new DeclarationError(`${dto.name}.${String(key)}`, NOT_A_MEMBER);
    record(declaration, key);
  } catch (error) {
    declaration.mistakes.push(error);
  }
}

function member(describe: (target: object, key: string) => Member) {
  return (target: object, key: string): void => {
    addTo(target, key, ({ members }, name) => members.set(name, describe(target, name)));
  };
}

function hook(described: Hook, options: object = {}, known: readonly string[] = []) {
  return (target: object, key: string | symbol): void => {
    addTo(target, key, ({ hooks }, name) => {
      cached(hooks, name, () => []).push(described);
      checkNames(`${target.constructor.name}.${name}`, 'option', Object.keys(options), known);
    });
  };
}

/**
 * Declares a field on a member, or refines the model's field of the same name. Without a column it needs a `type`,
 * unless the member is a plain `string` or `boolean`.
 *
 * @example
 * class BookingDto {
 *   @SerializerField({ type: 'email' }) email!: string;
 *   @SerializerField({ type: 'date', min: '2024-01-01' }) day!: Date;
 *   @SerializerField({ choices: ['single', 'double'], default: 'single' }) room!: string;
 * }
 */
export function SerializerField<
  const Source extends string = string,
  Type extends FieldOptions['type'] = undefined,
  Value = ValueOfType<Type>,
  Dto = unknown,
>(
  options: Omit<FieldOptions<Value>, 'type'> &
    Narrowed<FieldOptions, 'source', Source | NoInfer<SourceHints<TypesOfDto<Dto>>>> &
    Narrowed<FieldOptions, 'type', Type> = {},
): Sourcing<Source, Dto> {
  return member((target, key) => ({
    kind: 'field',
    options,
    designType: Reflect.getMetadata('design:type', target, key),
  })) as Sourcing<Source, Dto>;
}

type OutputOption =
  | 'type'
  | 'allowNull'
  | 'label'
  | 'helpText'
  | 'visible'
  | 'decimalPlaces'
  | 'choices'
  | 'display'
  | 'child'
  | 'format'
  | 'serializer'
  | 'many';

/** The options of `@MethodField`. Those that it shares with other fields format and describe its result. */
export interface MethodFieldOptions<Select> extends Pick<FieldOptions, OutputOption> {
  /**
   * What the method reads, as a Prisma `select`. It is loaded for all rows at once. Without it, the row has every
   * column. A function of `ctx` may give it, and may be async.
   */
  readonly select?: Select | ((ctx: SerializerContext) => MaybePromise<Select>);
  /** Calls the method once for a response, with `(rows, ctx)`. It returns one value for each row, in order. */
  readonly batch?: boolean;
}

/**
 * Declares a read-only field whose value the method gives. It is called with `(row, ctx)`, and may be async.
 *
 * @example
 * class AuthorDto extends ModelSerializer(models.User, { fields: ['id'] }) {
 *   @MethodField({ select: { _count: { select: { posts: true } } } })
 *   postCount(user: { _count: { posts: number } }): number {
 *     return user._count.posts;
 *   }
 * }
 */
export function MethodField<const Select extends Readonly<Row> = Row>(
  options: MethodFieldOptions<Select> = {},
): Selecting<Select> {
  return member((target, key) => ({
    kind: 'method',
    options,
    designType: Reflect.getMetadata('design:returntype', target, key),
  }));
}

/**
 * Declares a read-only field that holds the link to a named route.
 *
 * @example
 * class PostDto extends ModelSerializer(models.Post, { fields: ['title'] }) {
 *   @HyperlinkField({ route: 'user-detail', params: { id: 'author.id' } }) readonly authorUrl!: string;
 * }
 */
export function HyperlinkField<const Source extends string = string, Dto = unknown>(
  options: LinkOptions & Narrowed<LinkOptions, 'params', Readonly<Record<string, Source>>>,
): Sourcing<Source, Dto> {
  return member(() => ({ kind: 'link', options })) as Sourcing<Source, Dto>;
}

/**
 * Has the method called with `(input, ctx)` before any field is read. What it returns replaces the input, unless
 * that is nothing.
 *
 * @example
 * class UserDto extends ModelSerializer(models.User, { fields: ['username'] }) {
 *   @BeforeValidate()
 *   protected acceptOldName(input: Row): Row {
 *     return { username: input.login, ...input };
 *   }
 * }
 */
export function BeforeValidate(): MethodDecorator {
  return hook({ kind: 'before' });
}

/**
 * Has the method called with `(value, ctx)` once a field's type and validators have passed. The value may be null.
 * What the method returns replaces it, unless that is nothing.
 *
 * @example
 * class PostDto extends ModelSerializer(models.Post, { fields: ['slug'] }) {
 *   @ValidateField('slug')
 *   protected lowerCase(slug: string): string {
 *     return slug.toLowerCase();
 *   }
 * }
 */
export function ValidateField<const Name extends string, Dto = unknown>(
  field: Name | NoInfer<NamesOf<Dto>>,
): Naming<Name, Dto> {
  return hook({ kind: 'field', field }) as Naming<Name, Dto>;
}

/**
 * Has the method called with `(data, ctx)` once every field has passed. It refuses by throwing a `ValidationError`.
 * What it returns replaces the data, unless that is nothing.
 *
 * @example
 * class RangeDto {
 *   @SerializerField({ type: 'integer' }) from!: number;
 *   @SerializerField({ type: 'integer' }) to!: number;
 *
 *   @ValidateObject()
 *   protected inOrder({ from, to }: { from: number; to: number }): void {
 *     if (from > to) throw new ValidationError({ to: 'The end is before the start.' });
 *   }
 * }
 */
export function ValidateObject(
  options: {
    /** Calls the method once for a whole list, with `(items, ctx)`, after every item has passed. */
    readonly many?: boolean;
  } = {},
): MethodDecorator {
  return hook({ kind: options.many ? 'list' : 'object' }, options, ['many']);
}

/**
 * Has the method called with `(output, row, ctx)` once an object's output is finished. What it returns replaces the
 * output, unless that is nothing.
 *
 * @example
 * class UserDto extends ModelSerializer(models.User, { fields: ['username'] }) {
 *   @AfterSerialize()
 *   protected addKind(output: Row): Row {
 *     return { kind: 'user', ...output };
 *   }
 * }
 */
export function AfterSerialize<const Select extends Readonly<Row> = Row>(
  options: {
    /** Calls the method once for a whole list, with `(outputs, rows, ctx)`. */
    readonly many?: boolean;
    /** What the method reads of the row, as a Prisma `select`. Without it, the row has every column. */
    readonly select?: Select;
  } = {},
): Selecting<Select> {
  return hook({ kind: options.many ? 'afterList' : 'after', select: options.select }, options, [
    'many',
    'select',
  ]);
}

/**
 * Has the method called with `(data, ctx, save)` in place of creating a row, inside the transaction and for nested
 * rows too. It calls `save(data)`, or else creates the row itself and returns it.
 *
 * @example
 * class PostDto extends ModelSerializer(models.Post, { fields: ['slug', 'title'] }) {
 *   @OnCreate()
 *   protected sign(data: object, ctx: SerializerContext, save: (data: object) => Promise<object>) {
 *     return save({ ...data, authorId: currentUser(ctx).id });
 *   }
 * }
 */
export function OnCreate(): MethodDecorator {
  return hook({ kind: 'create' });
}

/**
 * Has the method called with `(data, ctx, save)` in place of updating a row, inside the transaction and for nested
 * rows too. The stored row is `ctx.instance`. It calls `save(data)`, or else updates the row itself and returns it.
 */
export function OnUpdate(): MethodDecorator {
  return hook({ kind: 'update' });
}

/**
 * Has the method called with `(row, ctx, remove)` in place of deleting a row, inside the transaction. That holds for a
 * viewset, a bulk request and a nested row that is left out. It calls `remove()`, or else the row stays.
 *
 * @example
 * class PostDto extends ModelSerializer(models.Post, { fields: ['slug', 'title'] }) {
 *   @OnDelete()
 *   protected keepPublished(post: { published: boolean }, _: SerializerContext, remove: () => Promise<void>) {
 *     if (post.published) throw new ApiError(409, 'Withdraw the post first.');
 *     return remove();
 *   }
 * }
 */
export function OnDelete(): MethodDecorator {
  return hook({ kind: 'delete' });
}

/**
 * A rule for `validators`: no two rows may agree in all of these fields. The schema's own unique keys are checked
 * without it.
 *
 * @example
 * class PostDto extends ModelSerializer(models.Post, {
 *   fields: ['title', 'author'],
 *   validators: [uniqueTogether(['title', 'author'], { message: 'You have used this title.' })],
 * }) {}
 */
export function uniqueTogether(
  fields: readonly string[],
  options: {
    /** Replaces the built-in message. */
    readonly message?: string;
  } = {},
): UniqueTogether {
  return new UniqueTogether(fields, options.message);
}
