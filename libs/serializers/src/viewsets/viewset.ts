import { UseFilters, UseGuards } from '@nestjs/common';
import type { SerializerContext } from '../common/context.js';
import { must } from '../common/type-checks.js';
import type { Class, ColumnValues, MaybePromise } from '../common/types.js';
import type { Input, RowOf, SaveData } from '../declare/data.types.js';
import { RouteErrorFilter } from '../nest/error.filter.js';
import { FromModule } from '../nest/without-module.js';
import type { ModelOf } from '../query/list-options.types.js';
import type { Where } from '../schema/model.types.js';
import type { Serializer } from '../serializer/serializer.js';
import type { GetDataOptions, ViewSetMethods } from './action-call.js';
import { create, destroy, list, retrieve, update } from './actions.js';
import { callOf, RESOURCES, resourcesOf } from './call-of.js';
import {
  Action,
  type ActionName,
  ACTIONS,
  type Definition,
  DEFINITION,
  READ_ACTIONS,
  type Toggle,
  type ViewSetOptions,
} from './definition.js';
import { readData } from './get-data.js';
import { findList } from './get-list.js';
import { completed, findObject, getObject } from './get-object.js';
import { markAsDefaults } from './overrides.js';
import { deleteRow, saveRow } from './perform.js';
import { PermissionGuard } from './permission.guard.js';
import { Resources } from './resources.js';
import { toggleOf } from './toggle-path.js';
import { setToggle } from './toggles.js';

/**
 * What a class made by `ReadOnlyModelViewSet(Dto)` extends. Each action returns its output, for an override to amend.
 * The actions get their row, their list and their DTO from the `get` methods, so overriding one of those changes them all.
 */
export abstract class ReadOnlyViewSet<Dto extends Class> {
  /** Answers GET on the list with what `getList` gives. */
  list(ctx: SerializerContext): Promise<object> {
    return list(callOf(this, ctx));
  }

  /** Answers GET on a row with the output for what `getObject` gives. */
  retrieve(ctx: SerializerContext): Promise<object> {
    return retrieve(callOf(this, ctx));
  }

  /**
   * Override it to narrow the rows that this viewset serves, in every action. It gives a Prisma `where`.
   * A row outside it is a 404, and a write that would move a row outside it is a 403.
   */
  protected scope(_ctx: SerializerContext): MaybePromise<Where<ModelOf<Dto>>> {
    return {};
  }

  /** Override it to pick the DTO class of a request, as by `ctx.action` or `ctx.version`. */
  protected serializerFor(ctx: SerializerContext): Class {
    return callOf(this, ctx).resource.dtoFor(ctx.action);
  }

  /**
   * The row that the URL names, with every column. It throws 404 for one that is missing or out of scope, and 403
   * where an object permission refuses. Call it in a detail `@Action`, or override it to refuse or pick a row.
   */
  protected getObject(ctx: SerializerContext): Promise<RowOf<Dto>> {
    return findObject(callOf(this, ctx));
  }

  /** The output for the rows that also match `where`: filtered, searched and ordered, and then paged or exported. */
  protected getList(ctx: SerializerContext, where?: Where<ModelOf<Dto>>): Promise<object> {
    return findList(callOf(this, ctx), where);
  }

  /**
   * The request's body, validated with the action's DTO. It throws the 400 for a body that is not valid.
   * Name that DTO as the type argument where it is not the viewset's.
   */
  protected getData<Other extends Class = Dto>(
    ctx: SerializerContext,
    options: GetDataOptions = {},
  ): Promise<Input<Other>> {
    return readData(callOf(this, ctx), options) as Promise<Input<Other>>;
  }

  /** The serializer of the action's DTO, as `Serializers.of` gives it. The built-in actions use the DTO of its result. */
  protected getSerializer<Other extends Class = Dto>(ctx: SerializerContext): Serializer<Other> {
    return resourcesOf(this).runtime.serializer(this.serializerFor(ctx) as Other);
  }
}

/** What a class made by `ModelViewSet(Dto)` extends. It adds the actions that write. */
export abstract class ViewSet<Dto extends Class> extends ReadOnlyViewSet<Dto> {
  /** Answers POST on the list: it saves what `getData` gives through `performCreate`, and gives the new row's output. */
  create(ctx: SerializerContext): Promise<object> {
    return create(callOf(this, ctx));
  }

  /** Answers PUT on a row: it saves what `getData` gives to the row from `getObject`, through `performUpdate`. */
  update(ctx: SerializerContext): Promise<object> {
    return update(callOf(this, ctx), false);
  }

