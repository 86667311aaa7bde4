import type { Plan, Reference } from '../plan/plan.js';
import { LOOKUPS } from '../query/lookups.js';
import { parametersOf } from '../query/pagination.js';
import { isPathVisible } from '../query/paths.js';
import type { Model } from '../schema/model.js';
import { listLink } from '../viewsets/api-root.js';
import type { Resource } from '../viewsets/resource.js';
import type { ChoiceSource } from './choice-source.types.js';
import { columnsNamed, fieldShowing, type Site } from './site.js';

/** Stands for a value in a link, until the script puts one in its place. */
const SLOT = '_-value-_';

/** Where a listed row has the value that names it. */
function valueIn(plan: Plan, reference: Reference): ChoiceSource['value'] | undefined {
  if (reference.kind === 'link')
    return plan.fields.find((field) => field.kind === 'link' && field.reference.route === reference.route)
      ?.wire;
  const names = columnsNamed(reference);
  const pairs = names.flatMap((name) => {
    const field = fieldShowing(plan, name);
    return field ? [[name, field.wire] as const] : [];
  });
  if (pairs.length < names.length) return undefined;
  return pairs.length > 1 ? Object.fromEntries(pairs) : pairs[0]?.[1];
}

/** The parameters by which a list is searched and its pages are sized. */
function parametersFor(site: Site, resource: Resource, plan: Plan): Pick<ChoiceSource, 'search' | 'size'> {
  const { ctx, runtime } = site.session;
  const names = runtime.parameterNames;
  const { search, fieldFilters, paginator } = resource.listQuery(plan);
  const [label] = site.labelFields(plan);
  const filter = fieldFilters.find(
    ({ rule, path }) => rule === LOOKUPS.icontains && !!label && path.field?.wire === label,
  );
  return {
    search: search.some(({ path }) => isPathVisible(path, ctx)) ? names.search : filter?.name,
    size: parametersOf(paginator, names).find(({ name }) => [names.page_size, names.limit].includes(name))
      ?.name,
  };
}

/**
 * Where the page's script can ask for the rows that a relation may take. It asks as the caller, so the target's own
 * guards, permissions and scope decide what is offered.
 */
export async function choiceSource(
  site: Site,
  target: Model,
  reference: Reference,
): Promise<ChoiceSource | undefined> {
  const sources: ChoiceSource[] = [];
  for (const resource of site.resources.ofModel(target).filter(({ actions }) => actions.includes('list'))) {
    const plan = resource.planOf(resource.dtoFor('list'), 'list');
    const value = valueIn(plan, reference);
    const list = value && (await listLink(resource, site.session));
    if (!list) continue;
    const [key, more] = columnsNamed(reference);
    const link = more
      ? undefined
      : site.rowLink(target, (column) => (column === key ? SLOT : undefined), resource);
    const row = reference.kind === 'link' || link?.split(SLOT);
    sources.push({
      list,
      value,
      row,
      labels: site.labelFields(plan),
      ...parametersFor(site, resource, plan),
    });
  }
  return sources.find(({ search }) => search) ?? sources[0];
}
