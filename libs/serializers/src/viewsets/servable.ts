import { Mistakes } from '../common/declaration-error.js';
import { groupBy } from '../common/lists.js';
import { own } from '../common/properties.js';
import type { Class } from '../common/types.js';
import type { Hook } from '../declare/registry.js';
import { whyNotCreatable } from '../plan/creatable.js';
import { gather } from '../plan/gather.js';
import { CANNOT_WRITE } from '../plan/input-risks.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Model } from '../schema/model.js';
import { overrides } from './overrides.js';

/** For each action that writes, the methods and the DTO's hook that can do the writing in place of Prisma's client. */
const WRITERS: Readonly<
  Record<string, { readonly methods: readonly string[]; readonly hook?: Hook['kind'] }>
> = {
  create: { methods: ['create', 'performCreate', 'serializerFor', 'getSerializer'], hook: 'create' },
  update: { methods: ['update', 'performUpdate', 'serializerFor', 'getSerializer'], hook: 'update' },
  partialUpdate: {
    methods: ['partialUpdate', 'performUpdate', 'serializerFor', 'getSerializer'],
    hook: 'update',
  },
  destroy: { methods: ['destroy', 'performDestroy'], hook: 'delete' },
};

/** What is known of a viewset before its actions are settled. */
interface Viewset {
  readonly runtime: Runtime;
  readonly controller: Class;
  readonly model: Model;
  readonly urlColumns: readonly string[];
  readonly options: { readonly singleton?: unknown };
  dtoFor(action: string): Class;
}

function hasHook(dto: Class, kind: Hook['kind'] | undefined): boolean {
  // Any mistake in the DTO is reported when it is planned.
  const ignored = new Mistakes();
  const hooks = ignored.attempt(() => gather(dto, ignored).hooks.values()) ?? [];
  return [...hooks].flat().some((hook) => hook.kind === kind);
}

function isWrittenByApp(viewset: Viewset, action: string): boolean {
  const prototype = viewset.controller.prototype as object;
  const { methods = [], hook } = own(WRITERS, action) ?? {};
  return (
    methods.some((name) => name in prototype && overrides(prototype, name)) ||
    hasHook(viewset.dtoFor(action), hook)
  );
}

/** Why an action cannot work on the viewset's model, if it cannot. */
function obstacleTo(viewset: Viewset, action: string): string | undefined {
  const { model, urlColumns } = viewset;
  if (action === 'list') return undefined;
  const keyless = model.key.length ? undefined : `${model.name} has no key`;
  if (action === 'retrieve') return urlColumns.length || viewset.options.singleton ? undefined : keyless;
  if (keyless) {
    // The library finds a row again by its key once it is written, so only a whole action of the app's can do without.
    const hasUrl = action === 'create' || urlColumns.length > 0;
    return hasUrl && overrides(viewset.controller.prototype as object, action) ? undefined : keyless;
  }
  const obstacle = action === 'create' || model.isView ? whyNotCreatable(model) : undefined;
  return obstacle && !isWrittenByApp(viewset, action) ? obstacle : undefined;
}

/** The actions that can work on the viewset's model. The others get a warning and no route, and so answer 405. */
export function servableActions(viewset: Viewset, actions: readonly string[]): string[] {
  const byObstacle = groupBy(actions, (action) => obstacleTo(viewset, action));
  const servable = byObstacle.get(undefined) ?? [];
  for (const [obstacle, lost] of byObstacle) {
    if (obstacle === undefined) continue;
    viewset.runtime.report.warn({
      kind: CANNOT_WRITE,
      place: viewset.controller.name,
      risk: `${obstacle}, so these actions cannot work and are not served: ${lost.join(', ')}.`,
      fix: `Say actions: [${servable.map((action) => `'${action}'`).join(', ')}].`,
    });
  }
  return servable;
}
