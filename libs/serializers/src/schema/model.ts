import { lowerFirst } from '../common/names.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { ModelTypes } from './model.types.js';

export type ScalarType =
  'String' | 'Int' | 'BigInt' | 'Float' | 'Decimal' | 'Boolean' | 'DateTime' | 'Json' | 'Bytes' | 'Enum';

interface FieldDescription {
  readonly name: string;
  readonly list?: boolean;
  readonly nullable?: boolean;
  readonly doc?: string;
  /** From `/// @serializer({...})`. */
  readonly options?: Readonly<Row>;
}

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
}

export interface RelationDescription extends FieldDescription {
  readonly target: string;
  /** The field of the target that leads back. */
  readonly back: string;

  readonly fields?: readonly string[];
  readonly references?: readonly string[];
  readonly onDelete?: string;
}

export interface UniqueKey {
  readonly columns: readonly string[];
  /** The key of a compound constraint in Prisma's `where`. */
  readonly name?: string;
  readonly dbName?: string;
  readonly primary?: boolean;
}

export interface ModelDescription {
  readonly name: string;
  readonly dbName?: string;
  readonly doc?: string;
  readonly fields: readonly (ColumnDescription | RelationDescription)[];
  readonly uniques: readonly UniqueKey[];
}

export interface Column extends ColumnDescription {
  readonly kind: 'column';
  readonly model: Model;
}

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
  readonly doc: string | undefined;
  /** The property of the Prisma client. */
  readonly delegate: string;
  readonly provider: string;
  readonly fields: ReadonlyMap<string, Column | Relation>;
  readonly columns: readonly Column[];
  readonly relations: readonly Relation[];
  /** The primary key, or else the first unique key without nulls. Empty for a view that has neither. */
  readonly key: readonly string[];
  readonly uniques: readonly UniqueKey[];
  /** Every model of the same schema. */
  readonly schema: ReadonlyMap<string, Model>;
}

/** One of the generated `models`. */
export interface Model<T extends ModelTypes = ModelTypes> {
  readonly name: string;
  /** Only for the compiler. */
  readonly [TYPES]?: T;
}

/** @internal */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars -- merged with the one above
export interface Model<T extends ModelTypes = ModelTypes> extends ModelDetails {}

/** The columns that identify a row. */
function keyColumns({ fields, uniques }: ModelDescription): readonly string[] {
  const required = (name: string): boolean => !fields.find((field) => field.name === name)?.nullable;
  const key =
    uniques.find(({ primary }) => primary) ?? uniques.find(({ columns }) => columns.every(required));
  return key?.columns ?? [];
}

function buildModel(source: ModelDescription, provider: string, schema: ReadonlyMap<string, Model>): Model {
  const fields = new Map<string, Column | Relation>();
  const columns: Column[] = [];
  const relations: Relation[] = [];
  const { name, dbName = name, doc, uniques } = source;
  const key = keyColumns(source);
  const delegate = lowerFirst(name);
  const model = { name, dbName, doc, delegate, provider, fields, columns, relations, key, uniques, schema };
  for (const field of source.fields) {
    const built =
      'target' in field ? buildRelation(field, model) : { ...field, kind: 'column' as const, model };
    fields.set(field.name, built);
    if (built.kind === 'column') columns.push(built);
    else relations.push(built);
  }
  return model;
}

function buildRelation(source: RelationDescription, model: Model): Relation {
  // Getters, since the target may come later in the schema.
  return {
    ...source,
    kind: 'relation',
    model,
    get target() {
      return must(model.schema.get(source.target));
    },
    get back() {
      return this.target.fields.get(source.back) as Relation;
    },
    get side() {
      return source.fields ? 'forward' : this.back.fields ? 'reverse' : 'manyToMany';
    },
    get from() {
      return source.fields ?? this.back.references ?? model.key;
    },
    get to() {
      return source.references ?? this.back.fields ?? this.target.key;
    },
  };
}

/** Called by generated code. */
export function defineModels<Schema extends Record<keyof Schema, ModelTypes>>(source: {
  readonly provider: string;
  readonly models: readonly ModelDescription[];
}): { readonly [Name in keyof Schema]: Model<Schema[Name]> } {
  const schema = new Map<string, Model>();
  for (const model of source.models) schema.set(model.name, buildModel(model, source.provider, schema));
  return Object.freeze(Object.fromEntries(schema)) as { [Name in keyof Schema]: Model<Schema[Name]> };
}

export function columnOf(model: Model, name: string): Column {
  return must(model.fields.get(name)) as Column;
}

function hasDefault(column: ColumnDescription): boolean {
  return column.default !== undefined || column.generated !== undefined;
}

/** Whether a new row needs a value for the column. */
export function isRequired(column: ColumnDescription): boolean {
  return !column.nullable && !column.list && !hasDefault(column);
}

/** The same for a relation. */
export function isRequiredRelation({ nullable, fields, model }: Relation): boolean {
  return !nullable && !!fields?.some((name) => isRequired(columnOf(model, name)));
}

/** The relation whose foreign key a column is, or is part of. */
export function holderOf({ model, name }: Column): Relation | undefined {
  return model.relations.find(({ fields }) => fields?.includes(name));
}

/** A generated key or an `@updatedAt`: clients do not write these unless a field says so. */
export function isAutomatic(column: ColumnDescription, key: readonly string[]): boolean {
  if (column.generated === 'updatedAt' || column.generated === 'autoincrement') return true;
  return column.generated !== undefined && key.includes(column.name);
}

/** The fields of `fields: 'all'`: each foreign key gives its place to its relation. */
export function defaultFields(model: Model): string[] {
  const names = [...model.fields.values()].flatMap((field) => {
    if (field.kind === 'relation') return field.side === 'manyToMany' ? [field.name] : [];
    const holders = model.relations.filter(({ fields }) => fields?.includes(field.name));
    return holders.length ? holders.map(({ name }) => name) : [field.name];
  });
  return [...new Set(names)];
}
