import { DeclarationError } from '../common/declaration-error.js';
import { must } from '../common/type-checks.js';
import { boolean } from '../fields/choices.js';
import type { MethodField, Plan } from '../plan/plan.js';
import { codecSettings, type Runtime } from '../runtime/runtime.js';
import { columnOf } from '../schema/model.js';
import { nullCondition } from './filter-conditions.js';
import type { FieldFilter } from './filters.js';
import { type Lookup, type LookupRule, LOOKUPS } from './lookups.js';
import { keyTerms, type Sortable } from './ordering.js';
import type { QueryPath } from './paths.js';

// A list can be ordered by a field that counts, and filtered by one that says whether rows exist.

/** The field of this name in a list's DTOs, if it is an aggregate. */
export function aggregateNamed(plans: readonly Plan[], name: string): MethodField | undefined {
  const field = plans.map(({ byName }) => byName.get(name)).find(Boolean);
  return field?.kind === 'method' && field.aggregate ? field : undefined;
}

function pathOf(field: MethodField, steps: QueryPath['steps']): QueryPath {
  const conditionalFields = field.options.visible ? [field] : [];
  return { name: field.name, steps, column: undefined, field, conditionalFields };
}

const EXISTS: LookupRule = {
  ...LOOKUPS.isnull,
  criterion: async (session, target, [value]) => ({
    where: await nullCondition(session, target, value !== true),
  }),
  words: '',
};

/** The filter that keeps the rows for which an `exists` field is true, or is false. */
export function planExistsFilter(
  runtime: Runtime,
  field: MethodField,
  lookup: Lookup,
  place: string,
): FieldFilter {
  const { name, via, relation } = must(field.aggregate);
  if (name !== 'exists' || lookup !== 'exact') {
    throw new DeclarationError(
      place,
      `cannot filter by '${field.name}' in that way: Prisma can only ask whether related rows exist. Use an 'exists' aggregate with the lookup 'exact'.`,
    );
  }
  const steps = [
    ...via.map((step) => ({ relation: step, where: undefined })),
    { relation, where: field.options.where },
  ];
  const column = columnOf(relation.target, must(relation.to[0]));
  const codec = boolean({}, codecSettings(runtime, place));
  return { name: field.name, path: pathOf(field, steps), column, rule: EXISTS, codec };
}

/** Why Prisma's order by a relation's `_count` would not be that of the field, if it would not. */
function whyInexact(runtime: Runtime, field: MethodField): string | undefined {
  const { name, via, relation } = must(field.aggregate);
  if (name !== 'count') return `Prisma orders by no aggregate but a count`;
  if (via.length) return 'Prisma would take a missing row for a count of zero';
  if (field.options.where) return "Prisma would count the rows outside the field's where too";
  if (runtime.softDelete.markerOf(relation.target))
    return `Prisma would count deleted rows of ${relation.target.name} too`;
  if (runtime.scopeOf(relation.target))
    return `Prisma would count rows of ${relation.target.name} that are out of scope too`;
  return undefined;
}

/** The order by a `count` field. One that Prisma cannot give exactly is refused. */
export function planCountSortable(runtime: Runtime, field: MethodField, place: string): Sortable {
  const reason = whyInexact(runtime, field);
  if (reason)
    throw new DeclarationError(
      place,
      `cannot order by '${field.name}': ${reason}. Keep the figure in a column, or remove it from the ordering.`,
    );
  const { relation } = must(field.aggregate);
  const { column, codec } = must(keyTerms(runtime, relation.model)[0]);
  return { path: pathOf(field, []), steps: [], column, codec, counted: relation };
}
