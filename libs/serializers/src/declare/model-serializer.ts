import { DeclarationError } from '../common/declaration-error.js';
import type { Class } from '../common/types.js';
import type { Model } from '../schema/model.js';
import type { ModelTypes } from '../schema/model.types.js';
import type { Declared, DeclaredOf, HasModel, Unless } from './checks.types.js';
import type {
  ExtraCallbacks,
  ExtraMistake,
  ExtraOptions,
  Name,
  ObjectValidator,
} from './model-options.types.js';
import { declarationOf } from './registry.js';

type Depth = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9 | 10;

type Inherited<Base, Key extends keyof Declared, Otherwise> = [DeclaredOf<Base>] extends [never]
  ? Otherwise
  : DeclaredOf<Base>[Key & keyof DeclaredOf<Base>];

type Or<Given, Otherwise> = [Given] extends [never] ? Otherwise : Given;

type Listed<Fields, T extends ModelTypes, Hyperlinked> = Fields extends readonly (infer Field extends
  string)[]
  ? Field
  : Hyperlinked extends true
    ? T['all'] | 'url'
    : T['all'];

/** Lets the class itself be a route's `schema`. The module puts a working one in its place. */
const STANDARD = {
  version: 1,
  vendor: 'nest-serializers',
  validate(): never {
    throw new DeclarationError(
      'A DTO class',
      "is a Standard Schema only as a route's `schema`. Use serializers.of(Dto), which is one anywhere.",
    );
  },
} as const;

/** The class that `ModelSerializer()` gives. Its instances have no members, so a column may have any name. */
export interface ModelSerializerClass<D extends Declared> {
  new (): HasModel<D>;
  /** Lets the DTO be the `schema` of `@Body()` or `@Query()`. */
  readonly '~standard': typeof STANDARD;
}

/**
 * Gives the base class of a DTO whose fields come from a Prisma model. The DTO's query, output, validation and
 * writes all follow from it.
 *
 * @example
 * class UserDto extends ModelSerializer(models.User, {
 *   fields: ['id', 'username', 'department'],
 *   extra: { username: { minLength: 3 }, department: { slug: 'title' } },
 * }) {}
 */
export function ModelSerializer<
  T extends ModelTypes,
  Base extends object = object,
  const Fields extends 'all' | readonly Name<T, Base>[] = never,
  const Excluded extends Name<T, Base> = never,
  const Levels extends Depth = never,
  const Hyperlinked extends boolean = never,
  const Extra extends ExtraOptions<T, Base> = object,
  const ReadOnly extends boolean | readonly Name<T, Base>[] = never,
>(
  model: Model<T>,
  options: {
    /**
     * The model's fields by name, in order. `'all'` is every column, with each to-one relation in place of its
     * foreign key, and the implicit many-to-many relations. Decorated members are always included.
     */
    readonly fields?: Fields;
    /** Names to leave out of `fields`, or out of `'all'` where there is no `fields`. */
    readonly exclude?: readonly Excluded[];
    /** How many levels of relations become read-only nested objects, from 0 to 10. Keys follow after that. */
    readonly depth?: Levels;
    /** A DTO whose members, hooks and options this one starts from. It is a plain DTO, or one of the same model. */
    readonly base?: Class<Base>;
    /** Shows and takes relations as links, and adds the field `url`, which is the row's own link. */
    readonly hyperlinked?: Hyperlinked;
    /** Field options by field name, as in `{ title: { minLength: 3 } }`. They win over the schema's annotations. */
    readonly extra?: Extra & NoInfer<ExtraCallbacks<T, Base> & Unless<ExtraMistake<Extra, T, Base>>>;
    /** The fields that are shown and ignored in input, or true for all of them. */
    readonly readOnly?: ReadOnly;
    /**
     * Checks of the whole object, which run once every field has passed: functions `(data, ctx)`, `Validator`s, or
     * `uniqueTogether([...])`.
     */
    readonly validators?: readonly NoInfer<ObjectValidator<T>>[];
  },
): ModelSerializerClass<{
  types: T;
  fields: Exclude<
    [Fields] extends [never]
      ? Inherited<Base, 'fields', Listed<'all', T, Or<Hyperlinked, false>>> & string
      : Listed<Fields, T, Or<Hyperlinked, Inherited<Base, 'hyperlinked', false>>>,
    Excluded
  >;
  depth: Or<Levels, Inherited<Base, 'depth', 0>> & number;
  hyperlinked: Or<Hyperlinked, Inherited<Base, 'hyperlinked', false>> & boolean;
  // After a mistake in it, `Extra` is its bound.
  extra: ExtraOptions<T, Base> extends Extra ? object : Extra;
  readOnly:
    | (false extends ReadOnly ? never : Inherited<Base, 'readOnly', never> & string)
    | (ReadOnly extends readonly (infer Field extends string)[]
        ? Field
        : ReadOnly extends true
          ? string
          : never);
  base: Base;
  exclude: Excluded;
}> {
  // eslint-disable-next-line @typescript-eslint/no-extraneous-class -- any member would take a name from the model
  const base = class ModelSerializer {
    static readonly '~standard' = STANDARD;
  };
  declarationOf(base).model = { model, options };
  return base;
}
