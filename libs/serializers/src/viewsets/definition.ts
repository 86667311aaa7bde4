import { cached } from '../common/cache.js';
import { checkNames } from '../common/declaration-error.js';
import { toList } from '../common/lists.js';
import type { Class } from '../common/types.js';
import { lineage } from '../declare/registry.js';
import { MetadataKey } from '../nest/metadata-keys.js';
import type { Checked, ListOptions, ModelOf } from '../query/list-options.types.js';
import type { ListDefinition } from '../query/list-query.js';
import type { ColumnName } from '../schema/model.types.js';
import type { PermissionOption } from './permissions.js';

export const READ_ACTIONS = ['list', 'retrieve'] as const;
export const ACTIONS = ['list', 'create', 'retrieve', 'update', 'partialUpdate', 'destroy'] as const;
export type ActionName = (typeof ACTIONS)[number];

export type ExportFormat = 'csv' | 'ndjson';
type Permissions = readonly PermissionOption[];

interface OwnOptions<Action extends string, Column extends string, Parent> {
  /** The start of its routes' names. The default is the model's name in camelCase. */
  readonly name?: string;
  /** The column, or columns, in a row's URL. The default is the key. */
  readonly lookup?: Column | readonly Column[];
  /** For each parameter in the controller's path, the path to its value: `{ post: 'post.slug' }`. */
  readonly parents?: Readonly<Record<string, Parent>> | false;
  readonly actions?: readonly Action[];
  /** Another DTO of the same model for some actions. */
  readonly serializers?: Readonly<Partial<Record<Action, Class>>>;
  /** For every action, or by action with a `default` for the rest. They replace the module's. */
  readonly permissions?: Permissions | Readonly<Partial<Record<Action | 'default', Permissions>>>;
  /** POST, PATCH and DELETE on the list take lists. */
  readonly bulk?: boolean;
  /** Detail responses carry an ETag, and `If-Match` and `If-None-Match` are honoured. */
  readonly etag?: boolean;
  readonly export?: readonly ExportFormat[];
}

export type ViewSetOptions<
  Dto extends Class,
  Action extends string,
  Filtered extends string,
  Searched extends string,
  Ordered extends string,
  Parent extends string,
> = ListOptions<Dto, Filtered, Searched, Ordered> &
  OwnOptions<
    Action,
    string extends ModelOf<Dto>['name'] ? string : ColumnName<ModelOf<Dto>>,
    Checked<Dto, Parent>
  >;

export const OWN_OPTIONS = [
  'name',
  'lookup',
  'parents',
  'actions',
  'serializers',
  'permissions',
  'bulk',
  'etag',
  'export',
];

/** A viewset's options, once their types have done their work. */
export interface Definition {
  readonly dto: Class;
  readonly offered: readonly ActionName[];
  readonly options: ListDefinition & OwnOptions<string, string, string>;
}

export const DEFINITION = new MetadataKey<Definition>('viewset');

type Method = 'get' | 'post' | 'put' | 'patch' | 'delete';

export interface ActionOptions {
  /** Whether the route is below a row's URL, or below the list's. */
  readonly detail: boolean;
  /** The default is GET. */
  readonly method?: Method | Uppercase<Method> | readonly (Method | Uppercase<Method>)[];
  /** The default is the method's name. */
  readonly path?: string;
  /** The DTO that `getData` validates with, and that the result is serialized with. */
  readonly serializer?: Class;
  /** For OpenAPI: the result is a list. */
  readonly many?: boolean;
  readonly permissions?: Permissions;
}

const declared = new WeakMap<object, Map<string, ActionOptions>>();

/** Adds a route to a viewset, named `<viewset>-<method>`. The method is called with `ctx`. */
export function Action(options: ActionOptions): MethodDecorator {
  return (target, key) => {
    const place = `${target.constructor.name}.${String(key)}`;
    checkNames(place, 'option', Object.keys(options), [
      'detail',
      'method',
      'path',
      'serializer',
      'many',
      'permissions',
    ]);
    checkNames(
      place,
      'method',
      toList(options.method).map((method) => method.toLowerCase()),
      ['get', 'post', 'put', 'patch', 'delete'],
    );
    cached(declared, target.constructor, () => new Map()).set(key as string, options);
  };
}

export function extraActions(controller: Class): Map<string, ActionOptions> {
  return new Map(lineage(controller).flatMap((type) => [...(declared.get(type) ?? [])]));
}
