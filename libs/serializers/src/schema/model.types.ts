/** What the generator tells the compiler about a model. */
export interface ModelTypes {
  readonly name: string;
  /** The columns, as Prisma returns them. */
  readonly row: object;
  /** The key on the wire. */
  readonly key: unknown;
  /** The names in `fields: 'all'`. */
  readonly all: string;
  /** `ColumnTypes` by name. */
  readonly columns: object;
  /** `RelationTypes` by name. */
  readonly relations: object;
}

/** What the schema implies for the field of a column or a relation. */
export interface FieldTraits {
  readonly nullable: boolean;
  readonly required: boolean;
  readonly access: 'read' | 'write' | 'both' | 'none';
}

/** A column as the compiler sees it: its type in validated data, and on the wire. */
export interface ColumnTypes extends FieldTraits {
  readonly value: unknown;
  readonly wire: unknown;
}

/** A relation as the compiler sees it. */
export interface RelationTypes extends FieldTraits {
  readonly target: ModelTypes;
  readonly many: boolean;
  readonly back: string;
  /** Set where the relation is optional and its foreign key is not, so that input cannot be null. */
  readonly refusesNull?: true;
  /** Beside `refusesNull`: the fields that can fill that key too. A DTO with one of them does not require this one. */
  readonly filledBy?: string;
}

/** The names of a model's columns. */
export type ColumnName<T extends ModelTypes> = keyof T['columns'] & string;
/** The names of a model's relations. */
export type RelationName<T extends ModelTypes> = keyof T['relations'] & string;
/** The names of a model's columns and relations. */
export type FieldName<T extends ModelTypes> = ColumnName<T> | RelationName<T>;

/** The model that a relation leads to. */
export type TargetOf<T extends ModelTypes, Name> = T['relations'][Name & keyof T['relations']] extends {
  readonly target: infer Target extends ModelTypes;
}
  ? Target
  : never;

/** A Prisma `where`. Its field names are checked here, and its conditions by Prisma. */
export type Where<T extends ModelTypes = ModelTypes> = string extends T['name']
  ? Readonly<Record<string, unknown>>
  : Readonly<Partial<Record<FieldName<T> | 'AND' | 'OR' | 'NOT', unknown>>>;

/** `Path` if it is a dotted path through the model, and otherwise the paths that come closest. */
export type CheckedPath<T extends ModelTypes, Path, Prefix extends string = ''> =
  Path extends FieldName<T>
    ? `${Prefix}${Path}`
    : Path extends `${infer Head extends RelationName<T>}.${infer Rest}`
      ? CheckedPath<TargetOf<T, Head>, Rest, `${Prefix}${Head}.`>
      : `${Prefix}${FieldName<T>}`;
