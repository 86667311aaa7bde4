import { checkNames, DeclarationError, mapAll } from '../common/declaration-error.js';
import { sameSet } from '../common/lists.js';
import type { UniqueTogether } from '../declare/registry.js';
import { holderOf } from '../schema/implied.js';
import { columnOf, type Model } from '../schema/model.js';
import { columnsOf, type Field, type UniqueRule } from './plan.js';

function declaredColumns(
  model: Model,
  fields: readonly Field[],
  names: readonly string[],
  place: string,
): string[] {
  checkNames(place, 'field in uniqueTogether:', names, [
    ...new Set([...fields.map(({ name }) => name), ...model.fields.keys()]),
  ]);
  return names.flatMap((name) => {
    const field = fields.find((other) => other.name === name);
    const stored = model.fields.get(name);
    const columns = field ? columnsOf(field) : stored?.kind === 'relation' ? (stored.fields ?? []) : [name];
    if (columns.length) return columns;
    throw new DeclarationError(
      place,
      `uniqueTogether takes columns and to-one relations of ${model.name}, and '${name}' is neither.`,
    );
  });
}

/** The schema's unique keys and the DTO's own `uniqueTogether`, with one rule for each set of columns. */
export function planUniques(
  model: Model,
  fields: readonly Field[],
  declared: readonly UniqueTogether[],
  place: string,
): UniqueRule[] {
  const inSchema = [...model.uniques, ...model.uniqueIndexes.filter(({ partial }) => partial)]
    .filter(({ columns }, index, all) => all.findIndex((key) => sameSet(key.columns, columns)) === index)
    .map(({ columns, partial = false }) => ({ columns, partial, message: undefined }));
  const own = mapAll(declared, ({ fields: names, message }) => ({
    // Two relations may share a column.
    columns: [...new Set(declaredColumns(model, fields, names, place))],
    partial: false,
    message,
  }));
  // The last word on a set of columns counts: a DTO's over its base's, and either over the schema's.
  const rules = [...inSchema, ...own].filter(
    ({ columns }, index, all) => all.findLastIndex((rule) => sameSet(rule.columns, columns)) === index,
  );
  const inputs = fields.filter((field) => field.writable && !field.hidden);
  const nameOf = (column: string): string =>
    inputs.find((field) => columnsOf(field).includes(column))?.wire ??
    holderOf(columnOf(model, column))?.name ??
    column;
  return rules.map(({ columns, partial, message }) => ({
    columns,
    partial,
    key: (partial ? model.uniqueIndexes : model.uniques).find((key) => sameSet(key.columns, columns)),
    field: inputs.find((field) => sameSet(columnsOf(field), columns)),
    names: [...new Set(columns.map(nameOf))],
    message,
  }));
}
