import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { sameReference, sameValue } from '../database/keys.js';
import { isDecimal } from '../fields/wire.js';
import { type Plan, storedIn } from '../plan/plan.js';
import { holderOf } from '../schema/implied.js';
import { columnOf } from '../schema/model.js';
import { sameJson } from './json-column.js';

/** Whether a stored row has this value in a column already, as far as the plan's field for it can tell. */
export function holds(plan: Plan, row: ColumnValues, name: string, value: unknown): boolean {
  const stored = row[name];
  const column = columnOf(must(plan.model), name);
  if (column.type === 'Json')
    return sameJson(
      plan.fields.find((field) => field.writable && storedIn(field) === column),
      value,
      stored,
    );
  // A field may show a decimal as a float, which has fewer digits.
  if (typeof value === 'number' && isDecimal(stored)) return stored.toNumber() === value;
  if (Object.is(value, stored) || sameValue(value, stored)) return true;
  // A relation gives its row's own spelling of the key, which need not be that of the stored foreign key.
  return (
    sameReference(column, value, stored) &&
    !!holderOf(column) &&
    !plan.fields.some((field) => field.writable && storedIn(field) === column)
  );
}
