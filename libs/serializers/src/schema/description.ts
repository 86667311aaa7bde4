import type { Row } from '../common/types.js';

// The plain data that the generator writes. Files of every format stay readable, so members are only ever added.

/** The type of a column in Prisma's schema. */
export type ScalarType =
  'String' | 'Int' | 'BigInt' | 'Float' | 'Decimal' | 'Boolean' | 'DateTime' | 'Json' | 'Bytes' | 'Enum';

interface FieldDescription {
  readonly name: string;
  readonly list?: boolean;
  readonly nullable?: boolean;
  readonly doc?: string;
  /** From `/// @serializer({...})`, and from the generator's option `writeOnly`. */
  readonly options?: Readonly<Row>;
}

/** A field of a model that is no relation. */
export interface ColumnDescription extends FieldDescription {
  readonly type: ScalarType;
  readonly dbName?: string;
  readonly native?: readonly [name: string, ...args: string[]];
  /** An enum's values in order, each with its name in the database. */
  readonly values?: readonly (readonly [name: string, dbName: string])[];
  /** A literal default. */
  readonly default?: unknown;
  /** The function that makes the default, such as `autoincrement`, or `updatedAt`. */
  readonly generated?: string;
  /** Its arguments, if it makes an id, as `uuid(7)` does. A file of format 1 does not say. */
  readonly generatedWith?: readonly number[];
  /** Whether the generator's option `readOnly` names it. */
  readonly readOnly?: boolean;
}

/** One end of a relation. */
export interface RelationDescription extends FieldDescription {
  readonly target: string;
  /** The field of the target that leads back. */
  readonly back: string;
  /** The foreign key, on the side that holds it. */
  readonly fields?: readonly string[];
  readonly references?: readonly string[];
  readonly onDelete?: string;
}

/** An `@id`, an `@unique`, or one of their forms for several columns. */
export interface UniqueKey {
  readonly columns: readonly string[];
  /** The key of a compound constraint in Prisma's `where`. */
  readonly name?: string;
  readonly dbName?: string;
  readonly primary?: boolean;
  /** Whether the index has a `where`. Rows outside that condition may repeat its values. */
  readonly partial?: boolean;
}

/** A required column with no default, to which Prisma's client cannot give a value. */
export interface UnfillableColumn {
  readonly name: string;
  /** With an `Unsupported` one the client has no `create`. With an ignored one it sends the INSERT without it. */
  readonly reason: 'unsupported' | 'ignored';
}

/** A model or a view. */
export interface ModelDescription {
  readonly name: string;
  readonly dbName?: string;
  /** From `@@schema`. */
  readonly dbSchema?: string;
  readonly view?: boolean;
  readonly doc?: string;
  readonly unfillable?: readonly UnfillableColumn[];
  readonly fields: readonly (ColumnDescription | RelationDescription)[];
  readonly uniques: readonly UniqueKey[];
}

/** Where foreign keys are enforced: in the database, or only by Prisma's client. */
export type RelationMode = 'foreignKeys' | 'prisma';

/** The format that the generator writes. */
export const FORMAT = 2;

/** A whole Prisma schema. */
export interface SchemaDescription {
  /** Files of format 1 have no mark. They say nothing of views, partial keys, `@@schema` or `relationMode`. */
  readonly format?: number;
  /** The datasource's `provider`. */
  readonly provider: string;
  /** The datasource's `relationMode`. */
  readonly relationMode?: RelationMode;
  /** Its models and views. */
  readonly models: readonly ModelDescription[];
}
