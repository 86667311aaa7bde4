import { cached } from '../common/cache.js';
import type { SerializerContext } from '../common/context.js';
import type { PermissionOption } from '../common/permission.js';
import type { Class, MaybePromise } from '../common/types.js';
import { lineage } from '../declare/registry.js';
import { MetadataKey } from '../nest/metadata-keys.js';
import type { Checked, ListOptions, ModelOf } from '../query/list-options.types.js';
import type { ListDefinition } from '../query/list-query.js';
import type { ColumnName, Where } from '../schema/model.types.js';

export const READ_ACTIONS = ['list', 'retrieve'] as const;
export const ACTIONS = ['list', 'create', 'retrieve', 'update', 'partialUpdate', 'destroy'] as const;
export type ActionName = (typeof ACTIONS)[number];

export type ExportFormat = 'csv' | 'ndjson';
type Permissions = readonly PermissionOption[];

/** The compiler does not know a class's `@Action`s in its `extends` clause, so start-up checks those names. */
type ByAction<Action extends string, Value> = Readonly<Partial<Record<Action | (string & {}), Value>>>;

/** The keys around a viewset's bodies. One that is left out stays as it is without the option. */
export interface BodyKeys {
  /** The key of one object, in a request and in a response. */
  readonly one?: string;
  /** The key of a list. On a page it takes the place of `results`. */
  readonly many?: string;
  /** The key of a list's length, beside `many`. On a page it takes the place of `count`. */
  readonly count?: string;
}

/** A pair of routes with which callers join a row and leave it, as in following or liking. */
export interface Toggle {
  /** A many-to-many to the callers' model, or the way to it through a model that joins the two, as `'likes.user'` is. */
  readonly source: string;
  /** Who may call the two routes, in place of the viewset's `permissions`. A caller always has to be signed in. */
  readonly permissions?: Permissions;
  /** Gives an object with the key of the caller's row. The default is `currentUser`. */
  readonly caller?: (ctx: SerializerContext) => MaybePromise<object>;
}

interface OwnOptions<Action extends string, Column extends string, Parent, Condition = Where> {
  /** The start of its routes' names, as `post` is in `post-list` and `post-detail`. The default is the model's name in camelCase. */
  readonly name?: string;
  /** The column, or columns, whose values name a row in its URL, such as `'slug'`. The default is the primary key. */
  readonly lookup?: Column | readonly Column[];
  /**
   * For each parameter in the controller's path, the path from a row to its value: `{ post: 'post.slug' }`.
   * A parameter that is named like a relation needs no entry. `false` leaves one of them, or all, to your `scope`.
   */
  readonly parents?: Readonly<Record<string, Parent | false>> | false;
  /** The built-in actions to serve, such as `['list', 'retrieve']`. The default is all. The others answer 405. */
  readonly actions?: readonly Action[];
  /** Another DTO of the same model for some actions: `{ list: PostListDto }`. That of `update` serves PATCH too. An `@Action` may be named too. */
  readonly serializers?: ByAction<Action, Class>;
  /**
   * Who may call it: a list for every action, or lists by action with a `default` for the rest.
   * All in a list must allow the request. They replace the module's `permissions`.
   */
  readonly permissions?: Permissions | ByAction<Action | 'default', Permissions>;
  /**
   * POST, PATCH and DELETE on the list take lists. Such a request calls neither `getObject` nor `getData`, so an
   * override of either gets a warning at start-up unless `skips` names it.
   */
  readonly bulk?:
    | boolean
    | {
        /** The overridden methods that bulk requests are meant to pass by. */
        readonly skips: readonly ('getObject' | 'getData')[];
      };
  /** Detail responses carry an ETag, and `If-Match` and `If-None-Match` are honoured. */
  readonly etag?: boolean;
  /** The formats in which `?format=` streams the whole filtered list: `['csv', 'ndjson']`. */
  readonly export?: readonly ExportFormat[];
  /**
   * Serves the one row that meets this Prisma `where`, at the controller's own path and with no list.
   *
   * @example
   * class MeDto extends ModelSerializer(models.User, { fields: ['username', 'email'] }) {}
   *
   * @Controller('me')
   * class MeController extends ModelViewSet(MeDto, {
   *   singleton: (ctx) => ({ id: currentUser(ctx).id }),
   *   actions: ['retrieve', 'update'],
   * }) {}
   */
  readonly singleton?: (ctx: SerializerContext) => MaybePromise<Condition>;
  /**
   * For each name, a POST below a row's URL that joins the caller with the row, and a DELETE that parts them. Both answer
   * with the row. `{ like: 'fans' }` serves `/posts/:id/like` through the relation `fans`.
   */
  readonly toggles?: Readonly<Record<string, string | Toggle>>;
  /** Puts bodies under a key, in and out, as in `{ one: 'article', many: 'articles', count: 'articlesCount' }`. A string is `one` and `many`. */
  readonly bodyKey?: string | BodyKeys;
  /** With `'partial'`, a PUT may leave any field out, as a PATCH may. The default is `'whole'`. */
  readonly put?: 'whole' | 'partial';
}

/** The options of `ModelViewSet`. The type parameters after `Action` are the paths that were given, for checking. */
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
    Checked<Dto, Parent>,
    Where<ModelOf<Dto>>
  >;

/** What `ModelViewSet` was called with. Its types are plain, since the compiler has checked the call already. */
export interface Definition {
  readonly dto: Class;
  /** The built-in actions that its base class has. */
  readonly offered: readonly ActionName[];
  readonly options: ListDefinition & OwnOptions<string, string, string>;
}

export const DEFINITION = new MetadataKey<Definition>('viewset');

type Method = 'get' | 'post' | 'put' | 'patch' | 'delete';

/** The options of `@Action`. */
export interface ActionOptions {
  /** Whether the route is below a row's URL, or below the list's. */
  readonly detail: boolean;
  /** The HTTP method, or several. The default is GET. */
  readonly method?: Method | Uppercase<Method> | readonly (Method | Uppercase<Method>)[];
  /** The last part of the route's path. The default is the name of the decorated method. */
  readonly path?: string;
  /** The DTO that `getData` validates with, and that the result is serialized with. */
  readonly serializer?: Class;
  /** Tells OpenAPI that the result is a list. */
  readonly many?: boolean;
  /** Who may call this action, in place of the viewset's `permissions`. */
  readonly permissions?: Permissions;
  /** Says that a detail action is meant not to call `getObject`, so that no scope or object permission holds for its row. */
  readonly skipsGetObject?: boolean;
}

const declared = new WeakMap<object, Map<string, ActionOptions>>();

/**
 * Adds a route to a viewset, named `<viewset>-<method>`. The method is called with `ctx`.
 *
 * @example
 * ```ts
 * class PostDto extends ModelSerializer(models.Post, { fields: ['id', 'title', 'published'] }) {}
 *
 * @Controller('posts')
 * class PostsController extends ModelViewSet(PostDto) {
 *   @Action({ detail: true, method: 'post' }) // POST /posts/:id/publish
 *   async publish(ctx: SerializerContext) {
 *     const { id } = await this.getObject(ctx);
 *     return ctx.db.post.update({ where: { id }, data: { published: true } });
 *   }
 * }
 * ```
 */
export function Action(options: ActionOptions): MethodDecorator {
  return (target, key) => {
    cached(declared, target.constructor, () => new Map()).set(key as string, options);
  };
}

/** The `@Action` methods of a controller, its inherited ones too, by name. */
export function extraActions(controller: Class): Map<string, ActionOptions> {
  return new Map(lineage(controller).flatMap((type) => [...(declared.get(type) ?? [])]));
}
