import { type SplitData, splitData } from '../changes/split-data.js';
import type { Path } from '../common/errors.js';
import { toList } from '../common/lists.js';
import { isList } from '../common/type-checks.js';
import type { ColumnValues, FieldData } from '../common/types.js';
import type { Returning } from '../database/batches.js';
import type { Condition } from '../database/conditions.js';
import type { ManyToManyChange } from '../database/many-to-many.js';
import type { Plan } from '../plan/plan.js';
import type { Session } from '../session/session.js';
import type { InputOptions, ValidData } from '../validation/validate.js';
import { Watch } from './watch.js';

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
  /** Its update has to wait for those of earlier rounds, which give up unique values that it takes. The first is 0. */
  readonly round?: number | undefined;
  /** The scopes that the stored row has to be within, where that has yet to be checked under its lock. */
  readonly within?: Condition | undefined;
  /** The stored row as it was read under its lock, if it has been. It is null if that read did not find the row. */
  readonly locked?: ColumnValues | null | undefined;
  /** How much of the saved row its parent needs. Without this, it is the whole row. */
  readonly returning?: Returning;
  /** For a nested row: what tells its parent that it changes. */
  readonly watch?: Watch;
}

/** A write whose data has been split into column values and relations. */
export interface Change extends Write, SplitData {
  readonly watch: Watch;
  locked: Write['locked'];
  /** The rows to connect and disconnect in each many-to-many, which goes in the same call as the row itself. */
  readonly manyToMany: (ManyToManyChange & { readonly path: Path })[];
}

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
  const { data, instance, fixed, path, fresh, parked, round, locked, watch = new Watch() } = write;
  const { values, relations } = splitData(plan, data, session.ctx, write);
  return {
    data,
    instance,
    fixed,
    path,
    fresh,
    parked,
    round,
    locked,
    watch,
    values,
    relations,
    manyToMany: [],
  };
}

/** The DTO's `@OnUpdate` hooks for a write that has an instance, and its `@OnCreate` hooks otherwise. */
export const saveHooksOf = ({ hooks }: Plan, { instance }: Write): Plan['hooks']['create'] =>
  instance ? hooks.update : hooks.create;
