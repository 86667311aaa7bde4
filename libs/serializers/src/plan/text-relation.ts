import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { pick, valueAt } from '../common/properties.js';
import { isList } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { checkOptions } from '../fields/check-options.js';
import { untyped } from '../fields/containers.js';
import type { FieldOptions, OptionName } from '../fields/options.js';
import { isConcealed } from '../runtime/columns.js';
import type { Relation } from '../schema/model.js';
import { type FieldDraft, planBase } from './field-base.js';
import { columnLoad, type LoadedRow, relationLoad, through } from './load.js';
import type { MethodField } from './plan.js';
import { resolveOrder } from './source.js';

const OPTIONS: readonly OptionName[] = [
  'source',
  'format',
  'where',
  'readOnly',
  'label',
  'helpText',
  'visible',
];
const TEXT = { type: 'string' };

/** Plans a relation whose rows are shown as the text that its `format` function makes of each. */
export function planTextRelation(
  draft: FieldDraft,
  via: readonly Relation[],
  relation: Relation,
  given: FieldOptions,
): MethodField {
  const { runtime, place } = draft;
  const { target, list } = relation;
  const { where, orderBy, take } = given;
  checkOptions(place, given, list ? [...OPTIONS, 'orderBy', 'take'] : OPTIONS);
  if (given.readOnly === false)
    throw new DeclarationError(
      place,
      'text cannot name a row, so format makes a relation read-only. Use slug to write it.',
    );
  if (via.some((step) => step.list))
    throw new DeclarationError(
      place,
      'format cannot follow a source through a list. Nest a DTO for that list.',
    );
  const format = given.format as (row: Row, ctx: SerializerContext) => unknown;
  const columns = target.columns.filter((column) => !isConcealed(runtime, column)).map(({ name }) => name);
  const slot = Symbol(relation.name);
  const keys = via.map(({ name }) => name);
  const mayLackRow = (step: Relation): boolean =>
    !step.list && (!!step.nullable || !!runtime.scopeOf(step.target));
  const allowNull = [...via, relation].some(mayLackRow) || (!list && !!where);
  const branch = {
    slot,
    relation,
    where,
    load: columnLoad(target, columns),
    orderBy: orderBy === undefined ? undefined : resolveOrder(target, orderBy, place),
    window: take === undefined ? undefined : { take },
  };
  return {
    ...planBase(draft, { ...given, readOnly: true }, { allowNull }),
    kind: 'method',
    readsSlots: true,
    call(row, ctx) {
      const holder = valueAt(row, keys) as LoadedRow | null | undefined;
      const value = holder?.[slot];
      const textOf = (related: unknown): string => String(format(pick(related as Row, columns), ctx));
      return isList(value) ? value.map(textOf) : value && textOf(value);
    },
    batch: false,
    load: through(via, relationLoad(branch)),
    codec: { ...untyped, schema: list ? { type: 'array', items: TEXT } : TEXT },
    formats: new Map(),
  };
}