  /** Answers PATCH as `update` answers PUT, but any field may be left out. Under `bulk` it answers PATCH on the list too. */
  partialUpdate(ctx: SerializerContext): Promise<object> {
    return update(callOf(this, ctx), true);
  }

  /** Answers DELETE on a row, through `getObject` and `performDestroy`. Under `bulk` it answers DELETE on the list too. */
  destroy(ctx: SerializerContext): Promise<unknown> {
    return destroy(callOf(this, ctx));
  }

  /**
   * Override it to change how a new row is saved. It runs once for each row, inside the write's transaction, which is
   * `ctx.db`. You may add any field of the model to the `data` that you pass to `super.performCreate`.
   */
  protected performCreate(data: SaveData<Dto>, ctx: SerializerContext): Promise<RowOf<Dto>> {
    return saveRow(callOf(this, ctx), data, ctx, undefined);
  }

  /** Override it to change how a row is updated. It runs as `performCreate` does, and `ctx.instance` is the stored row. */
  protected performUpdate(data: SaveData<Dto>, ctx: SerializerContext<unknown>): Promise<RowOf<Dto>> {
    return saveRow(callOf(this, ctx), data, ctx, must(ctx.instance) as ColumnValues);
  }

  /** Override it to change how a row is deleted, as by only marking it. It runs inside the write's transaction. */
  protected performDestroy(row: RowOf<Dto>, ctx: SerializerContext): Promise<unknown> {
    return deleteRow(callOf(this, ctx), row as ColumnValues, ctx);
  }
}

markAsDefaults(ReadOnlyViewSet);
markAsDefaults(ViewSet);
FromModule(Resources)(ReadOnlyViewSet.prototype, RESOURCES);
UseFilters(RouteErrorFilter)(ReadOnlyViewSet);
// Nest instantiates only the guards that it finds on some method before our routes are mounted, so an empty one has ours.
const anchor = { value: (): void => undefined };
Object.defineProperty(ReadOnlyViewSet.prototype, '(guards)', anchor);
UseGuards(PermissionGuard)(ReadOnlyViewSet.prototype, '(guards)', anchor);

/** Gives a viewset the action of one of its `toggles`. */
function addToggle(type: Class, name: string, { permissions }: Toggle): void {
  async function toggle(this: ViewSetMethods, ctx: SerializerContext): Promise<object> {
    const call = callOf(this, ctx);
    const { load } = call.projection();
    const row = await getObject(call);
    await setToggle(call, name, row, ctx.request?.method !== 'DELETE');
    return call.output(await completed(call, must(load), row));
  }
  const descriptor = { value: toggle, configurable: true, writable: true };
  Object.defineProperty(type.prototype, name, descriptor);
  const options = { detail: true, method: ['post', 'delete'] as const, ...(permissions && { permissions }) };
  Action(options)(type.prototype as object, name, descriptor);
}

function define(base: Class, definition: Definition): new () => never {
  const type = class extends (base as new () => object) {};
  DEFINITION.set(type, definition);
  for (const [name, given] of Object.entries(definition.options.toggles ?? {})) {
    // The start-up checks report a name that is taken.
    if (!(name in type.prototype)) addToggle(type, name, toggleOf(given));
  }
  return type as new () => never;
}

/**
 * The base class of a controller that lists, creates, retrieves, updates and deletes a model's rows.
 *
 * @example
 * ```ts
 * class RoleDto extends ModelSerializer(models.Role, { fields: ['id', 'title'] }) {}
 *
 * @Controller('roles')
 * class RolesController extends ModelViewSet(RoleDto, { search: ['title'], permissions: [IsAuthenticated] }) {}
 * ```
 */
export function ModelViewSet<
  Dto extends Class,
  const Filtered extends string = never,
  const Searched extends string = never,
  const Ordered extends string = never,
  const Parent extends string = never,
>(
  dto: Dto,
  options: ViewSetOptions<Dto, ActionName, Filtered, Searched, Ordered, Parent> = {},
): new () => ViewSet<Dto> {
  return define(ViewSet, { dto, offered: ACTIONS, options: options as Definition['options'] });
}

/** The base class of a controller that only lists and retrieves a model's rows. It takes the options of `ModelViewSet`. */
export function ReadOnlyModelViewSet<
  Dto extends Class,
  const Filtered extends string = never,
  const Searched extends string = never,
  const Ordered extends string = never,
  const Parent extends string = never,
>(
  dto: Dto,
  options: ViewSetOptions<Dto, 'list' | 'retrieve', Filtered, Searched, Ordered, Parent> = {},
): new () => ReadOnlyViewSet<Dto> {
  return define(ReadOnlyViewSet, { dto, offered: READ_ACTIONS, options: options as Definition['options'] });
}
