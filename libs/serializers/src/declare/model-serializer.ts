import type { Class } from '../common/objects.js';
import type { FieldOptions, ValidatorOption } from '../fields/options.js';
import type { Model } from '../schema/model.js';
import type { FieldName, ModelTypes } from '../schema/model.types.js';
import type { Declared, DeclaredOf, HasModel, OnlyKeys } from './checks.types.js';
import { declarationOf, type UniqueTogether } from './registry.js';

type Depth = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9 | 10;

/** `url` exists under `hyperlinked`. */
type Name<T extends ModelTypes, Base> = FieldName<T> | 'url' | (keyof Base & string);

type ValueOf<T extends ModelTypes, Field> = T['columns'][Field & keyof T['columns']] extends {
  value: infer Value;
}
  ? Field extends keyof T['columns']
    ? Value
    : never
  : never;

type ExtraOptions<T extends ModelTypes, Base> = {
  readonly [Field in Name<T, Base>]?: FieldOptions<ValueOf<T, Field>>;
};

type CheckedExtra<Extra, T extends ModelTypes, Base> = OnlyKeys<
  Extra,
  Name<T, Base>,
  `a field of ${T['name']}`
> & {
  readonly [Field in keyof Extra]: OnlyKeys<Extra[Field], keyof FieldOptions, 'a field option'>;
};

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

/** The class that a DTO extends. Its instances have no members. */
export interface ModelSerializerClass<D extends Declared> {
  new (): HasModel<D>;
}

/** The base class of a DTO whose fields come from a Prisma model. */
export function ModelSerializer<
  T extends ModelTypes,
  Base extends object = object,
  const Fields extends 'all' | readonly Name<T, Base>[] = never,
  const Excluded extends Name<T, Base> = never,
  const Levels extends Depth = never,
  const Hyperlinked extends boolean = never,
  const Extra extends object = object,
  const ReadOnly extends boolean | readonly Name<T, Base>[] = false,
>(
  model: Model<T>,
  options: {
    /** Model fields by name, or `'all'`. Decorated members are always included. */
    readonly fields?: Fields;
    readonly exclude?: readonly Excluded[];
    /** How many levels of relations become read-only nested objects. */
    readonly depth?: Levels;
    /** A DTO whose members, hooks and options this one starts from. */
    readonly base?: Class<Base>;
    /** Relations become links, and the field `url` exists. */
    readonly hyperlinked?: Hyperlinked;
    /** Field options by name. */
    readonly extra?: Extra & NoInfer<ExtraOptions<T, Base> & CheckedExtra<Extra, T, Base>>;
    readonly readOnly?: ReadOnly;
    readonly validators?: readonly (ValidatorOption<never> | UniqueTogether)[];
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
  extra: Extra;
  readOnly:
    | (Inherited<Base, 'readOnly', never> & string)
    | (ReadOnly extends readonly (infer Field extends string)[]
        ? Field
        : ReadOnly extends true
          ? string
          : never);
  base: Base;
  exclude: Excluded;
}> {
  // eslint-disable-next-line @typescript-eslint/no-extraneous-class -- any member would take a name from the model
  const base = class ModelSerializer {};
  declarationOf(base).model = { model, options: options };
  return base;
}
