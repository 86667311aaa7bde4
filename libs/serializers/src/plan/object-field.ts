import { DeclarationError } from '../common/declaration-error.js';
import { must } from '../common/type-checks.js';
import { checkOptions } from '../fields/check-options.js';
import type { FieldOptions, OptionName } from '../fields/options.js';
import { COUNT_OPTIONS } from '../fields/registry.js';
import { COMMON_OPTIONS, type FieldDraft, impliedBy, planBase } from './field-base.js';
import type { ObjectField, ReferenceField } from './plan.js';
import { planReference } from './reference.js';
import type { Source } from './source.js';

// Fields that hold objects or stand for rows, and have no relation behind them.

function checkObjectOptions(
  place: string,
  options: FieldOptions,
  designType: unknown,
  own: readonly OptionName[],
): void {
  if (designType === Array && options.many === undefined)
    throw new DeclarationError(place, 'is typed as a list. Add many: true.');
  const common = COMMON_OPTIONS.filter((option) => option !== 'type');
  checkOptions(place, options, [...common, 'many', ...(options.many ? COUNT_OPTIONS : []), ...own]);
}

/** Plans a field that stands for rows of its `model`. */
export function planReferenceField(
  draft: FieldDraft,
  source: Source,
  options: FieldOptions,
  designType: unknown,
): ReferenceField {
  const { runtime, place } = draft;
  const target = must(options.model);
  checkObjectOptions(place, options, designType, ['model', 'slug', 'link', 'where']);
  if (source.column)
    throw new DeclarationError(
      place,
      `'model' is for a field with no column. Name the field otherwise, or use a relation.`,
    );
  const reference = planReference(runtime, target, options, place);
  return { ...planBase(draft, options, {}), ...source, kind: 'reference', target, reference };
}

/** Plans a field that nests its `serializer`, in a plain DTO or over a Json column. */
export function planObjectField(
  draft: FieldDraft,
  source: Source,
  options: FieldOptions,
  designType: unknown,
): ObjectField {
  const { column, keys } = source;
  checkObjectOptions(draft.place, options, designType, ['serializer']);
  if (column && column.type !== 'Json')
    throw new DeclarationError(
      draft.place,
      `a serializer nests a relation or a Json column, and this is a ${column.type}.`,
    );
  return {
    ...planBase(draft, options, impliedBy(keys.length ? undefined : column, options)),
    ...source,
    kind: 'object',
    nested: draft.planOf(must(options.serializer)),
  };
}
