import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { errorTree, type PlacedError, ValidationError } from '../common/errors.js';
import { toList } from '../common/lists.js';
import { isList, must } from '../common/type-checks.js';
import type { Class, MaybePromise } from '../common/types.js';
import { allOf, checkCondition, type Condition, keepEmptyOr } from '../database/conditions.js';
import { Failure } from '../fields/codec.js';
import type { Load } from '../plan/load.js';
import type { Plan } from '../plan/plan.js';
import { instanceOf, type Runtime } from '../runtime/runtime.js';
import type { Model } from '../schema/model.js';
import type { Where } from '../schema/model.types.js';
import { queryValue } from '../session/context.js';
import type { Session } from '../session/session.js';
import { applyFilter, type FieldFilter, type Lookup, planFilter } from './filters.js';
import type { Match } from './match.js';
import { keyTerms, type OrderTerm, planSortable, reachesHiddenRows, type Sortable } from './ordering.js';
import type { Paginator, QueryParameter } from './pagination.js';
import { isOpen, resolveQueryPath } from './paths.js';
import { Listing } from './row-source.js';
import { applySearch, planSearch, type SearchPath } from './search.js';

/** A filter of the app's own. */
export interface Filter {
  /** The condition that the request asks for, if any. Throw a `ValidationError` for a bad parameter. */
  where(ctx: SerializerContext): MaybePromise<Where | undefined>;
  readonly parameters?: readonly QueryParameter[];
}

/** A list's options, once their types have done their work. */
export interface ListDefinition {
  readonly filter?: Readonly<Record<string, readonly Lookup[] | undefined>> | readonly string[] | undefined;
  readonly filters?: readonly (Filter | Class<Filter>)[] | undefined;
  readonly search?: readonly string[] | undefined;
  readonly ordering?: readonly string[] | undefined;
  readonly defaultOrdering?: string | readonly string[] | undefined;
  readonly pagination?: Paginator | Class<Paginator> | false | undefined;
}

export const LIST_OPTIONS = ['filter', 'filters', 'search', 'ordering', 'defaultOrdering', 'pagination'];

/** A filter or a paginator that the app gave, which has to have `method`. */
function checked<T extends object>(given: T, method: keyof T & string, what: string, place: string): T {
  if (typeof (given as T | undefined)?.[method] === 'function') return given;
  throw new DeclarationError(place, `${what} has a ${method} method.`);
}

/** What a list lets clients ask of it. */
export class ListQuery {
  readonly fieldFilters: readonly FieldFilter[];
  readonly filters: readonly Filter[];
  readonly search: readonly SearchPath[];
  readonly sortables: readonly Sortable[];
  readonly paginator: Paginator | undefined;
  private readonly model: Model;
  private readonly defaultOrder: readonly OrderTerm[];
  private readonly keyOrder: readonly OrderTerm[];

  constructor(runtime: Runtime, plans: readonly Plan[], definition: ListDefinition, place: string) {
    const { filter = {}, filters = [], search = [], ordering = [], defaultOrdering, pagination } = definition;
    const sortable = (path: string): Sortable =>
      planSortable(runtime, resolveQueryPath(runtime, plans, path, place, 'ordering'), place);
    const lookups = isList(filter)
      ? filter.map((path) => [path, ['exact']] as const)
      : Object.entries(filter);
    this.model = must(plans[0]?.model);
    this.fieldFilters = lookups.flatMap(([name, list]) => {
      const path = resolveQueryPath(runtime, plans, name, place, 'filter');
      return toList<Lookup>(list).map((lookup) => planFilter(runtime, path, lookup, place));
    });
    this.filters = filters.map((given) =>
      checked(instanceOf(runtime, given), 'where', 'a filter of your own', place),
    );
    this.search = search.map((path) => planSearch(runtime, plans, path, place));
    this.sortables = ordering.map(sortable);
    this.defaultOrder = toList(defaultOrdering)
      .flatMap((terms) => terms.split(','))
      .map((term) => ({
        ...sortable(term.trim().replace(/^-/, '')),
        descending: term.trim().startsWith('-'),
      }));
    this.keyOrder = keyTerms(runtime, this.model);
    this.paginator = pagination
      ? checked(instanceOf(runtime, pagination), 'paginate', 'a paginator', place)
      : undefined;
  }

  /** The rows within `scope` that the request asks for. */
  async open(session: Session, load: Load, scope: Condition | undefined): Promise<Listing> {
    const { ctx } = session;
    const matches = ctx.query.size ? await this.matches(session) : [];
    for (const filter of this.filters) {
      const where = await filter.where(ctx);
      const place = `The filter ${filter.constructor.name}`;
      if (where) matches.push({ where: keepEmptyOr(this.model, checkCondition(where, place)) });
    }
    const inScope = allOf(scope && keepEmptyOr(this.model, scope), await session.scopeWhere(this.model));
    const where = allOf(inScope, ...matches.map((match) => match.where));
    return new Listing(
      session,
      load,
      where,
      matches.flatMap(({ sieve }) => sieve ?? []),
      await this.order(session, inScope),
    );
  }

  private async matches(session: Session): Promise<Match[]> {
    const { ctx } = session;
    const matches: Match[] = [];
    const errors: PlacedError[] = [];
    const take = (name: string, result: Match | Match[] | Failure | undefined): void => {
      if (result instanceof Failure)
        errors.push(...result.messages.map((message) => ({ path: [name], detail: session.say(message) })));
      else matches.push(...toList(result));
    };
    for (const filter of this.fieldFilters) {
      const given = ctx.query.getAll(filter.name);
      if (given.length && isOpen(filter.path, ctx))
        take(filter.name, await applyFilter(session, filter, given));
    }
    const text = queryValue(ctx, 'search');
    if (text && this.search.length) take('search', await applySearch(session, this.model, this.search, text));
    if (errors.length) throw new ValidationError(errorTree(errors));
    return matches;
  }

  /** As in DRF, a term that is not allowed is ignored. */
  private async order(session: Session, inScope: Condition | undefined): Promise<OrderTerm[]> {
    const asked = (queryValue(session.ctx, 'ordering')?.split(',') ?? []).flatMap((given) => {
      const term = given.trim();
      const name = term.replace(/^-/, '').replaceAll('.', '__');
      const sortable = this.sortables.find(({ path }) => path.name === name);
      return sortable && isOpen(sortable.path, session.ctx)
        ? [{ ...sortable, descending: term.startsWith('-') }]
        : [];
    });
    const chosen = asked.length ? asked : this.defaultOrder.filter(({ path }) => isOpen(path, session.ctx));
    const chain = ({ steps, column }: Sortable): string =>
      [...steps.map(({ relation }) => relation.name), column.name].join('.');
    const terms = new Map<string, OrderTerm>();
    const seen = new Set<string>();
    for (const term of chosen) {
      if (seen.has(chain(term))) continue;
      seen.add(chain(term));
      if (!(await reachesHiddenRows(session, this.model, term, inScope))) terms.set(chain(term), term);
    }
    return [...terms.values(), ...this.keyOrder.filter((term) => !terms.has(chain(term)))];
  }
}
