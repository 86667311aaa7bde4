import { Inject, UseFilters, UseGuards } from '@nestjs/common';
import type { SerializerContext } from '../common/context.js';
import { must } from '../common/type-checks.js';
import type { Class, MaybePromise, Row } from '../common/types.js';
import type { Input, RowOf, SaveData } from '../declare/data.types.js';
import { RouteErrorFilter } from '../nest/error.filter.js';
import type { ModelOf } from '../query/list-options.types.js';
import type { Where } from '../schema/model.types.js';
import type { Serializer } from '../serializer/serializer.js';
import type { ActionCall } from './action-call.js';
import {
  type ActionName,
  ACTIONS,
  type Definition,
  DEFINITION,
  READ_ACTIONS,
  type ViewSetOptions,
} from './definition.js';
import { markAsDefaults } from './overrides.js';
import { deleteRow, saveRow } from './perform.js';
import { PermissionGuard } from './permission.guard.js';
import { list, retrieve } from './read-actions.js';
import { Resources } from './resources.js';
import { create, destroy, update } from './write-actions.js';

/** Injected into a property, which leaves the constructor to the app. */
const RESOURCES = Symbol('resources');

export const resourcesOf = (viewset: object): Resources =>
  must((viewset as { [RESOURCES]?: Resources })[RESOURCES]);
const callOf = (viewset: object, ctx: SerializerContext<unknown>): ActionCall =>
  resourcesOf(viewset).callOf(viewset, ctx as SerializerContext);

/** What `ReadOnlyModelViewSet(Dto)` extends. Each action returns its output, for an override to amend. */
export abstract class ReadOnlyViewSet<Dto extends Class> {
  list(ctx: SerializerContext): Promise<object> {
    return list(callOf(this, ctx));
  }

  retrieve(ctx: SerializerContext): Promise<object> {
    return retrieve(callOf(this, ctx));
  }

  /** The rows that this viewset serves, in every action. */
  protected scope(_ctx: SerializerContext): MaybePromise<Where<ModelOf<Dto>>> {
    return {};
  }

  protected serializerFor(ctx: SerializerContext): Class {
    return callOf(this, ctx).resource.dtoFor(ctx.action);
  }

  /** The row that the URL names, within scope and past the object permissions. */
  protected getObject(ctx: SerializerContext): Promise<RowOf<Dto>> {
    return callOf(this, ctx).getObject();
  }

  /** What `list` answers, for the rows that also match `where`. */
  protected getList(ctx: SerializerContext, where?: Where<ModelOf<Dto>>): Promise<object> {
    return list(callOf(this, ctx), where);
  }

  /** The body, validated with the action's DTO. Name that DTO as the type argument where it is not the viewset's. */
  protected async getData<Other extends Class = Dto>(
    ctx: SerializerContext,
    { instance, ...options }: { readonly instance?: object; readonly partial?: boolean } = {},
  ): Promise<Input<Other>> {
    const call = callOf(this, ctx);
    return (await call.validate(await call.readBody(), {
      ...options,
      instances: [instance as Row | undefined],
    })) as Input<Other>;
  }

  /** The action's DTO, ready to use. */
  protected getSerializer<Other extends Class = Dto>(ctx: SerializerContext): Serializer<Other> {
    return resourcesOf(this).runtime.serializer(this.serializerFor(ctx) as Other);
  }
}

/** What `ModelViewSet(Dto)` extends. */
export abstract class ViewSet<Dto extends Class> extends ReadOnlyViewSet<Dto> {
  create(ctx: SerializerContext): Promise<object> {
    return create(callOf(this, ctx));
  }

  update(ctx: SerializerContext): Promise<object> {
    return update(callOf(this, ctx), false);
  }

  partialUpdate(ctx: SerializerContext): Promise<object> {
    return update(callOf(this, ctx), true);
  }

  destroy(ctx: SerializerContext): Promise<unknown> {
    return destroy(callOf(this, ctx));
  }

  /** Runs inside the write's transaction, once for each row. `data` may be given any field of the model. */
  protected performCreate(data: SaveData<Dto>, ctx: SerializerContext): Promise<RowOf<Dto>> {
    return saveRow(callOf(this, ctx), data, ctx, undefined);
  }

  /** The same for `ctx.instance`. */
  protected performUpdate(data: SaveData<Dto>, ctx: SerializerContext<unknown>): Promise<RowOf<Dto>> {
    return saveRow(callOf(this, ctx), data, ctx as SerializerContext, must(ctx.instance) as Row);
  }

  protected performDestroy(row: RowOf<Dto>, ctx: SerializerContext): Promise<unknown> {
    return deleteRow(callOf(this, ctx), row as Row);
  }
}

markAsDefaults(ReadOnlyViewSet);
markAsDefaults(ViewSet);
Inject(Resources)(ReadOnlyViewSet.prototype, RESOURCES);
UseFilters(RouteErrorFilter)(ReadOnlyViewSet);
// Nest makes only the guards that it finds on some method before the routes are mounted.
const anchor = { value: (): void => undefined };
Object.defineProperty(ReadOnlyViewSet.prototype, '(guards)', anchor);
UseGuards(PermissionGuard)(ReadOnlyViewSet.prototype, '(guards)', anchor);

function define(base: Class, definition: Definition): new () => never {
  const type = class extends (base as new () => object) {};
  DEFINITION.set(type, definition);
  return type as new () => never;
}

/** The base class of a controller that lists, creates, retrieves, updates and deletes a model's rows. */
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

/** The base class of a controller that only lists and retrieves. */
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
