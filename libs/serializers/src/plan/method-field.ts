import type { SerializerContext } from '../common/context.js';
import { checkNames } from '../common/declaration-error.js';
import type { Row } from '../common/types.js';
import type { MethodOptions } from '../declare/registry.js';
import { checkOptions } from '../fields/check-options.js';
import type { Codec } from '../fields/codec.js';
import { columnOptions } from '../fields/column-options.js';
import type { JsonSchema } from '../fields/field-type.js';
import { createCodec } from '../fields/registry.js';
import { codecSettings, withModuleFormat } from '../runtime/runtime.js';
import { type Column, columnOf } from '../schema/model.js';
import { type FieldDraft, planBase } from './field-base.js';
import type { Load } from './load.js';
import type { Callback, MethodField } from './plan.js';
import { selectLoad } from './select.js';

const OPTIONS =
  'select batch type allowNull label helpText visible decimalPlaces choices display child format serializer many';

/** All that the compiler's metadata tells of a method's result. */
const RETURNS = new Map<unknown, JsonSchema>([
  [String, { type: 'string' }],
  [Number, { type: 'number' }],
  [Boolean, { type: 'boolean' }],
  [Array, { type: 'array', items: {} }],
]);

function loadedColumns(load: Load): Column[] {
  const own = load.columns.map((name) => columnOf(load.model, name));
  return [...own, ...load.relations.flatMap((branch) => loadedColumns(branch.load))];
}

/** A `Decimal` does not know its places, nor a `Date` that it is only a day. Their columns do. */
function columnFormats({ runtime, declaration, place }: FieldDraft, load: Load): Map<Column, Codec> {
  const formats = new Map<Column, Codec>();
  for (const column of loadedColumns(load)) {
    if (column.type !== 'Decimal' && column.type !== 'DateTime') continue;
    const extra = column.model === declaration.model ? declaration.extra[column.name] : undefined;
    const options = columnOptions({ ...column, list: false }, { ...column.options, ...extra }, place);
    const { type, decimalPlaces } = options;
    const shown = withModuleFormat(runtime, { type, decimalPlaces });
    if (
      shown.format ??
      (type === 'date' || type === 'time' || (type === 'decimal' && decimalPlaces !== undefined))
    )
      formats.set(column, createCodec(shown, codecSettings(runtime, place)));
  }
  return formats;
}

/** Plans a field whose value a method gives. `designType` is the compiler's metadata for its result. */
export function planMethodField(
  draft: FieldDraft,
  given: MethodOptions,
  call: Callback,
  designType?: unknown,
): MethodField {
  const { runtime, declaration, place } = draft;
  checkNames(place, 'option', Object.keys(given), OPTIONS.split(' '));
  const { select, batch = false, ...options } = given;
  checkOptions(place, options);
  const { model } = declaration;
  const load = model && selectLoad(runtime, model, typeof select === 'function' ? undefined : select, place);
  const codec = createCodec(withModuleFormat(runtime, options), codecSettings(runtime, place));
  const unformatted =
    options.type === undefined || (options.type === 'decimal' && options.decimalPlaces === undefined);
  const formatsOf = (selected: Load | undefined): Map<Column, Codec> =>
    selected && unformatted && !options.format ? columnFormats(draft, selected) : new Map<Column, Codec>();
  const field: MethodField = {
    ...planBase(draft, { ...options, readOnly: true }, {}),
    kind: 'method',
    call,
    batch,
    load,
    codec:
      options.type === undefined && !batch
        ? { ...codec, schema: RETURNS.get(designType) ?? codec.schema }
        : codec,
    nested: options.serializer && draft.planOf(options.serializer),
    formats: formatsOf(load),
  };
  if (typeof select !== 'function' || !model) return field;
  const forRequest = async (ctx: SerializerContext): Promise<MethodField> => {
    const selected = selectLoad(runtime, model, (await select(ctx)) as Row | undefined, place);
    return { ...field, load: selected, formats: formatsOf(selected) };
  };
  return { ...field, forRequest };
}
