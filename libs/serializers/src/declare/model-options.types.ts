import type { FieldOptions, ValidatorOption } from '../fields/options.js';
import type { ColumnName, FieldName, ModelTypes, RelationName, TargetOf } from '../schema/model.types.js';
import type { NamesOf } from './checks.types.js';
import type { UniqueTogether } from './registry.js';

/**
 * What `ModelSerializer`'s options may name. `url` exists under `hyperlinked`.
 * Spelt out and then inferred, so that errors and declarations list the names, and no alias of ours.
 */
export type Name<T extends ModelTypes, Base> =
  | (keyof T['columns'] & string)
  | (keyof T['relations'] & string)
  | 'url'
  | NamesOf<Base> extends infer Names extends string
  ? Names
  : never;

type ValueOf<T extends ModelTypes, Field> = Field extends keyof T['columns']
  ? T['columns'][Field]['value' & keyof T['columns'][Field]]
  : Field extends keyof T['relations']
    ? T['relations'][Field] extends { readonly many: true }
      ? TargetOf<T, Field>['row'][]
      : TargetOf<T, Field>['row']
    : never;

type Callbacks = 'validators' | 'format';

/** The constraint on `extra`. With it the compiler words a wrong value as it would in any object. */
export type ExtraOptions<T extends ModelTypes, Base> = {
  readonly [Field in Name<T, Base>]?: Omit<FieldOptions, Callbacks | 'slug'> &
    Readonly<Partial<Record<Callbacks, unknown>>> & {
      readonly slug?: Field extends RelationName<T> ? ColumnName<TargetOf<T, Field>> : string;
    };
};

/** The options whose value may be a function, or have one inside. */
type HoldsFunction = Callbacks | 'default' | 'visible' | 'setOnCreate' | 'permissions' | 'where' | 'child';

/** Every option by name, for an editor to offer and explain. The constraint checks the values of those left open. */
type Hints<Options> = {
  readonly [Option in keyof Options]?: Option extends HoldsFunction ? Options[Option] : unknown;
};

/** Types the parameters of the functions in `extra`, and documents its options. A constraint can do neither. */
export type ExtraCallbacks<T extends ModelTypes, Base> = {
  readonly [Field in Name<T, Base>]?: object &
    Hints<
      FieldOptions<
        ValueOf<T, Field>,
        Field extends RelationName<T> ? TargetOf<T, Field>['row'] : ValueOf<T, Field>
      >
    >;
};

/**
 * A sentence for each unknown name in `extra`. The constraint alone lets one through if a known name stands beside
 * it.
 */
export type ExtraMistake<Extra, T extends ModelTypes, Base> = {
  [Field in keyof Extra]-?: Field extends Name<T, Base>
    ? `'${Exclude<keyof Extra[Field], keyof FieldOptions> & string}' is not a field option`
    : `'${Field & string}' is not a field of ${T['name']}`;
}[keyof Extra];

/** `object` lets a validator name members alone, which the model does not know. */
type Data<T extends ModelTypes> = object & {
  [Field in FieldName<T>]?: Field extends keyof T['row']
    ? ValueOf<T, Field> | Extract<T['row'][Field], null>
    : | ValueOf<T, Field>
      | (T['relations'][Field & keyof T['relations']] extends { nullable: true } ? null : never);
};

/** An entry in a DTO's `validators`. */
export type ObjectValidator<T extends ModelTypes> = ValidatorOption<Data<T>> | UniqueTogether;
