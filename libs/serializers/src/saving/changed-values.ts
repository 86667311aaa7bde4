import { holds } from '../changes/holds.js';
import { cached } from '../common/cache.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { columnsOf, type Plan } from '../plan/plan.js';
import type { Session } from '../session/session.js';
import { hasDottedValues } from './dotted-writes.js';
import type { Change } from './write.js';

const writeOnlyColumns = new WeakMap<Plan, ReadonlySet<string>>();

/** A write-only value is always written. If it were not, an `@updatedAt` would tell a client that it had guessed it. */
function isWriteOnly(plan: Plan, name: string): boolean {
  const find = (): Set<string> =>
    new Set(
      plan.fields
        .filter(({ writable, readable, hidden }) => writable && !readable && !hidden)
        .flatMap(columnsOf),
    );
  return cached(writeOnlyColumns, plan, find).has(name);
}

/** The names of the values that the data gives and the instance has already, other than the key's. */
function repeatedNames(plan: Plan, { values, fixed = {} }: Change, instance: ColumnValues): string[] {
  const model = must(plan.model);
  return Object.keys(values).filter(
    (name) =>
      holds(plan, instance, name, values[name]) &&
      !model.key.includes(name) &&
      !(name in fixed) &&
      !isWriteOnly(plan, name),
  );
}

/**
 * The values that an update has to write. One that is stored already is left out, since writing it back could lose
 * what Prisma does not read, such as microseconds, and a generated column refuses it.
 */
export function changedValues(plan: Plan, change: Change, instance: ColumnValues): ColumnValues {
  const model = must(plan.model);
  const { values, parked = {}, locked, fresh } = change;
  const current = locked ?? (fresh ? instance : undefined);
  const isStored = (name: string): boolean =>
    model.key.includes(name)
      ? holds(plan, instance, name, values[name])
      : !!current && holds(plan, current, name, values[name]) && !isWriteOnly(plan, name);
  const changed = pick(instance, Object.keys(parked));
  for (const name of Object.keys(values)) if (!isStored(name)) changed[name] = values[name];
  return changed;
}

/** Whether a write is sure to change nothing: it has no relations, and the stored row has all its values. */
export function isUnchangedRow(plan: Plan, change: Change): boolean {
  const { instance, relations } = change;
  return (
    !!instance &&
    !relations.size &&
    !hasDottedValues(plan, change) &&
    !Object.keys(changedValues(plan, change, instance)).length
  );
}

/** Whether an update has to lock its row beforehand, where otherwise its own UPDATE is early enough. */
export function needsLock(plan: Plan, change: Change): boolean {
  const { instance, relations, fresh } = change;
  if (!instance || change.locked) return false;
  // Two requests must not both find that a dotted source has no row yet.
  if (hasDottedValues(plan, change)) return true;
  // The instance may be out of date. Leaving out a value by its word could store a mix of two requests.
  if (!fresh && repeatedNames(plan, change, instance).length) return true;
  // Two replacements of one parent's children must not mix either. Those of a many-to-many are read before the UPDATE.
  const sides = [...relations.keys()].map(({ relation }) => relation.side);
  if (sides.includes('manyToMany')) return true;
  return (
    sides.includes('reverse') &&
    (sides.includes('forward') || !Object.keys(changedValues(plan, change, instance)).length)
  );
}

/** Locks the rows that need it. Those that were read before the transaction are read again, into `locked`. */
export async function lockRows({ database }: Session, plan: Plan, changes: readonly Change[]): Promise<void> {
  const model = must(plan.model);
  const needy = changes.filter((change) => needsLock(plan, change));
  const rows = needy.map(({ instance }) => must(instance));
  if (!needy.length) return;
  if (needy.every(({ fresh }) => fresh)) await database.lock(model, rows);
  else
    (await database.lockAndRead(model, rows)).forEach(
      (row, index) => (must(needy[index]).locked = row ?? null),
    );
}
