import { sameSet } from '../common/lists.js';
import type { ColumnDescription } from './description.js';
import { type Column, columnOf, type Model, type ModelField, type Relation } from './model.js';

// What a schema implies for input. The planner and the generated types both ask here, so that they agree.

function hasDefault(column: ColumnDescription): boolean {
  return column.default !== undefined || column.generated !== undefined;
}

/** Whether a new row needs a value for the column. */
export function isRequired(column: ColumnDescription): boolean {
  return !column.nullable && !column.list && !hasDefault(column);
}

/** Whether another relation of the model has the very same foreign key. */
function hasTwin(relation: Relation): boolean {
  return relation.model.relations.some(
    (other) => other !== relation && other.fields && sameSet(other.fields, relation.from),
  );
}

/**
 * Whether null can be written to a relation. Prisma lets a relation be optional over required columns, and null then
 * has nothing to clear.
 */
export function acceptsNull(relation: Relation): boolean {
  const { nullable = false, fields, model } = relation;
  if (!nullable || !fields) return nullable;
  if (fields.some((name) => columnOf(model, name).nullable)) return true;
  // Without foreign keys, one column may point into any of several tables. The other relations are then null.
  return model.relationMode !== 'foreignKeys' && hasTwin(relation);
}

/** Whether a stored row can have null for a relation. Without foreign keys, a required column may point at no row. */
export function mayBeNull(relation: Relation): boolean {
  return relation.model.relationMode === 'foreignKeys' ? acceptsNull(relation) : !!relation.nullable;
}

/** The columns of a relation's foreign key for which a new row needs a value. */
export function requiredColumns({ fields = [], model }: Relation): string[] {
  return fields.filter((name) => isRequired(columnOf(model, name)));
}

/** Whether a new row needs a value for the relation. */
export function isRequiredRelation(relation: Relation): boolean {
  return !acceptsNull(relation) && requiredColumns(relation).length > 0;
}

/** Whether the generator's option `readOnly` names a column, or the whole foreign key of a relation. */
export function isReadOnlyByPattern(field: ModelField): boolean {
  if (field.kind === 'column') return !!field.readOnly;
  return !!field.fields?.every((name) => columnOf(field.model, name).readOnly);
}

/** The relation whose foreign key a column is, or is part of. */
export function holderOf({ model, name }: Column): Relation | undefined {
  return model.relations.find(({ fields }) => fields?.includes(name));
}

/** The relations whose rows refer to this column by their foreign key. */
export function referrersOf({ model, name }: Column): Relation[] {
  return model.relations.filter(({ side, from }) => side === 'reverse' && from.includes(name));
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
