import { cached } from '../common/cache.js';
import type { Class } from '../common/types.js';
import type { RouteInput } from '../nest/inputs.js';
import type { Route } from '../nest/routing/route-table.js';
import type { Resource } from '../viewsets/resource.js';
import type { Resources } from '../viewsets/resources.js';
import { warnOfLongWrites } from './cost-warnings.js';
import { AccessGraph, pickingMethods } from './graph.js';
import { warnOfNestedWrites, warnOfOpenInput } from './input-warnings.js';
import { warnOfImplicitOutput } from './output-warnings.js';
import { warnOfOpenModels } from './reach-warnings.js';
import { warnOfOpenViewSets } from './viewset-warnings.js';

type Inputs = ReadonlyMap<Route, readonly RouteInput[]>;

function warnOfDtos(graph: AccessGraph): void {
  warnOfOpenModels(graph);
  warnOfNestedWrites(graph);
  warnOfOpenInput(graph);
  warnOfImplicitOutput(graph);
}

/** Checks each DTO that a viewset picks by itself when it is first used. Under `strict` one with a warning is refused every time. */
function watchPickedDtos(resources: Resources, inputs: Inputs, picker: Resource): void {
  const passed = new Map<string, Set<Class>>();
  picker.checkPicked = (action, dto) => {
    const known = cached(passed, action, () => new Set([picker.dtoFor(action)]));
    if (known.has(dto)) return;
    const dtoOf = (resource: Resource, name: string): Class =>
      resource === picker && name === action ? dto : resource.dtoFor(name);
    warnOfDtos(new AccessGraph(resources, inputs, dtoOf));
    known.add(dto);
  };
}

/** Warns of all in an app that is less guarded than it looks, against a caller or against one large request. */
export function warnOfAccess(resources: Resources, inputs: Inputs): void {
  const graph = new AccessGraph(resources, inputs);
  warnOfOpenViewSets(graph);
  warnOfDtos(graph);
  warnOfLongWrites(graph);
  for (const resource of graph.byResource.keys()) {
    if (pickingMethods(resource).length) watchPickedDtos(resources, inputs, resource);
  }
}
