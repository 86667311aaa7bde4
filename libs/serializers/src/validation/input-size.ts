import { cached } from '../common/cache.js';
import { isList, isRecord } from '../common/type-checks.js';
import { fail, type Failure } from '../fields/codec.js';
import {
  type ObjectField,
  type Plan,
  reachablePlans,
  type ReferenceField,
  type RelationField,
} from '../plan/plan.js';
import type { Runtime } from '../runtime/runtime.js';
import { fromForm, isForm } from './form-input.js';
import { takesObjects } from './input-field.js';

/** A field whose input is objects or references. */
type CountedField = ObjectField | RelationField | ReferenceField;

const SQLITE_ROW_SHARE = 1 / 4;

const fieldsByPlan = new WeakMap<Plan, readonly CountedField[]>();
const roomByPlan = new WeakMap<Plan, number>();

function countedFields(plan: Plan): readonly CountedField[] {
  return cached(fieldsByPlan, plan, () =>
    plan.fields.filter(
      (field): field is CountedField =>
        field.writable &&
        (field.kind === 'object' || field.kind === 'relation' || field.kind === 'reference'),
    ),
  );
}

const nestedPlan = (field: CountedField): Plan | undefined =>
  takesObjects(field) ? field.nested?.() : undefined;

/** The limit for input of this plan. The default makes room for each list whose `maxLength` is past `listItems`. */
export function objectLimit(runtime: Runtime, plan: Plan): number {
  const { inputObjects, listItems } = runtime.limits;
  if (runtime.setsLimit('inputObjects')) return inputObjects;
  const roomFor = (field: CountedField): number => {
    const { maxLength = 0 } = field.options;
    const nested = nestedPlan(field);
    return maxLength > listItems ? maxLength * (1 + (nested ? countedFields(nested).length : 0)) : 0;
  };
  const room = (): number =>
    [...reachablePlans(plan)].flatMap(countedFields).reduce((sum, field) => sum + roomFor(field), 0);
  return inputObjects + cached(roomByPlan, plan, room);
}

/**
 * How many of an input's objects may be rows. SQLite keeps every other write waiting while it writes them, so there the
 * default admits only what takes about a second.
 */
function rowLimit(runtime: Runtime, plan: Plan, objects: number): number {
  if (plan.model?.provider !== 'sqlite' || runtime.setsLimit('inputObjects')) return objects;
  const { inputObjects } = runtime.limits;
  const roomForLongLists = objects - inputObjects;
  return Math.ceil(inputObjects * SQLITE_ROW_SHARE) + roomForLongLists;
}

/**
 * Counts the objects and references in an input as it was sent, and gives the failure if they are too many. It makes
 * no query and calls none of the app's code. `objects` are those at the top of `input`.
 */
export function checkInputSize(
  runtime: Runtime,
  plan: Plan,
  input: unknown,
  objects: readonly unknown[],
): Failure | undefined {
  const { listItems, nesting } = runtime.limits;
  const max = objectLimit(runtime, plan);
  const form = isForm(input);
  const maxRows = rowLimit(runtime, plan, max);
  let count = objects.length;
  let rows = count;

  const countInside = (owner: Plan, items: readonly unknown[], depth: number, isSpared: boolean): void => {
    for (const field of depth < nesting ? countedFields(owner) : []) {
      const nested = nestedPlan(field);
      const goesOn = nested && countedFields(nested).length > 0;
      // Writing a link takes about half as long as writing a row, and a foreign key no time of its own.
      const rowsEach = field.kind !== 'relation' ? 0 : nested ? 1 : field.many ? 0.5 : 0;
      for (const item of items) {
        if (count > max) return;
        const given = isRecord(item) ? item[field.wire] : undefined;
        const value = form ? fromForm(field, given, nesting) : given;
        if (value === undefined || value === null || value === '') continue;
        const values = field.many && isList(value) ? value : [value];
        // A list past its own limit is refused for that, unless it is a stored one that is being sent back. So its
        // rows do not count, and the lists inside them do.
        const isLong = values.length > (field.options.maxLength ?? listItems);
        const spares = isLong || (isSpared && !field.many);
        if (!spares) count += values.length;
        if (!spares) rows += values.length * rowsEach;
        if (goesOn) countInside(nested, values, depth + 1, spares);
      }
    }
  };

  countInside(plan, objects, 0, false);
  if (rows > maxRows && maxRows < max) return fail('too_many_objects.written', { max: maxRows });
  return count > max ? fail('too_many_objects', { max }) : undefined;
}
