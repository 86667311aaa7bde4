import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { errorTree, type PlacedError, ValidationError } from '../common/errors.js';
import { toList } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { Class, MaybePromise } from '../common/types.js';
import { allOf, checkCondition, type Condition, keepEmptyOr } from '../database/conditions.js';
import { Failure } from '../fields/codec.js';
import type { Load } from '../plan/load.js';
import type { Plan } from '../plan/plan.js';
import type { Budget } from '../read/budget.js';
import { instanceOf, type Runtime } from '../runtime/runtime.js';
import type { Column, Model } from '../schema/model.js';
import type { Where } from '../schema/model.types.js';
import { parameterName, queryValue } from '../session/context.js';
import { queryValues } from '../session/query-values.js';
import type { Session } from '../session/session.js';
import { aggregateNamed, planCountSortable } from './aggregates.js';
import type { Criterion } from './criterion.js';
import { applyFilter, type FieldFilter } from './filters.js';
import { KeyedRows } from './keyed-rows.js';
import { KeylessRows, tieBreakers } from './keyless-rows.js';
import { keyTerms, type OrderTerm, planSortable, reachesHiddenRows, type Sortable } from './ordering.js';
import type { Paginator, QueryParameter } from './pagination.js';
import { isPathVisible, resolveQueryPath } from './paths.js';
import { type FilterOption, planFilters } from './plan-filters.js';
import type { RowSource } from './row-source.js';
import { applySearch, planSearch, type SearchPath } from './search.js';

/**
 * A filter of the app's own, for the `filters` option of a list. It may be an object or an injectable class.
 *
 * @example
 * class Mine implements Filter {
 *   readonly parameters = [{ name: 'mine', schema: { type: 'boolean' } }];
 *
 *   where(ctx: SerializerContext) {
 *     return ctx.query.get('mine') === 'true' ? { authorId: currentUser(ctx).id } : undefined;
 *   }
 * }
 */
export interface Filter {
  /** The condition that the request asks for, if any. Throw a `ValidationError` for a bad parameter. */
  where(ctx: SerializerContext): MaybePromise<Where | undefined>;
  /** The query parameters that it reads, for OpenAPI and the browsable API. */
  readonly parameters?: readonly QueryParameter[];
}

/** `ListOptions` as the library reads them, without the types that check their paths. */
export interface ListDefinition {
  readonly filter?: FilterOption | undefined;
  readonly filters?: readonly (Filter | Class<Filter>)[] | undefined;
  readonly search?: readonly string[] | undefined;
  readonly ordering?: readonly string[] | undefined;
  readonly defaultOrdering?: string | readonly string[] | undefined;
  readonly pagination?: Paginator | Class<Paginator> | false | undefined;
}

/** The names of a list's options, against which a misspelt one is reported. */
export const LIST_OPTIONS = ['filter', 'filters', 'search', 'ordering', 'defaultOrdering', 'pagination'];

/** Checks that a filter or a paginator of the app's has the method that will be called. */
function withMethod<T extends object>(given: T, method: keyof T & string, what: string, place: string): T {
  if (typeof (given as T | undefined)?.[method] === 'function') return given;
  throw new DeclarationError(place, `${what} has a ${method} method.`);
}

/** A list's options, checked and resolved at start-up. `open` applies them to one request. */
export class ListQuery {
  readonly fieldFilters: readonly FieldFilter[];
  readonly filters: readonly Filter[];
  readonly search: readonly SearchPath[];
  readonly sortables: readonly Sortable[];
  readonly paginator: Paginator | undefined;
  readonly defaultOrder: readonly OrderTerm[];
  readonly model: Model;
  private readonly keyOrder: readonly OrderTerm[];
  /** What ends the order in place of a key, for a view that has none. */
  private readonly lastColumns: readonly Column[] | undefined;

