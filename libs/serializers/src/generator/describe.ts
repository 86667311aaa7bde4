import type { DMMF } from '@prisma/generator-helper';
import { DeclarationError, Mistakes } from '../common/declaration-error.js';
import { isRecord } from '../common/type-checks.js';
import type {
  ColumnDescription,
  ModelDescription,
  RelationDescription,
  ScalarType,
  UniqueKey,
} from '../schema/description.js';
import { readComment } from './annotation.js';
import type { ModelText, SchemaText, UniqueText } from './schema-text.js';

/** The defaults whose values Prisma's client makes, in a format that depends on their arguments. */
const ID_FUNCTIONS = ['uuid', 'cuid', 'ulid', 'nanoid'];

function describeColumn(field: DMMF.Field, datamodel: DMMF.Datamodel): Omit<ColumnDescription, 'name'> {
  const values = datamodel.enums.find(({ name }) => name === field.type)?.values;
  const given: unknown = field.default;
  const generated = field.isUpdatedAt ? 'updatedAt' : isRecord(given) ? String(given.name) : undefined;
  return {
    type: values ? 'Enum' : (field.type as ScalarType),
    ...(field.dbName && { dbName: field.dbName }),
    ...(field.nativeType && { native: [field.nativeType[0], ...field.nativeType[1]] }),
    ...(values && { values: values.map(({ name, dbName }) => [name, dbName ?? name] as const) }),
    ...(generated ? { generated } : given !== undefined && { default: given }),
    ...(isRecord(given) &&
      ID_FUNCTIONS.includes(String(generated)) && { generatedWith: given.args as number[] }),
  };
}

function describeRelation(
  field: DMMF.Field,
  datamodel: DMMF.Datamodel,
): Omit<RelationDescription, 'name'> | undefined {
  // A relation's name is unique only among the relations between the same two models.
  const holder = datamodel.models.find(({ fields }) => fields.includes(field));
  const back = datamodel.models
    .find(({ name }) => name === field.type)
    ?.fields.find(
      (other) => other !== field && other.type === holder?.name && other.relationName === field.relationName,
    );
  // The other end is missing when it, or its model, is marked as ignored.
  if (!back) return undefined;
  return {
    target: field.type,
    back: back.name,
    ...(field.relationFromFields?.length && {
      fields: field.relationFromFields,
      references: field.relationToFields ?? [],
    }),
    ...(field.relationOnDelete && { onDelete: field.relationOnDelete }),
  };
}

function describeUniques(model: DMMF.Model, datamodel: DMMF.Datamodel, text?: ModelText): UniqueKey[] {
  // Several indexes may have the same columns. Prisma lists those in the order of the text.
  const unmatched = [...(text?.uniques ?? [])];
  const takeText = (columns: readonly string[], onField: boolean): UniqueText | undefined => {
    const at = unmatched.findIndex(
      (key) => key.isOnField === onField && key.columns.join() === columns.join(),
    );
    return at < 0 ? undefined : unmatched.splice(at, 1)[0];
  };
  return datamodel.indexes
    .filter((index) => index.model === model.name && (index.type === 'id' || index.type === 'unique'))
    .map((index) => {
      const columns = index.fields.map(({ name }) => name);
      const partial = index.type === 'unique' && takeText(columns, index.isDefinedOnField)?.partial;
      return {
        columns,
        ...(columns.length > 1 && { name: index.name ?? columns.join('_') }),
        ...(index.dbName && { dbName: index.dbName }),
        ...(index.type === 'id' && { primary: true }),
        ...(partial && { partial }),
      };
    })
    .filter(({ columns }) => columns.every((column) => model.fields.some(({ name }) => name === column)));
}

/** All that the library needs of Prisma's data model, as plain data. */
export function describeModels(datamodel: DMMF.Datamodel, schemaText?: SchemaText): ModelDescription[] {
  const mistakes = new Mistakes();
  const models = datamodel.models.map((model): ModelDescription => {
    const text = schemaText?.models.get(model.name);
    const fields = model.fields.flatMap((field) => {
      if (field.kind === 'unsupported') return [];
      const details = (field.kind === 'object' ? describeRelation : describeColumn)(field, datamodel);
      if (!details) return [];
      return {
        name: field.name,
        ...details,
        ...(field.isList && { list: true }),
        ...(!field.isRequired && { nullable: true }),
        ...mistakes.attempt(() => readComment(`${model.name}.${field.name}`, field.documentation)),
      };
    });
    if (mistakes.attempt(() => readComment(model.name, model.documentation))?.options)
      mistakes.add(
        new DeclarationError(model.name, '@serializer is for fields. Put it on the line above one.'),
      );
    return {
      name: model.name,
      ...(model.dbName && { dbName: model.dbName }),
      ...(model.schema && { dbSchema: model.schema }),
      ...(text?.isView && { view: true }),
      ...(text?.unfillable.length && { unfillable: text.unfillable }),
      ...(model.documentation && { doc: model.documentation }),
      fields,
      uniques: describeUniques(model, datamodel, text),
    };
  });
  mistakes.throwIfAny();
  return models;
}
