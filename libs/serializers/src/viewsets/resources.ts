import { Attachment } from '../common/attachment.js';
import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import type { Class } from '../common/types.js';
import type { Responder } from '../nest/responder.js';
import { controllersOf } from '../nest/routing/route-table.js';
import type { NestRuntime } from '../nest/runtime.js';
import type { Model } from '../schema/model.js';
import { Session } from '../session/session.js';
import { ActionCall, type Hooks } from './action-call.js';
import { DEFINITION } from './definition.js';
import type { PermissionOption } from './permissions.js';
import { Resource } from './resource.js';

/** The viewsets of one app, and the call that each request is making. */
export class Resources {
  readonly byController = new Map<Class, Resource>();
  readonly calls = new Attachment<ActionCall>();
  /** Refuses a request that may not be made at all. */
  screen: ((session: Session) => void) | undefined;

  constructor(
    readonly runtime: NestRuntime,
    readonly responder: Responder,
    readonly permissions: readonly PermissionOption[],
  ) {
    const urlColumnsOf = (model: Model): readonly string[] => this.ofModel(model)[0]?.urlColumns ?? model.key;
    for (const { type } of controllersOf(runtime.modules)) {
      const definition = DEFINITION.get(type);
      if (definition)
        this.byController.set(type, new Resource(runtime, type, definition, { permissions, urlColumnsOf }));
    }
  }

  /** The viewsets of a model, the one that bears its name first. */
  ofModel(model: Model): Resource[] {
    const all = [...this.byController.values()].filter((resource) => resource.model.name === model.name);
    return all.sort((a, b) => Number(b.name === model.delegate) - Number(a.name === model.delegate));
  }

  /** The call that a `ctx` belongs to, or a new one where a viewset's method is called from elsewhere. */
  callOf(viewset: object, ctx: SerializerContext | undefined): ActionCall {
    const resource = this.byController.get(viewset.constructor as Class);
    if (!resource || !ctx)
      throw new DeclarationError(
        viewset.constructor.name,
        "pass ctx on to a viewset's methods, as in super.list(ctx).",
      );
    const session = Session.open(this.runtime, ctx);
    const current = ctx.request && this.calls.get(ctx.request);
    if (current?.session === session && current.resource === resource) return current;
    return new ActionCall(
      resource,
      viewset as Hooks,
      session,
      current?.resource === resource ? current.exchange : undefined,
    );
  }
}