  constructor(runtime: Runtime, plans: readonly Plan[], definition: ListDefinition, place: string) {
    const { filter = {}, filters = [], search = [], ordering = [], defaultOrdering, pagination } = definition;
    const sortable = (path: string): Sortable => {
      const aggregate = aggregateNamed(plans, path);
      if (aggregate) return planCountSortable(runtime, aggregate, place);
      return planSortable(runtime, resolveQueryPath(runtime, plans, path, place, 'ordering'), place);
    };
    this.model = must(plans[0]?.model);
    this.fieldFilters = planFilters(runtime, plans, filter, place);
    this.filters = filters.map((given) =>
      withMethod(instanceOf(runtime, given), 'where', 'a filter of your own', place),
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
    this.lastColumns = this.model.key.length ? undefined : tieBreakers(runtime, must(plans[0]), this.model);
    this.paginator = pagination
      ? withMethod(instanceOf(runtime, pagination), 'paginate', 'a paginator', place)
      : undefined;
    this.checkCursor(place);
    this.checkRenamed(runtime, place);
  }

  /** A cursor promises that no row is missed or repeated, and a count is no position to go on from. */
  private checkCursor(place: string): void {
    const counting = [...this.sortables, ...this.defaultOrder].find(({ counted }) => counted);
    if (!counting || !this.paginator?.parameters?.some(({ name }) => name === 'cursor')) return;
    throw new DeclarationError(
      place,
      `a cursor cannot go on from '${counting.path.name}', since Prisma cannot compare a count. Use pageNumber() or limitOffset().`,
    );
  }

  private checkRenamed({ parameterNames }: Runtime, place: string): void {
    for (const [builtIn, name] of Object.entries(parameterNames)) {
      if (name !== builtIn && this.fieldFilters.some((filter) => filter.name === name))
        throw new DeclarationError(
          place,
          `the filter '${name}' has the name that parameterNames gives to ${builtIn}. Rename one.`,
        );
    }
  }

  /** The rows within `scope` that the request asks for. */
  async open(session: Session, load: Load, scope: Condition | undefined, budget: Budget): Promise<RowSource> {
    const { ctx } = session;
    const criteria = ctx.query.size ? await this.criteria(session) : [];
    for (const filter of this.filters) {
      const where = await filter.where(ctx);
      const place = `The filter ${filter.constructor.name}`;
      if (where) criteria.push({ where: keepEmptyOr(this.model, checkCondition(where, place)) });
    }
    const inScope = allOf(scope && keepEmptyOr(this.model, scope), await session.scopeWhere(this.model));
    const where = allOf(inScope, ...criteria.map((criterion) => criterion.where));
    const rechecks = criteria.flatMap(({ recheck }) => recheck ?? []);
    const terms = await this.order(session, inScope);
    const lastColumns = this.lastColumns ?? (terms.some(({ counted }) => counted) ? [] : undefined);
    return lastColumns
      ? new KeylessRows(session, load, where, rechecks, terms, lastColumns, budget)
      : new KeyedRows(session, load, where, rechecks, terms, budget);
  }

  /** What the request's filters and search ask for. Throws one `ValidationError` for all their bad values. */
  private async criteria(session: Session): Promise<Criterion[]> {
    const { ctx } = session;
    const criteria: Criterion[] = [];
    const errors: PlacedError[] = [];
    const take = (name: string, result: Criterion | Criterion[] | Failure | undefined): void => {
      if (result instanceof Failure)
        errors.push(...result.messages.map((message) => ({ path: [name], detail: session.say(message) })));
      else criteria.push(...toList(result));
    };
    for (const filter of this.fieldFilters) {
      const given = queryValues(ctx.query, filter.name);
      if (given.texts.length && isPathVisible(filter.path, ctx))
        take(filter.name, await applyFilter(session, filter, given));
    }
    const text = queryValue(ctx, 'search');
    if (text && this.search.length)
      take(parameterName(ctx, 'search'), await applySearch(session, this.model, this.search, text));
    if (errors.length) throw new ValidationError(errorTree(errors));
    return criteria;
  }

  /** The terms to order by, which end with the key. As in DRF, a term that is not allowed is ignored. */
  private async order(session: Session, inScope: Condition | undefined): Promise<OrderTerm[]> {
    const { texts } = queryValues(session.ctx.query, parameterName(session.ctx, 'ordering'));
    const asked = texts
      .flatMap((text) => text.split(','))
      .flatMap((given) => {
        const term = given.trim();
        const name = term.replace(/^-/, '').replaceAll('.', '__');
        const sortable = this.sortables.find(({ path }) => path.name === name);
        return sortable && isPathVisible(sortable.path, session.ctx)
          ? [{ ...sortable, descending: term.startsWith('-') }]
          : [];
      });
    const chosen = asked.length
      ? asked
      : this.defaultOrder.filter(({ path }) => isPathVisible(path, session.ctx));
    const chain = ({ steps, column, counted }: Sortable): string =>
      [...steps.map(({ relation }) => relation.name), (counted ?? column).name].join('.');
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
