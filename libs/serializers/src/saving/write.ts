import { type SplitData, splitData } from '../changes/split-data.js';
import { writesNested, type WrittenRelation } from '../changes/written-relation.js';
import type { Path } from '../common/errors.js';
import { toList } from '../common/lists.js';
import { isList } from '../common/type-checks.js';
import type { ColumnValues, FieldData } from '../common/types.js';
import type { Plan } from '../plan/plan.js';
import type { Session } from '../session/session.js';
import type { InputOptions, ValidData } from '../validation/validate.js';
import { hasUploads } from './files.js';

/** One row to save. */
export interface Write {
  readonly data: FieldData;
  /** The stored row to update. Without one, a row is created. */
  readonly instance: ColumnValues | undefined;
  /** Columns that win over the data: the parent's key, or the caller's `extra`. */
  readonly fixed?: ColumnValues | undefined;
  /** Where its errors go, from the root of the input. */
  readonly path: Path;
  /** Whether `instance` was read inside this transaction, so that what it already holds need not be written. */
  readonly fresh?: boolean;
  /** Stand-in values that the stored row holds for now, so that another row can take its own. See `swaps.ts`. */
  readonly parked?: ColumnValues | undefined;
}

/** A write whose data has been split into column values and relations. */
export interface Change extends Write, SplitData {}

/** The writes for validated data, which may be a list, with the caller's `extra` over each. */
export function writesOf(
  session: Session,
  plan: Plan,
  data: ValidData,
  { instances = [], extra }: Pick<InputOptions, 'instances' | 'extra'>,
): Write[] {
  const fixed = extra && splitData(plan, extra, session.ctx).values;
  return toList<FieldData>(data).map((item, index) => ({
    data: extra ? { ...item, ...extra } : item,
    instance: instances[index],
    fixed,
    path: isList(data) ? [index] : [],
  }));
}

/** Puts a write in the model's terms. */
export function changeOf(session: Session, plan: Plan, write: Write): Change {
  const { data, instance, fixed, path, fresh, parked } = write;
  const { values, relations } = splitData(plan, data, session.ctx);
  return { data, instance, fixed, path, fresh, parked, values: Object.assign(values, fixed), relations };
}

/** Whether saving is one INSERT or UPDATE and nothing else, which needs no transaction. */
export function isOneStatement(session: Session, plan: Plan, writes: readonly Write[]): boolean {
  const [write, another] = writes;
  if (!write || another || !plan.model || session.runtime.scopeOf(plan.model)) return false;
  const { values, relations } = changeOf(session, plan, write);
  const onlySetsKey = (written: WrittenRelation): boolean =>
    written.relation.side === 'forward' && !writesNested(written);
  return !saveHooksOf(plan, write).length && [...relations.keys()].every(onlySetsKey) && !hasUploads(values);
}

/** The DTO's `@OnUpdate` hooks for a write that has an instance, and its `@OnCreate` hooks otherwise. */
export const saveHooksOf = ({ hooks }: Plan, { instance }: Write): Plan['hooks']['create'] =>
  instance ? hooks.update : hooks.create;
