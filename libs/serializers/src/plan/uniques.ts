import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { sameSet } from '../common/lists.js';
import type { UniqueTogether } from '../declare/registry.js';
import { columnOf, holderOf, type Model } from '../schema/model.js';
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

/** The schema's unique keys, and the DTO's own `uniqueTogether` rules. */
export function planUniques(
  model: Model,
  fields: readonly Field[],
  declared: readonly UniqueTogether[],
  place: string,
): UniqueRule[] {
  const own = declared.map(({ fields: names, message }) => ({
    columns: declaredColumns(model, fields, names, place),
    message,
  }));
  const inSchema = model.uniques.filter(({ columns }) => !own.some((rule) => sameSet(rule.columns, columns)));
  return [...inSchema.map(({ columns }) => ({ columns, message: undefined })), ...own].map(
    ({ columns, message }) => {
      const inputs = fields.filter((field) => field.writable && !field.hidden);
      const nameOf = (column: string): string =>
        inputs.find((field) => columnsOf(field).includes(column))?.wire ??
        holderOf(columnOf(model, column))?.name ??
        column;
      return {
        columns,
        key: model.uniques.find((key) => sameSet(key.columns, columns)),
        field: inputs.find((field) => sameSet(columnsOf(field), columns)),
        names: [...new Set(columns.map(nameOf))],
        message,
      };
    },
  );
}
