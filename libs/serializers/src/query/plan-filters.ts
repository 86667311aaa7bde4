import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { groupBy, toList } from '../common/lists.js';
import { isList, isRecord } from '../common/type-checks.js';
import type { Plan } from '../plan/plan.js';
import type { Runtime } from '../runtime/runtime.js';
import { aggregateNamed, planExistsFilter } from './aggregates.js';
import { type FieldFilter, type NamedFilter, planFilter } from './filters.js';
import type { Lookup } from './lookups.js';
import { resolveQueryPath } from './paths.js';

/** A list's option `filter`, in any of its forms. */
export type FilterOption =
  Readonly<Record<string, readonly Lookup[] | NamedFilter | undefined>> | readonly string[];

/** One filter for each query parameter that the option asks for. */
export function planFilters(
  runtime: Runtime,
  plans: readonly Plan[],
  option: FilterOption,
  place: string,
): FieldFilter[] {
  const filtersOf = (source: string, lookups: readonly Lookup[]): FieldFilter[] => {
    const aggregate = aggregateNamed(plans, source);
    if (aggregate) return lookups.map((lookup) => planExistsFilter(runtime, aggregate, lookup, place));
    const path = resolveQueryPath(runtime, plans, source, place, 'filter');
    return lookups.map((lookup) => planFilter(runtime, path, lookup, place));
  };
  const named = (name: string, given: NamedFilter): FieldFilter[] => {
    checkNames(place, `option of the filter '${name}':`, Object.keys(given), ['source', 'lookup']);
    const { source, lookup = 'exact' } = given;
    if (typeof source !== 'string')
      throw new DeclarationError(
        place,
        `the filter '${name}' needs its path, as in { source: 'tags.name' }.`,
      );
    return filtersOf(source, [lookup]).map((filter) => ({ ...filter, name }));
  };
  const filters = isList(option)
    ? option.flatMap((path) => filtersOf(path, ['exact']))
    : Object.entries(option).flatMap(([name, given]) =>
        isRecord(given)
          ? named(name, given as unknown as NamedFilter)
          : filtersOf(name, toList<Lookup>(given as readonly Lookup[])),
      );
  for (const [name, [first, ...others]] of groupBy(filters, (filter) => filter.name)) {
    if (others.some(({ rule, path }) => rule !== first?.rule || path.name !== first.path.name))
      throw new DeclarationError(place, `two filters read the parameter '${name}'. Rename one.`);
  }
  return filters;
}
