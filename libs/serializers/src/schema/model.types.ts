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

export interface FieldTraits {
  readonly nullable: boolean;
  readonly required: boolean;
  readonly access: 'read' | 'write' | 'both';
}

export interface ColumnTypes extends FieldTraits {
  readonly value: unknown;
  readonly wire: unknown;
}

export interface RelationTypes extends FieldTraits {
  readonly target: ModelTypes;
  readonly many: boolean;
  readonly back: string;
}

export type ColumnName<T extends ModelTypes> = keyof T['columns'] & string;
export type RelationName<T extends ModelTypes> = keyof T['relations'] & string;
export type FieldName<T extends ModelTypes> = ColumnName<T> | RelationName<T>;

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
