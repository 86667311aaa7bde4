import { DeclarationError } from '../common/declaration-error.js';
import { valueAt } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import { checkOptions } from '../fields/check-options.js';
import type { Codec } from '../fields/codec.js';
import { columnOptions } from '../fields/column-options.js';
import { columnCodec } from '../fields/column.js';
import type { Aggregate, FieldOptions, OptionName } from '../fields/options.js';
import { createCodec } from '../fields/registry.js';
import { isConcealed } from '../runtime/columns.js';
import { codecSettings, withModuleFormat } from '../runtime/runtime.js';
import type { Column } from '../schema/model.js';
import { type FieldDraft, planBase } from './field-base.js';
import { columnLoad, type CountLoad, type LoadedRow, through } from './load.js';
import type { MethodField } from './plan.js';
import type { ResolvedPath } from './source.js';

const OPTIONS: readonly OptionName[] = [
  'source',
  'aggregate',
  'where',
  'readOnly',
  'label',
  'helpText',
  'visible',
  'format',
];
const NUMBERS = ['Int', 'BigInt', 'Float', 'Decimal'];

/** Refuses a column that the aggregate cannot be worked out of, or that it would give away. */
function checkColumn({ runtime, place }: FieldDraft, aggregate: Aggregate, column: Column | undefined): void {
  if (aggregate === 'count' || aggregate === 'exists') {
    if (!column) return;
    throw new DeclarationError(
      place,
      `'${aggregate}' goes by rows. End the source at the relation, and narrow it with where.`,
    );
  }
  const takesDates = aggregate === 'min' || aggregate === 'max';
  if (
    !column ||
    column.list ||
    !(NUMBERS.includes(column.type) || (takesDates && column.type === 'DateTime'))
  ) {
    const wanted = takesDates ? 'numbers or dates' : 'numbers';
    throw new DeclarationError(
      place,
      `'${aggregate}' needs a source that ends at a column of ${wanted}, as in 'items.price'.`,
    );
  }
  if (isConcealed(runtime, column))
    throw new DeclarationError(
      place,
      `would tell of ${column.model.name}.${column.name}, which is write-only. Use another column.`,
    );
}

/** A figure is written as its column's values are, but that the average of whole numbers has a fraction. */
function codecOf(
  { runtime, place }: FieldDraft,
  aggregate: Aggregate,
  column: Column | undefined,
  given: FieldOptions,
): Codec {
  const settings = codecSettings(runtime, place);
  const { format, decimalPlaces } = given;
  const own = {
    ...(format !== undefined && { format }),
    ...(decimalPlaces !== undefined && { decimalPlaces }),
  };
  if (!column) return createCodec({ type: aggregate === 'count' ? 'integer' : 'boolean', ...own }, settings);
  const { type, decimalPlaces: places, format: stored } = columnOptions(column, { ...column.options }, place);
  const isWhole = type === 'integer' || type === 'bigint';
  const options = {
    type: aggregate === 'avg' && isWhole ? 'float' : type,
    decimalPlaces: places,
    format: stored,
    ...own,
  } as const;
  return columnCodec(column, withModuleFormat(runtime, { ...options, readOnly: true }), settings);
}

/** Plans a field that shows a count, a sum or the like over the rows of a relation. */
export function planAggregateField(draft: FieldDraft, path: ResolvedPath, given: FieldOptions): MethodField {
  const { place } = draft;
  const { column } = path;
  const aggregate = must(given.aggregate);
  const via = [...path.via, ...(path.relation ? [path.relation] : [])];
  const relation = via.pop();
  if (!relation?.list || via.some(({ list }) => list) || path.keys.length)
    throw new DeclarationError(
      place,
      "an aggregate needs a source with just one to-many relation, its last, as in 'comments'.",
    );
  checkOptions(place, given, column?.type === 'Decimal' ? [...OPTIONS, 'decimalPlaces'] : OPTIONS);
  if (given.readOnly === false)
    throw new DeclarationError(place, "an aggregate is read-only. Remove 'readOnly'.");
  checkColumn(draft, aggregate, column);
  const slot = Symbol(relation.name);
  const count: CountLoad = {
    slot,
    relation,
    where: given.where,
    figure: column && aggregate !== 'count' && aggregate !== 'exists' ? { aggregate, column } : undefined,
  };
  const keys = via.map(({ name }) => name);
  const isAlwaysKnown = ['count', 'exists', 'sum'].includes(aggregate);
  const mayLackRow = via.some(({ nullable, target }) => !!nullable || !!draft.runtime.scopeOf(target));
  return {
    ...planBase(draft, { ...given, readOnly: true }, { allowNull: !isAlwaysKnown || mayLackRow }),
    kind: 'method',
    aggregate: { name: aggregate, via, relation },
    readsSlots: true,
    call(row) {
      const holder = valueAt(row, keys) as LoadedRow | null | undefined;
      if (!holder) return null;
      const value = holder[slot];
      return aggregate === 'exists' ? Number(value) > 0 : value;
    },
    batch: false,
    load: through(via, { ...columnLoad(relation.model), counts: [count] }),
    codec: codecOf(draft, aggregate, column, given),
    formats: new Map(),
  };
}
