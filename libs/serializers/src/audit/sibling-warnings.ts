import { must } from '../common/type-checks.js';
import { looksAtRows } from '../runtime/judge.js';
import type { Model } from '../schema/model.js';
import type { Resource } from '../viewsets/resource.js';
import { admits, demandsOf } from './demands.js';
import { type AccessGraph, type Entrance, narrowingMethods } from './graph.js';
import { functionText, methodText, readsQuery, readsUser } from './method-text.js';

const ROW_ACTIONS = ['retrieve', 'update', 'partialUpdate', 'destroy'];

/** Whether a route serves any stored row that the scopes let through. A list asks no object permission. */
const servesAnyRow = ({ action, rule }: Entrance): boolean =>
  action === 'list' || (ROW_ACTIONS.includes(action) && !looksAtRows(rule));

/** What bounds a viewset's list by the caller whatever the query string says, and holds for no other action. */
function listBound(resource: Resource, entrances: readonly Entrance[]): string | undefined {
  const { controller } = resource;
  const method = ['getList', 'list'].find((name) => {
    const text = methodText(resource, name);
    return readsUser(text) && !readsQuery(text) && /\bgetList\([^,)]+,/.test(text);
  });
  if (method) return `${controller.name}.${method}`;
  const filters = entrances.find(({ action }) => action === 'list')?.query?.filters ?? [];
  const isBound = filters.some((filter) => {
    const text = functionText(Reflect.get(filter, 'where'));
    return !filter.parameters?.length && readsUser(text) && !readsQuery(text);
  });
  return isBound ? `A filter of ${controller.name}` : undefined;
}

/** The override with which a viewset serves each caller fewer rows than there are. */
function ownBound(resource: Resource): string | undefined {
  const { controller } = resource;
  const method = narrowingMethods(resource).find(
    (name) => name === 'scope' || readsUser(methodText(resource, name)),
  );
  return method && `${controller.name}.${method}`;
}

const namesOf = (entrances: readonly Entrance[], nameOf: (entrance: Entrance) => string): string =>
  [...new Set(entrances.map(nameOf))].join(', ');

/**
 * Warns where a viewset bounds its rows, and its callers get all the others from another viewset of the model or from
 * its own routes for one row. Gives the models of which it has warned.
 */
export function warnOfWiderRoutes(graph: AccessGraph): Set<Model> {
  const told = new Set<Model>();
  const warn = ({ name }: Model, place: string, risk: string): void => {
    graph.runtime.report.warn({
      kind: "Ways around a viewset's limits",
      place,
      risk,
      fix: `Say scopes: { ${name}: (ctx) => ... } in the module, or give each viewset a scope method. ${name}: {} declares every row open.`,
    });
  };
  for (const [resource, entrances] of graph.byResource) {
    const { model } = resource;
    if (graph.declaredScope(model) || told.has(model)) continue;
    const ofList = listBound(resource, entrances);
    const bound = ofList ?? ownBound(resource);
    if (!bound) continue;
    const isOpenToCallers = (other: Entrance): boolean =>
      servesAnyRow(other) && entrances.some((entrance) => admits(other, demandsOf(entrance)));
    const boundsRows = narrowingMethods(resource).some((name) => name !== 'getList');
    const own = ofList && !boundsRows ? entrances.filter(({ action }) => action !== 'list') : [];
    const details = own.filter((other) =>
      entrances.some(
        (list) => list.action === 'list' && servesAnyRow(other) && admits(other, demandsOf(list)),
      ),
    );
    const siblings = graph.entrancesTo(model).filter((other) => {
      const sibling = must(other.resource);
      if (sibling === resource || narrowingMethods(sibling).length || !isOpenToCallers(other)) return false;
      return !listBound(sibling, must(graph.byResource.get(sibling)));
    });
    if (details.length) {
      const actions = namesOf(details, ({ action }) => action);
      warn(model, bound, `limits the rows of the list alone, so every ${model.name} is open to ${actions}.`);
    } else if (siblings.length) {
      const others = namesOf(siblings, ({ route }) => route.controller.name);
      warn(
        model,
        bound,
        `limits the rows of its own routes, but its callers get every ${model.name} from ${others}.`,
      );
    }
    if (details.length || siblings.length) told.add(model);
  }
  return told;
}
