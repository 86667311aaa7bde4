import { PARAMETER_NAMES } from '../common/parameters.js';
import { must } from '../common/type-checks.js';
import { secrecyOf } from '../plan/secret-names.js';
import { isServersOwn } from '../plan/servers-own.js';
import { acceptsNull, isReadOnlyByPattern, isRequired, requiredColumns } from '../schema/implied.js';
import { type Column, columnOf, type Model, type ModelField } from '../schema/model.js';
import type { Names } from './names.js';

/** What the code for one model is to say. */
export interface Resource {
  readonly model: Model;
  readonly names: Names;
  readonly permission: string;
  readonly fields: readonly string[];
  /** For some of the fields, one option that is to be true. */
  readonly extra: readonly (readonly [field: string, option: string])[];
  readonly secrets: readonly string[];
  readonly isReadOnly: boolean;
  /** Given where the viewset cannot have all of its own, with the reason. */
  readonly actions?: { readonly names: readonly string[]; readonly because: string };
  readonly search: readonly string[];
  readonly filter: readonly string[];
}

/** A relation shows the key of its target, so it is as secret as that. */
function isSecret(field: ModelField): boolean {
  if (field.options?.writeOnly !== undefined) return field.options.writeOnly === true;
  if (field.kind === 'column') return secrecyOf(field) !== undefined;
  const { model, target, fields = [] } = field;
  const columns = [
    ...fields.map((name) => columnOf(model, name)),
    ...target.key.map((name) => columnOf(target, name)),
  ];
  return columns.some(isSecret);
}

/** What `'all'` would list, and the required columns that it leaves to relations which may be null. */
function candidatesOf(model: Model): ModelField[] {
  const fields = [...model.fields.values()].flatMap((field): ModelField[] => {
    if (field.kind === 'relation') return field.side === 'manyToMany' ? [field] : [];
    const holders = model.relations.filter((relation) => relation.fields?.includes(field.name));
    return !holders.length || (isRequired(field) && holders.every(acceptsNull))
      ? [field, ...holders]
      : holders;
  });
  return [...new Set(fields)];
}

const columnsFilledBy = (field: ModelField): readonly string[] =>
  field.kind === 'column' ? [field.name] : (field.fields ?? []);

const isWritable = (field: ModelField): boolean => !(field.options?.readOnly ?? isReadOnlyByPattern(field));

/** The option that a careful author would give a field, if any. What the schema's comments say is left as it is. */
function optionFor(field: ModelField): string | undefined {
  if (!isWritable(field) || field.options?.readOnly === false) return undefined;
  const isNeeded = field.kind === 'column' ? isRequired(field) : requiredColumns(field).length > 0;
  if (field.kind === 'column' && field.generated === 'updatedAt') return undefined;
  if (!isNeeded && isServersOwn(field)) return 'readOnly';
  if (field.kind !== 'column' || !field.nullable || !isPlainText(field)) return undefined;
  const isUnique = field.model.uniqueIndexes.some(({ columns }) => columns.includes(field.name));
  const isSettled = field.options?.blankAsNull !== undefined || field.options?.allowBlank === false;
  return isUnique && !isSettled ? 'blankAsNull' : undefined;
}

function isPlainText({ type, list, native }: Column): boolean {
  return type === 'String' && !list && (!native || /char|text/i.test(native[0]));
}

function actionsOf(model: Model, fields: readonly ModelField[]): Resource['actions'] {
  if (!model.key.length) return { names: ['list'], because: 'Its rows have no key to be found by.' };
  if (model.key.some((name) => isSecret(columnOf(model, name))))
    return { names: ['list'], because: 'The URL of a row would hold a secret.' };
  const filled = fields.filter(isWritable).flatMap(columnsFilledBy);
  const unfilled = [...model.columns.filter(isRequired), ...model.unfillable].find(
    ({ name }) => !filled.includes(name),
  );
  if (model.isView || !unfilled) return undefined;
  const because = `To create rows, set ${unfilled.name} in an @OnCreate hook, and add 'create'.`;
  return { names: ['list', 'retrieve', 'update', 'partialUpdate', 'destroy'], because };
}

/** Decides what a model's resource shows, takes and offers. */
export function chooseResource(model: Model, names: Names, permission: string): Resource {
  const candidates = candidatesOf(model);
  const fields = candidates.filter((field) => !isSecret(field));
  const actions = actionsOf(model, fields);
  const isReadOnly = model.isView || actions?.names.length === 1;
  const isSearched = (field: ModelField): boolean =>
    field.kind === 'column' && isPlainText(field) && /(?:name|title|label)$/i.test(field.name);
  const isFiltered = (field: ModelField): boolean =>
    !PARAMETER_NAMES.some((name) => name === field.name) &&
    (field.kind === 'relation'
      ? field.target.key.length === 1
      : !field.list && (field.type === 'Enum' || field.type === 'Boolean'));
  const namesIn = (list: readonly ModelField[]): string[] => list.map(({ name }) => name);
  return {
    model,
    names,
    permission,
    fields: namesIn(fields),
    extra: isReadOnly ? [] : fields.filter(optionFor).map((field) => [field.name, must(optionFor(field))]),
    secrets: namesIn(candidates.filter(isSecret)),
    isReadOnly,
    ...(actions && { actions }),
    search: namesIn(fields.filter(isSearched)),
    filter: namesIn(fields.filter(isFiltered)),
  };
}
