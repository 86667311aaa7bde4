import { humanize } from '../common/names.js';
import { isList, must } from '../common/type-checks.js';
import type { JsonSchema } from '../fields/field-type.js';
import { planReference } from '../plan/reference.js';
import { describeFilter, type FieldFilter } from '../query/filters.js';
import type { ListQuery } from '../query/list-query.js';
import { LOOKUPS } from '../query/lookups.js';
import { isPathVisible } from '../query/paths.js';
import { isConcealed } from '../runtime/columns.js';
import { queryValues, splitList } from '../session/query-values.js';
import { choiceSource } from './choice-source.js';
import { attributes, type Content, markup, type Option, optionTags } from './html.js';
import type { Site } from './site.js';

const field = (label: string, input: Content): Content =>
  markup`<div class="field"><label>${label}</label>${input}</div>`;

function plainInput(name: string, schema: JsonSchema, value: string): Content {
  const values = schema.type === 'boolean' ? [true, false] : isList(schema.enum) ? schema.enum : undefined;
  if (values)
    return markup`<select name="${name}">${optionTags([['', 'Any'], ...values.map((each): Option => [String(each), String(each)])], value)}</select>`;
  const isMoment = schema.format === 'date-time' && (!value || /Z$|[+-]\d\d:\d\d$/.test(value));
  return markup`<input${attributes({
    name,
    value,
    type: schema.format === 'date' && 'date',
    'data-kind': isMoment && 'datetime',
    placeholder: schema.type === 'array' && 'a,b',
  })}>`;
}

/** A filter that compares a relation's key gets the same type-ahead as the relation has in a form. */
async function filterInput(site: Site, filter: FieldFilter, value: string): Promise<Content> {
  const { name, path, rule, column, codec } = filter;
  const { runtime } = site.session;
  const takesKeys =
    !path.column && (rule === LOOKUPS.exact || rule === LOOKUPS.in) && !isConcealed(runtime, column);
  const target = takesKeys ? must(path.steps.at(-1)).relation.target : undefined;
  const source = target && (await choiceSource(site, target, planReference(runtime, target, {}, name)));
  if (!source) return plainInput(name, rule.takes === 'one' ? codec.schema : { type: 'array' }, value);
  const many = rule.takes !== 'one';
  return markup`<input${attributes({
    name,
    value,
    'data-kind': 'reference',
    'data-many': many,
    'data-choices': JSON.stringify(source),
    'data-chosen': JSON.stringify((many ? splitList(value) : [value]).filter(Boolean)),
  })}>`;
}

/** The form that searches, orders and filters a list. It offers only what the caller may use. */
export async function listControls(site: Site, query: ListQuery): Promise<Content> {
  const { ctx, runtime } = site.session;
  const { search, ordering, page, offset, cursor } = runtime.parameterNames;
  const current = (name: string): string => queryValues(ctx.query, name).texts.join(',');
  const filters = new Map<string, Content>();
  for (const filter of query.fieldFilters.filter(({ path }) => isPathVisible(path, ctx)))
    filters.set(
      filter.name,
      field(describeFilter(filter), await filterInput(site, filter, current(filter.name))),
    );
  for (const { name, schema } of query.filters.flatMap(({ parameters = [] }) => parameters))
    filters.set(name, field(humanize(name), plainInput(name, schema, current(name))));
  const orders = query.sortables
    .filter(({ path }) => isPathVisible(path, ctx))
    .flatMap(({ path: { name } }): Option[] => [
      [name, `${humanize(name)} ↑`],
      [`-${name}`, `${humanize(name)} ↓`],
    ]);
  const searches = query.search.some(({ path }) => isPathVisible(path, ctx));
  if (!filters.size && !orders.length && !searches) return undefined;
  // A new search starts from the first page, and keeps whatever else the address says.
  const replaced = [search, ordering, page, offset, cursor, ...filters.keys()];
  const kept = [...ctx.query].filter(([name]) => !replaced.includes(name.replace(/\[\d*\]$/, '')));
  return markup`<form class="controls" method="get" role="search">
${kept.map(([name, value]) => markup`<input type="hidden" name="${name}" value="${value}">`)}
<div class="row">
${searches && markup`<input type="search" name="${search}" placeholder="Search" aria-label="Search" value="${current(search)}">`}
${orders.length > 0 && markup`<select name="${ordering}" aria-label="Ordering">${optionTags([['', 'Default order'], ...orders], current(ordering))}</select>`}
<button>Apply</button>
</div>
${
  filters.size > 0 &&
  markup`<details${attributes({ open: [...filters.keys()].some(current) })}><summary>Filters</summary>
<div class="fields">${[...filters.values()]}</div></details>`
}
</form>`;
}
