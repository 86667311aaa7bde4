import type { SerializerContext } from '../common/context.js';
import { checkNames, DeclarationError } from '../common/declaration-error.js';
import { BuiltInError } from '../common/errors.js';
import type { ParameterName, ParameterNames } from '../common/parameters.js';
import { isList, isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { JsonSchema } from '../fields/field-type.js';
import { queryValue, withParameters } from '../session/context.js';
import type { Position, RowSource } from './row-source.js';

/** One page of a list. Its `results` are serialized, and anything beside them, such as `next`, is sent as it is. */
export interface Page<Item = Row> {
  /** The rows of the page. */
  readonly results: readonly Item[];
  readonly [key: string]: unknown;
}

/** A query parameter, for OpenAPI and the browsable API. */
export interface QueryParameter {
  /** Its name in the query string. */
  readonly name: string;
  /** A sentence on what it does. */
  readonly description?: string | undefined;
  /** The JSON Schema of its value, such as `{ type: 'integer' }`. */
  readonly schema: JsonSchema;
}

/**
 * Cuts a list into pages. `pageNumber()`, `limitOffset()` and `cursor()` make the built-in ones.
 *
 * @example
 * const topTen: Paginator = {
 *   properties: { total: { type: 'integer' } },
 *   async paginate(rows) {
 *     return { total: await rows.count(), results: await rows.fetch({ take: 10 }) };
 *   },
 * };
 */
export interface Paginator {
  /** Gives the page that the request asks for. Its `results` must be rows that `rows.fetch` gave. */
  paginate(rows: RowSource, ctx: SerializerContext): Promise<Page>;
  /** The query parameters that it reads, for OpenAPI. */
  readonly parameters?: readonly QueryParameter[];
  /** The JSON Schemas of what a page has beside `results`. */
  readonly properties?: Readonly<Record<string, JsonSchema>>;
}

/** The options of the built-in paginators. */
export interface PageOptions {
  /** The number of rows on a page when the client does not say. The default is 50. */
  readonly size?: number;
  /** The most that a client can ask for. The default is the module's `limits.pageSize`. */
  readonly maxSize?: number;
}

/** No database takes a larger offset through Prisma, and no list reaches it. */
const MAX_OFFSET = 2 ** 31 - 1;
const LINK = { anyOf: [{ type: 'string', format: 'uri' }, { type: 'null' }] };
const LINKS = { next: LINK, previous: LINK };
const COUNTED = { count: { type: 'integer' }, ...LINKS };

/** The parameters of our own paginators, which follow the module's `parameterNames`. An app's paginator names its own. */
const builtIn = new WeakSet<QueryParameter>();

/** Whether a parameter is that of one of our paginators. */
export const isBuiltIn = (parameter: QueryParameter): boolean => builtIn.has(parameter);

function builtInParameter(
  name: ParameterName,
  description: string,
  schema: QueryParameter['schema'],
): QueryParameter {
  const parameter = { name, description, schema };
  builtIn.add(parameter);
  return parameter;
}

const integerParameter = (name: ParameterName, description: string, minimum: number): QueryParameter =>
  builtInParameter(name, description, { type: 'integer', minimum });

/** A paginator's parameters, under the names that they have in an app. */
export function parametersOf(
  paginator: { readonly parameters?: readonly object[] } | undefined,
  names: ParameterNames,
): QueryParameter[] {
  return ((paginator?.parameters ?? []) as QueryParameter[]).map((parameter) =>
    builtIn.has(parameter) ? { ...parameter, name: names[parameter.name as ParameterName] } : parameter,
  );
}

function wholeNumber(ctx: SerializerContext, name: ParameterName): number | undefined {
  const text = queryValue(ctx, name)?.trim();
  return text && /^\+?\d+$/.test(text) ? Number(text) : undefined;
}

/**
 * Checks a paginator's options, and makes the function that gives a request's page size. As in DRF, a size that makes
 * no sense is ignored, and one that is too large is cut down.
 */
function pageSizeReader(
  paginator: string,
  parameter: ParameterName,
  options: PageOptions,
): (rows: RowSource, ctx: SerializerContext) => number {
  checkNames(`${paginator}()`, 'option', Object.keys(options), ['size', 'maxSize']);
  const { maxSize, size } = options;
  if ([size, maxSize].some((value) => value !== undefined && !(Number.isInteger(value) && value > 0))) {
    throw new DeclarationError(`${paginator}()`, 'size and maxSize are whole numbers above 0.');
  }
  return (rows, ctx) => {
    const asked = wholeNumber(ctx, parameter) ?? 0;
    return Math.min(asked > 0 ? asked : (size ?? 50), maxSize ?? Math.max(rows.maxSize, size ?? 0));
  };
}

/**
 * Fetches a page and the length of the whole list. A page that ends short is the last, so it needs no query to count.
 */
async function countedPage(
  rows: RowSource,
  skip: number,
  take: number,
): Promise<{ results: Row[]; count: number }> {
  const results = skip > MAX_OFFSET ? [] : await rows.fetch({ skip, take, counts: true });
  const isLast = results.length < take && (results.length > 0 || skip === 0);
  return { results, count: isLast ? skip + results.length : await rows.count() };
}

/**
 * Pages by `?page=` and `?page_size=`, and answers `{ count, next, previous, results }`. A viewset uses it by
 * default.
 *
 * @example
 * class PostsController extends ModelViewSet(PostDto, { pagination: pageNumber({ size: 20, maxSize: 100 }) }) {}
 */
export function pageNumber(options: PageOptions = {}): Paginator {
  const sizeOf = pageSizeReader('pageNumber', 'page_size', options);
  return {
    parameters: [
      integerParameter('page', 'The number of the page, from 1.', 1),
      integerParameter('page_size', 'Rows on a page.', 1),
    ],
    properties: COUNTED,
    async paginate(rows, ctx) {
      const size = sizeOf(rows, ctx);
      const asked = queryValue(ctx, 'page');
      const page =
        asked === 'last'
          ? Math.max(1, Math.ceil((await rows.count()) / size))
          : asked === undefined
            ? 1
            : wholeNumber(ctx, 'page');
      if (!page) throw new BuiltInError(404, 'not_found.page');
      const { results, count } = await countedPage(rows, (page - 1) * size, size);
      if (!results.length && page > 1) throw new BuiltInError(404, 'not_found.page');
      return {
        count,
        next: page * size < count ? withParameters(ctx, { page: page + 1 }) : null,
        previous: page > 1 ? withParameters(ctx, { page: page > 2 ? page - 1 : null }) : null,
        results,
      };
    },
  };
}

/**
 * Pages by `?limit=` and `?offset=`, and answers `{ count, next, previous, results }`.
 *
 * @example
 * class PostsController extends ModelViewSet(PostDto, { pagination: limitOffset({ size: 20 }) }) {}
 */
export function limitOffset(options: PageOptions = {}): Paginator {
  const sizeOf = pageSizeReader('limitOffset', 'limit', options);
  return {
    parameters: [
      integerParameter('limit', 'Rows on a page.', 1),
      integerParameter('offset', 'Rows to skip.', 0),
    ],
    properties: COUNTED,
    async paginate(rows, ctx) {
      const limit = sizeOf(rows, ctx);
      const offset = Math.min(wholeNumber(ctx, 'offset') ?? 0, Number.MAX_SAFE_INTEGER);
      const { results, count } = await countedPage(rows, offset, limit);
      return {
        count,
        next: offset + limit < count ? withParameters(ctx, { limit, offset: offset + limit }) : null,
        previous:
          offset > 0 ? withParameters(ctx, { limit, offset: offset > limit ? offset - limit : null }) : null,
        results,
      };
    },
  };
}

/** What a cursor holds, as JSON in Base64. Clients keep cursors, so a change to this format needs a new `v`. */
interface Cursor {
  readonly v: 1;
  /** The ordering that it belongs to. */
  readonly o: string;
  /** The position to go on from. */
  readonly p: Position;
  /** Whether to go in reverse, to the previous page. */
  readonly r?: true | undefined;
  /** The row at the position is included. */
  readonly i?: true | undefined;
}

function readCursor(text: string, ordering: string): Cursor {
  let value: unknown;
  try {
    value = JSON.parse(Buffer.from(text, 'base64url').toString());
  } catch {
    value = undefined;
  }
  if (!isRecord(value) || value.v !== 1 || value.o !== ordering || !isList(value.p))
    throw new BuiltInError(404, 'not_found.cursor');
  return {
    v: 1,
    o: ordering,
    p: value.p as Position,
    r: value.r ? true : undefined,
    i: value.i ? true : undefined,
  };
}

/**
 * Pages by `?cursor=` and `?page_size=`, and answers `{ next, previous, results }`. No row is missed or repeated when
 * others come and go between pages, and the list is never counted.
 *
 * @example
 * class PostsController extends ModelViewSet(PostDto, { defaultOrdering: '-publishedAt', pagination: cursor() }) {}
 */
export function cursor(options: PageOptions = {}): Paginator {
  const sizeOf = pageSizeReader('cursor', 'page_size', options);
  return {
    parameters: [
      builtInParameter('cursor', 'From the link to the next or previous page.', { type: 'string' }),
      integerParameter('page_size', 'Rows on a page.', 1),
    ],
    properties: LINKS,
    async paginate(rows, ctx) {
      const size = sizeOf(rows, ctx);
      const text = queryValue(ctx, 'cursor');
      const from = text ? readCursor(text, rows.ordering) : undefined;
      const found = await rows.fetch({
        take: size + 1,
        after: from?.p,
        reverse: from?.r,
        inclusive: from?.i,
      });
      const page = found.slice(0, size);
      const link = (p: Position, backwards: boolean, inclusive = false): string => {
        const next: Cursor = {
          v: 1,
          o: rows.ordering,
          p,
          r: backwards || undefined,
          i: inclusive || undefined,
        };
        return withParameters(ctx, { cursor: Buffer.from(JSON.stringify(next)).toString('base64url') });
      };
      const [first, last] = [page[0], page.at(-1)];
      const onward = last && found.length > size ? link(rows.positionOf(last), !!from?.r) : null;
      const back = from
        ? first
          ? link(rows.positionOf(first), !from.r)
          : link(from.p, !from.r, !from.i)
        : null;
      return from?.r
        ? { next: back, previous: onward, results: page.reverse() }
        : { next: onward, previous: back, results: page };
    },
  };
}
