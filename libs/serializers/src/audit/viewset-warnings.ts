import { MODULE_PATH } from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';
import { own } from '../common/properties.js';
import { isSafeMethod } from '../nest/http.js';
import { argumentsOf } from '../nest/inputs.js';
import { pathsOf } from '../nest/routing/route-table.js';
import { paramsOf } from '../nest/routing/template.js';
import type { NestRuntime } from '../nest/runtime.js';
import { looksAtRows } from '../runtime/judge.js';
import type { Resource } from '../viewsets/resource.js';
import { type AccessGraph, type Entrance, findsRow, narrowingMethods } from './graph.js';
import { methodText, readsParam } from './method-text.js';

/** The parameters before a viewset's own part of the path: in the global prefix, the module's path and the controller's. */
function leadingParams({ route }: Entrance): Set<string> {
  const allParams = (path: string): string[] => paramsOf(path.replace(/[{}]/g, ''));
  const own = pathsOf(route.handler).flatMap(allParams);
  const params = route.addresses().flatMap(({ template }) => allParams(template.path));
  return new Set(params.filter((param) => !own.includes(param)));
}

function warnOfIdleParams(graph: AccessGraph, resource: Resource, entrances: readonly Entrance[]): void {
  const { controller, model, options, urlColumns } = resource;
  const mounted = entrances.filter(({ endpoint }) => endpoint);
  const [first] = mounted;
  if (!first || options.parents === false) return;
  const namesRow = (param: string): boolean =>
    urlColumns.includes(param) && mounted.every(({ endpoint }) => endpoint?.detail);
  for (const param of leadingParams(first)) {
    if (own(options.parents, param) !== undefined || namesRow(param)) continue;
    if (first.parents.some((parent) => parent.param === param)) continue;
    const scope = graph.declaredScope(model);
    const texts = [methodText(resource, 'scope'), typeof scope === 'function' ? String(scope) : ''];
    if (texts.some((text) => readsParam(text, param))) continue;
    const canBeParent = paramsOf(pathsOf(controller)[0] ?? '').includes(param);
    const bind = canBeParent
      ? `Say what it names, as in parents: { ${param}: 'relation.column' }`
      : `Use ctx.params.${param} in its scope`;
    graph.runtime.report.warn({
      kind: 'Path parameters that bound nothing',
      place: controller.name,
      risk: `:${param} in its path bounds nothing, so the same rows are served whatever its value is.`,
      fix: `${bind}. If your own code sees to it, say parents: { ${param}: false }, or parents: false.`,
    });
  }
}

function warnOfOpenWrites(resource: Resource, entrances: readonly Entrance[]): void {
  const isOpen = ({ route, action }: Entrance): boolean =>
    !isSafeMethod(route.method) && !resource.permissionsFor(action);
  const open = entrances.filter(isOpen).map(({ action }) => action);
  if (!open.length) return;
  const hasAny = entrances.some(({ action }) => resource.permissionsFor(action));
  const which = hasAny ? ` for ${[...new Set(open)].join(', ')}` : '';
  resource.runtime.report.warn({
    kind: 'Writes that anyone may make',
    place: resource.controller.name,
    risk: `has no permissions${which}, and nor has the module, so whoever reaches it can write.`,
    fix: 'Set permissions on either. permissions: [AllowAny] says that it is open, or that a Nest guard decides.',
  });
}

/** Whether an action looks at the URL's parameters itself, as it must to find its row without the viewset. */
function readsUrl(resource: Resource, action: string): boolean {
  const hasParam = Object.keys(argumentsOf(resource.controller, action)).some((id) =>
    id.startsWith(`${RouteParamtypes.PARAM}:`),
  );
  return hasParam || /\bparams\b/.test(methodText(resource, action));
}

/** Checking the row before the action would break one that serves rows out of scope on purpose, as a restore does. */
function warnOfUncheckedRow(
  graph: AccessGraph,
  resource: Resource,
  { action, rule, parents }: Entrance,
): void {
  const { controller, model } = resource;
  const options = resource.extraActions.get(action);
  if (!options?.detail || options.skipsGetObject || findsRow(resource, action)) return;
  const isScoped = graph.isScoped(model) || narrowingMethods(resource).length > 0 || parents.length > 0;
  if (!looksAtRows(rule) && !(isScoped && readsUrl(resource, action))) return;
  graph.runtime.report.warn({
    kind: 'Actions that do not check their row',
    place: `${controller.name}.${action}`,
    risk: `does not call getObject, so ${looksAtRows(rule) ? 'its object permissions are never asked' : 'no scope holds'} for the row in its URL.`,
    fix: 'Begin it with await this.getObject(ctx), or give its @Action skipsGetObject: true.',
  });
}

const hasParams = (path: unknown): boolean => typeof path === 'string' && /[:*]/.test(path);

/** Whether the global prefix or the path of any module has a parameter. */
function hasParamsInPrefix(runtime: NestRuntime): boolean {
  const { modules } = runtime;
  const keys = [MODULE_PATH + modules.applicationId, MODULE_PATH];
  const paths = [...modules.values()].flatMap(({ metatype }) =>
    keys.map((key): unknown => Reflect.getMetadata(key, metatype)),
  );
  return [runtime.table().config.getGlobalPrefix(), ...paths].some(hasParams);
}

/** Warns of what a viewset's path, permissions and actions leave open. */
export function warnOfOpenViewSets(graph: AccessGraph): void {
  const isPrefixed = hasParamsInPrefix(graph.runtime);
  for (const [resource, entrances] of graph.byResource) {
    // Working out a route's whole path is slow, and most have no parameter before the row's.
    if (isPrefixed || pathsOf(resource.controller).some(hasParams))
      warnOfIdleParams(graph, resource, entrances);
    warnOfOpenWrites(resource, entrances);
    for (const entrance of entrances) warnOfUncheckedRow(graph, resource, entrance);
  }
}
