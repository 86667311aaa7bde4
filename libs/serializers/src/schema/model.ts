import { must } from '../common/type-checks.js';
import type {
  ColumnDescription,
  RelationDescription,
  RelationMode,
  UnfillableColumn,
  UniqueKey,
} from './description.js';
import type { ModelTypes } from './model.types.js';

/** A field of a model that is no relation. */
export interface Column extends ColumnDescription {
  readonly kind: 'column';
  readonly model: Model;
}

/** One end of a relation, joined to the models at both ends. */
export interface Relation extends Omit<RelationDescription, 'target' | 'back'> {
  readonly kind: 'relation';
  /** `forward` holds the foreign key, `reverse` is its other end. */
  readonly side: 'forward' | 'reverse' | 'manyToMany';
  readonly model: Model;
  readonly target: Model;
  readonly back: Relation;
  /** The columns that join: `from` on this model equal `to` on the target. Keys, for a many-to-many. */
  readonly from: readonly string[];
  readonly to: readonly string[];
}

/** A column or a relation. "Field" alone means a field of a DTO. */
export type ModelField = Column | Relation;

declare const TYPES: unique symbol;

/** What the library knows of a model. The published types leave it out, so that it may change. */
interface ModelDetails {
  readonly dbName: string;
  /** From `@@schema`. */
  readonly dbSchema: string | undefined;
  /** False for a generated file of format 1, whose model may have an `@@schema` that `dbSchema` does not tell. */
  readonly knowsDbSchema: boolean;
  readonly isView: boolean;
  readonly unfillable: readonly UnfillableColumn[];
  readonly doc: string | undefined;
  /** The property of the Prisma client. */
  readonly delegate: string;
  readonly provider: string;
  /** A generated file of format 1 does not say. */
  readonly relationMode: RelationMode | undefined;
  readonly fields: ReadonlyMap<string, Column | Relation>;
  readonly columns: readonly Column[];
  readonly relations: readonly Relation[];
  /** The primary key, or else the first unique key without nulls. It is empty where there is neither, as in many views. */
  readonly key: readonly string[];
  /** The keys that single out a row: none is partial, and no two have the same columns. */
  readonly uniques: readonly UniqueKey[];
  /** Every index that the database can name in refusing a write, partial and repeated ones too. */
  readonly uniqueIndexes: readonly UniqueKey[];
  /** Every model of the same schema. */
  readonly schema: ReadonlyMap<string, Model>;
}

/** One of the generated `models`, such as `models.User`. It tells `ModelSerializer` what the Prisma schema says. */
export interface Model<T extends ModelTypes = ModelTypes> {
  /** The model's name in the Prisma schema. */
  readonly name: string;
  /** Carries the model's static types. Nothing is there at run time. */
  readonly [TYPES]?: T;
}

/** @internal */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars -- merged with the one above
export interface Model<T extends ModelTypes = ModelTypes> extends ModelDetails {}

/** The column of a name that is known to be one. */
export function columnOf(model: Model, name: string): Column {
  return must(model.fields.get(name)) as Column;
}
