import { cached } from '../common/cache.js';
import { groupBy } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import { looksAtRows } from '../runtime/judge.js';
import type { Model } from '../schema/model.js';
import { overrides } from '../viewsets/overrides.js';
import { type Crossing, crossingsOf } from './crossings.js';
import { admits, byDemands } from './demands.js';
import { type AccessGraph, type Entrance, narrowingMethods } from './graph.js';
import { warnOfWiderRoutes } from './sibling-warnings.js';

/** A few of the places, and how many more there are. */
function summary(places: readonly string[]): string {
  const all = [...new Set(places)];
  const rest = all.length > 5 ? ` and ${all.length - 4} more` : '';
  return all.slice(0, rest ? 4 : 5).join(', ') + rest;
}

/** The entry in `scopes` that would suit a model, as an example. */
function exampleScope(graph: AccessGraph, model: Model): string {
  const parent = model.relations.find(
    ({ side, nullable, target }) => side === 'forward' && !nullable && graph.isScoped(target),
  );
  return `scopes: { ${model.name}: ${parent ? `'${parent.name}'` : '(ctx) => ...'} }`;
}

function warnOfWayAround(graph: AccessGraph, place: string, what: string, ways: readonly Crossing[]): void {
  const { target } = must(ways[0]);
  const places = summary(ways.map((way) => way.place));
  graph.runtime.report.warn({
    kind: "Ways around a viewset's limits",
    place,
    risk: `${what}, but every ${target.name} can be reached through ${places}.`,
    fix: `Say ${exampleScope(graph, target)} in the module, or give each relation a where. ${target.name}: {} declares every row open.`,
  });
}

/** The steps that neither a `where` nor the module's `scopes` has settled, by the model that they reach. */
function unsettled(graph: AccessGraph, crossings: readonly Crossing[]): Map<Model, Crossing[]> {
  const open = crossings.filter(({ target, hasWhere }) => !hasWhere && !graph.declaredScope(target));
  return groupBy(open, ({ target }) => target);
}

/** The first override with which a viewset of the model narrows its rows. */
function narrowingOverride(graph: AccessGraph, model: Model): string | undefined {
  for (const resource of new Set(graph.entrancesTo(model).map((entrance) => must(entrance.resource)))) {
    const [method] = narrowingMethods(resource);
    if (method) return `${resource.controller.name}.${method}`;
  }
  return undefined;
}

const readersOf = (graph: AccessGraph, model: Model): Entrance[] =>
  graph.entrancesTo(model).filter(({ action }) => action === 'list' || action === 'retrieve');

/** A list asks no object permission, so whoever may call it can read every row. */
const guardsRows = ({ action, rule }: Entrance): boolean => action === 'retrieve' && looksAtRows(rule);

/** Whether none of a model's own viewsets would show all its rows to a caller who has met these demands. */
function isGuarded(graph: AccessGraph, model: Model, met: readonly object[]): boolean {
  const readers = readersOf(graph, model);
  return readers.length > 0 && readers.every((reader) => guardsRows(reader) || !admits(reader, met));
}

/** The steps to a model whose own viewsets would not show all its rows to the caller who takes them. */
function pastPermissions(graph: AccessGraph, crossings: Map<Model, Crossing[]>): Crossing[] {
  if (![...crossings.keys()].some((model) => isGuarded(graph, model, []))) return [];
  return byDemands(graph.entrances).flatMap(({ met, entrances }) =>
    [...unsettled(graph, crossingsOf(entrances))].flatMap(([model, ways]) => {
      if (!isGuarded(graph, model, met)) return [];
      // Where only some callers may read a model, naming one of its rows by its key is still an everyday thing.
      return readersOf(graph, model).some(guardsRows) ? ways : ways.filter((way) => way.readsColumns);
    }),
  );
}

/** The models that a route reaches, each with the first place that does, less those that every such place bounds. */
function exposedModels(graph: AccessGraph, crossings: readonly Crossing[]): Map<Model, string> {
  const models = new Map<Model, string>();
  for (const { model, controller, methods } of graph.byResource.keys()) {
    if (!overrides(methods, 'scope')) cached(models, model, () => controller.name);
  }
  for (const { target, place, hasWhere } of crossings) {
    if (!hasWhere || !graph.entrancesTo(target).length) cached(models, target, () => place);
  }
  return models;
}

/** Whether the app keeps any row from any reader. If it does not, there is no limit to find a way around. */
const hidesAnyRows = (graph: AccessGraph): boolean =>
  graph.hasScopes ||
  graph.models.some((model) => narrowingOverride(graph, model) ?? isGuarded(graph, model, []));

/** Warns of each model that can be reached with fewer limits than its viewset has, or that `scopes` forgets. */
export function warnOfOpenModels(graph: AccessGraph): void {
  const told = warnOfWiderRoutes(graph);
  if (!hidesAnyRows(graph)) return;
  const crossings = crossingsOf(graph.entrances);
  const open = unsettled(graph, crossings);
  for (const [model, ways] of open) {
    const override = narrowingOverride(graph, model);
    if (!override) continue;
    warnOfWayAround(graph, override, 'limits the rows of its own routes', ways);
    told.add(model);
  }
  for (const [model, ways] of groupBy(pastPermissions(graph, open), ({ target }) => target)) {
    if (told.has(model)) continue;
    const { name } = must(readersOf(graph, model)[0]).route.controller;
    warnOfWayAround(graph, name, 'asks more of its readers than other routes do', ways);
    told.add(model);
  }
  if (!graph.hasScopes) return;
  for (const [model, place] of exposedModels(graph, crossings)) {
    if (told.has(model) || graph.declaredScope(model)) continue;
    graph.runtime.report.warn({
      kind: 'Models that scopes leaves out',
      place: `${model.name} (${place})`,
      risk: "has no entry in the module's scopes, though other models have, so all its rows are open.",
      fix: 'Name it in scopes, with a condition, with the relation to a parent whose scope it follows, or with {} for every row.',
    });
  }
}
