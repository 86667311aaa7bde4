import { cached } from '../common/cache.js';
import { DeclarationError } from '../common/declaration-error.js';
import type { PermissionOption } from '../common/permission.js';
import type { Class } from '../common/types.js';
import { PERMISSIONS } from '../nest/metadata-keys.js';
import type { Responder } from '../nest/responder.js';
import { controllersOf } from '../nest/routing/route-table.js';
import type { NestRuntime } from '../nest/runtime.js';
import { needsRow, type Rule, ruleOf } from '../runtime/judge.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { DEFINITION } from './definition.js';
import { Resource } from './resource.js';

/** The viewsets of one app. */
export class Resources {
  readonly byController = new Map<Class, Resource>();

  private readonly rules = new WeakMap<object, Rule | null>();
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
      if (!definition) continue;
      runtime.report.attempt(() => {
        const resource = new Resource(runtime, type, definition, { permissions, urlColumnsOf });
        this.byController.set(type, resource);
        runtime.viewSetContexts.set(type, () => ({ model: resource.model, viewset: resource.methods }));
      });
    }
  }

  /** The rule that `@Permissions` gives a handler of a controller which is no viewset. */
  ruleOfHandler(controller: Class, handler: { readonly name: string }): Rule | undefined {
    const permissions = PERMISSIONS.get(handler, controller);
    if (!permissions) return undefined;
    const place = `${controller.name}.${handler.name}`;
    const rule = cached(this.rules, permissions, () => ruleOf(this.runtime, permissions, place) ?? null);
    if (!rule || !needsRow(rule)) return rule ?? undefined;
    throw new DeclarationError(
      place,
      'has a permission that only looks at rows, and only a viewset knows the row of a request. Make the handler an @Action.',
    );
  }

  /** The viewsets that give a model's rows their URLs, the one that bears its name first. */
  ofModel(model: Model): Resource[] {
    const all = [...this.byController.values()].filter(
      (resource) => resource.model.name === model.name && !resource.options.singleton,
    );
    return all.sort((a, b) => Number(b.name === model.delegate) - Number(a.name === model.delegate));
  }
}
