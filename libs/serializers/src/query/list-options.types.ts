import type { Class } from '../common/types.js';
import type { NamesOf, SourceHints, TypesOfDto } from '../declare/checks.types.js';
import type { CheckedPath, ModelTypes } from '../schema/model.types.js';
import type { NamedFilter } from './filters.js';
import type { Filter } from './list-query.js';
import type { Lookup } from './lookups.js';
import type { Paginator } from './pagination.js';

/** The generated types of a DTO's model, or loose ones for a DTO that has none. */
export type ModelOf<Dto extends Class> = [TypesOfDto<InstanceType<Dto>>] extends [never]
  ? ModelTypes
  : TypesOfDto<InstanceType<Dto>>;

/** `Path` itself if it leads through the model or names a field of the DTO, and else what it might have been. */
export type PathOf<Dto extends Class, Path, Prefix extends string = never> = string extends
  Path | ModelOf<Dto>['name']
  ? string
  : Path extends NamesOf<InstanceType<Dto>>
    ? Path
    : Path extends `${infer First extends Prefix}${infer Rest}`
      ? `${First}${PathOf<Dto, Rest> & string}`
      : CheckedPath<ModelOf<Dto>, Path>;

/**
 * Infers `Path` where it is right, and has the compiler list the alternatives where it is not.
 * Without the brackets it would infer `string`, and check nothing.
 */
export type Checked<Dto extends Class, Path extends string, Prefix extends string = never> = [Path] extends [
  PathOf<Dto, Path, Prefix>,
]
  ? Path
  : NoInfer<PathOf<Dto, Path, Prefix>>;

/** The keys that an editor offers in `filter`. The type beside this one checks their values. */
type FilterHints<Dto extends Class> = string extends ModelOf<Dto>['name']
  ? unknown
  : object & Readonly<Partial<Record<SourceHints<ModelOf<Dto>>, unknown>>>;

/**
 * What clients may ask of a list. A path leads through the model's relations, or names a field of the DTO.
 *
 * @example
 * class PostsController extends ModelViewSet(PostDto, {
 *   filter: { price: ['gte', 'lte'], 'author.username': ['exact'] },
 *   search: ['title', '^author.username'],
 *   ordering: ['price', 'title'],
 *   defaultOrdering: '-price',
 *   pagination: cursor({ size: 20 }),
 * }) {}
 * // GET /posts?price__gte=5&search=seed&ordering=title
 */
export interface ListOptions<
  Dto extends Class,
  Filtered extends string,
  Searched extends string,
  Ordered extends string,
> {
  /**
   * The lookups of each path, as in `{ 'author.username': ['exact', 'icontains'] }`, or a parameter with a name of your
   * own, as in `{ min_price: { source: 'price', lookup: 'gte' } }`. A list of paths means `exact`.
   */
  readonly filter?:
    | ({
        readonly [Path in Filtered]: Path extends PathOf<Dto, Path>
          ? readonly Lookup[] | NamedFilter
          : NamedFilter | `'${Path}' is not a path in ${ModelOf<Dto>['name']}`;
      } & NoInfer<FilterHints<Dto>>)
    | readonly Checked<Dto, Filtered>[];
  /** Filters of the app's own, as objects or as injectable classes. */
  readonly filters?: readonly (Filter | Class<Filter>)[];
  /**
   * The paths in which `?search=` looks for each term. `^path` matches the start of the text, and `=path` all of it.
   */
  readonly search?: readonly Checked<Dto, Searched, '^' | '='>[];
  /** The paths that `?ordering=` may name. Clients put a minus before one to reverse it. */
  readonly ordering?: readonly Checked<Dto, Ordered>[];
  /** The order when the client asks for none, as in `'-createdAt'`. The key always ends the order. */
  // The template keeps a list from being inferred as one path.
  readonly defaultOrdering?: `${Checked<Dto, Ordered, '-'>}` | readonly Checked<Dto, Ordered, '-'>[];
  /**
   * `pageNumber()`, `limitOffset()`, `cursor()` or a paginator of your own. With `false` the list is a bare array.
   */
  readonly pagination?: Paginator | Class<Paginator> | false;
}
