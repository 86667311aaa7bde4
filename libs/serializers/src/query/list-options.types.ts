import type { Class } from '../common/types.js';
import type { NamesOf, TypesOfDto } from '../declare/checks.types.js';
import type { CheckedPath, ModelTypes } from '../schema/model.types.js';
import type { Lookup } from './filters.js';
import type { Filter } from './list-query.js';
import type { Paginator } from './pagination.js';

export type ModelOf<Dto extends Class> = [TypesOfDto<InstanceType<Dto>>] extends [never]
  ? ModelTypes
  : TypesOfDto<InstanceType<Dto>>;

/** `Path` itself if it leads through the model or names a field of the DTO, and else what it might have been. */
export type PathOf<Dto extends Class, Path, Mark extends string = never> = string extends
  Path | ModelOf<Dto>['name']
  ? string
  : Path extends NamesOf<InstanceType<Dto>>
    ? Path
    : Path extends `${infer First extends Mark}${infer Rest}`
      ? `${First}${PathOf<Dto, Rest> & string}`
      : CheckedPath<ModelOf<Dto>, Path>;

/**
 * Infers `Path` where it is right, and has the compiler list the alternatives where it is not.
 * Without the brackets it would infer `string`, and check nothing.
 */
export type Checked<Dto extends Class, Path extends string, Mark extends string = never> = [Path] extends [
  PathOf<Dto, Path, Mark>,
]
  ? Path
  : NoInfer<PathOf<Dto, Path, Mark>>;

export interface ListOptions<
  Dto extends Class,
  Filtered extends string,
  Searched extends string,
  Ordered extends string,
> {
  /** The lookups of each path: `{ 'author.username': ['exact', 'icontains'] }`. A list of paths means `exact`. */
  readonly filter?:
    | {
        readonly [Path in Filtered]: Path extends PathOf<Dto, Path>
          ? readonly Lookup[]
          : `'${Path}' is not a path in ${ModelOf<Dto>['name']}`;
      }
    | readonly Checked<Dto, Filtered>[];
  /** Filters of the app's own. */
  readonly filters?: readonly (Filter | Class<Filter>)[];
  readonly search?: readonly Checked<Dto, Searched, '^' | '='>[];
  readonly ordering?: readonly Checked<Dto, Ordered>[];
  // The template keeps a list from being inferred as one path.
  readonly defaultOrdering?: `${Checked<Dto, Ordered, '-'>}` | readonly Checked<Dto, Ordered, '-'>[];
  readonly pagination?: Paginator | Class<Paginator> | false;
}
