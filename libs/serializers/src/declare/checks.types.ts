import type { ColumnName, FieldName, ModelTypes, RelationName, TargetOf } from '../schema/model.types.js';
import type { ComputedName } from './computed.types.js';

/** The key under which the compiler finds a DTO's declaration. */
export declare const DECLARED: unique symbol;

/** What `ModelSerializer` was given, as the compiler sees it on an instance. Nothing is there at run time. */
export interface Declared {
  readonly types: ModelTypes;
  readonly fields: string;
  readonly depth: number;
  readonly hyperlinked: boolean;
  readonly extra: object;
  readonly readOnly: string;
  /** An instance of the base DTO. */
  readonly base: object;
  readonly exclude: string;
}

/** An instance of a DTO that extends `ModelSerializer`. */
export interface HasModel<D extends Declared = Declared> {
  readonly [DECLARED]?: D;
}

/** What `ModelSerializer` was given for a DTO. It is never for a plain DTO. */
export type DeclaredOf<Instance> = typeof DECLARED extends keyof Instance
  ? NonNullable<Instance[typeof DECLARED]>
  : never;

/** The types of a DTO's model. It is never for a plain DTO. */
export type TypesOfDto<Instance> = [DeclaredOf<Instance>] extends [never]
  ? never
  : DeclaredOf<Instance> extends { readonly types: infer T extends ModelTypes }
    ? T
    : never;

/** The names that a DTO has as fields, its base's included. */
export type NamesOf<Instance> =
  | (keyof Instance & string)
  | ([DeclaredOf<Instance>] extends [never]
      ? never
      : DeclaredOf<Instance> extends { readonly fields: infer F extends string; readonly base: infer Base }
        ? F | NamesOf<Base>
        : never);

/** Accepts anything when there is no mistake, and otherwise has the compiler print the sentence. */
export type Unless<Mistake extends string> = [Mistake] extends [never] ? unknown : Record<Mistake, never>;

type Unknown<Name, T extends ModelTypes> = `'${Name & string}' names no field of ${T['name']}`;

/** A sentence for each name in a `select` that the model lacks. */
export type SelectMistake<T extends ModelTypes, Select> = string extends keyof Select
  ? never
  : {
      [Name in keyof Select]-?: Name extends RelationName<T>
        ? Select[Name] extends { readonly select: infer Inner } | { readonly include: infer Inner }
          ? SelectMistake<TargetOf<T, Name>, Inner>
          : never
        : Name extends ColumnName<T> | ComputedName<T>
          ? never
          : Name extends '_count'
            ? Select[Name] extends { readonly select: infer Inner }
              ? SelectMistake<T, Inner>
              : never
            : Unknown<Name, T>;
    }[keyof Select];

/** A sentence for a `source` that the model lacks. A path may go on past a column, into its JSON. */
export type SourceMistake<T extends ModelTypes, Path> = string extends Path
  ? never
  : Path extends FieldName<T> | ComputedName<T> | '*' | `${ColumnName<T> | ComputedName<T>}.${string}`
    ? never
    : Path extends `${infer Head}.${infer Rest}`
      ? Head extends RelationName<T>
        ? SourceMistake<TargetOf<T, Head>, Rest>
        : Unknown<Head, T>
      : Unknown<Path, T>;

/** A sentence for a name that is no field of a DTO. A decorator that is not put on a class at once knows no DTO. */
export type NameMistake<Dto, Name extends string> = unknown extends Dto
  ? never
  : string extends Name
    ? never
    : Name extends NamesOf<Dto>
      ? never
      : `'${Name}' is not a field of this DTO`;

/** The paths that an editor offers: a model's fields, and those one relation further. */
export type SourceHints<T extends ModelTypes> = [T] extends [never]
  ? never
  : FieldName<T> | { [Name in RelationName<T>]: `${Name}.${FieldName<TargetOf<T, Name>>}` }[RelationName<T>];
