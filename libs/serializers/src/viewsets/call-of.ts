import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { isRecord } from '../common/type-checks.js';
import type { Class } from '../common/types.js';
import { required } from '../nest/without-module.js';
import { Session } from '../session/session.js';
import { ActionCall, callsOn, type ViewSetMethods } from './action-call.js';
import { type Getter, GETTERS, overridesGetter } from './overrides.js';
import type { Resources } from './resources.js';

/** The property of a viewset into which Nest injects the app's `Resources`. That leaves the constructor to the app. */
export const RESOURCES = Symbol('resources');

/** The viewsets of the app that this one belongs to. */
export const resourcesOf = (viewset: object): Resources =>
  required((viewset as { [RESOURCES]?: Resources })[RESOURCES]);

/** The call that a `ctx` stands for in a viewset. A `ctx` from elsewhere, such as a script, starts a new one. */
export function callOf(viewset: object, ctx: SerializerContext<unknown> | undefined): ActionCall {
  const { byController, runtime } = resourcesOf(viewset);
  const resource = byController.get(viewset.constructor as Class);
  if (!resource || !ctx)
    throw new DeclarationError(
      viewset.constructor.name,
      "pass ctx on to a viewset's methods, as in super.list(ctx).",
    );
  const session = Session.open(runtime, ctx);
  const current = callsOn(ctx).findLast((call) => call.resource === resource);
  if (current?.session === session) return current;
  // A changed copy of `ctx` has a session of its own, and still answers the same request.
  return new ActionCall(resource, viewset as ViewSetMethods, session, current?.exchange, current?.running);
}

type Method = (this: object, ctx: SerializerContext<unknown>, ...rest: unknown[]) => unknown;

const trackers = new WeakMap<object, Method>();

/** A controller's method as the app wrote it, without the wrapper that `trackOverrides` may have given it. */
export const untracked = (method: object): object => trackers.get(method) ?? method;

/** Wraps a controller's overridden getters, so that a call knows that one is running whoever has called it. */
export function trackOverrides(controller: Class): void {
  const prototype = controller.prototype as Record<Getter, Method>;
  for (const name of GETTERS) {
    const override = prototype[name];
    if (!overridesGetter(prototype, name) || trackers.has(override)) continue;
    const tracker: Method = function (...args) {
      const call = isRecord(args[0])
        ? callsOn(args[0]).findLast(({ viewset }) => viewset === this)
        : undefined;
      return call ? call.running.run(name, () => override.apply(this, args)) : override.apply(this, args);
    };
    trackers.set(tracker, override);
    Object.defineProperty(prototype, name, { value: tracker, configurable: true, writable: true });
  }
}
