import type { PermissionOption } from '../common/permission.js';
import type { Class } from '../common/types.js';
import type { Responder } from '../nest/responder.js';
import { controllersOf } from '../nest/routing/route-table.js';
import type { NestRuntime } from '../nest/runtime.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { DEFINITION } from './definition.js';
import { Resource } from './resource.js';

/** The viewsets of one app. */
export class Resources {
  readonly byController = new Map<Class, Resource>();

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
      runtime.report.attempt(() =>
        this.byController.set(type, new Resource(runtime, type, definition, { permissions, urlColumnsOf })),
      );
    }
  }

  /** The viewsets of a model, the one that bears its name first. */
  ofModel(model: Model): Resource[] {
    const all = [...this.byController.values()].filter((resource) => resource.model.name === model.name);
    return all.sort((a, b) => Number(b.name === model.delegate) - Number(a.name === model.delegate));
  }
}
