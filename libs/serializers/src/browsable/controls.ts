import { humanize } from '../common/names.js';
import { isList, isRecord } from '../common/type-checks.js';
import type { JsonSchema } from '../fields/field-type.js';
import { describeFilter } from '../query/filters.js';
import type { ListQuery } from '../query/list-query.js';
import { isPathVisible } from '../query/paths.js';
import type { ActionCall } from '../viewsets/action-call.js';
import { attributes, type Content, markup } from './html.js';

/** The `<option>`s of a `<select>`. */
export function optionTags(
  choices: readonly (readonly [value: string, label: string])[],
  chosen: string,
): Content {
  return choices.map(
    ([value, label]) => markup`<option${attributes({ value, selected: value === chosen })}>${label}</option>`,
  );
}

function control(name: string, label: string, schema: JsonSchema, value: string): Content {
  const values = schema.type === 'boolean' ? [true, false] : isList(schema.enum) ? schema.enum : undefined;
  const input = values
    ? markup`<select name="${name}">${optionTags([['', 'Any'], ...values.map((each) => [String(each), String(each)] as const)], value)}</select>`
    : markup`<input${attributes({ name, value, type: schema.format === 'date' && 'date', placeholder: schema.type === 'array' && 'a,b' })}>`;
  return markup`<label>${label}${input}</label>`;
}

/** The form that searches, orders and filters a list. It offers only what the caller may use. */
export function listControls({ ctx, resource }: ActionCall, query: ListQuery): Content {
  const { search, ordering, page, offset, cursor } = resource.runtime.parameterNames;
  const current = (name: string): string => ctx.query.getAll(name).join(',');
  const filters = [
    ...query.fieldFilters
      .filter(({ path }) => isPathVisible(path, ctx))
      .map((filter) => ({
        name: filter.name,
        label: describeFilter(filter),
        schema: filter.rule.takes === 'one' ? filter.codec.schema : { type: 'array' },
      })),
    ...query.filters
      .flatMap(({ parameters = [] }) => parameters)
      .map(({ name, schema }) => ({ name, label: humanize(name), schema })),
  ];
  const orders = query.sortables
    .filter(({ path }) => isPathVisible(path, ctx))
    .flatMap(({ path: { name } }) => [
      [name, `${humanize(name)} ↑`] as const,
      [`-${name}`, `${humanize(name)} ↓`] as const,
    ]);
  const searches = query.search.some(({ path }) => isPathVisible(path, ctx));
  if (!filters.length && !orders.length && !searches) return undefined;
  // A new search starts from the first page, and keeps whatever else the address says.
  const replaced = [search, ordering, page, offset, cursor, ...filters.map(({ name }) => name)];
  const kept = [...ctx.query].filter(([name]) => !replaced.includes(name));
  return markup`<form class="controls" method="get" role="search">
${kept.map(([name, value]) => markup`<input type="hidden" name="${name}" value="${value}">`)}
<div class="row">
${searches && markup`<input type="search" name="${search}" placeholder="Search" aria-label="Search" value="${current(search)}">`}
${orders.length > 0 && markup`<select name="${ordering}" aria-label="Ordering">${optionTags([['', 'Default order'], ...orders], current(ordering))}</select>`}
<button>Apply</button>
</div>
${
  filters.length > 0 &&
  markup`<details${attributes({ open: filters.some(({ name }) => current(name)) })}><summary>Filters</summary>
<div class="grid">${filters.map(({ name, label, schema }) => control(name, label, schema, current(name)))}</div></details>`
}
</form>`;
}

/** The links to the previous and the next page, if the body is a page. */
export function pager(page: unknown): Content {
  if (!isRecord(page) || !isList(page.results)) return undefined;
  const link = (href: unknown, rel: string, label: string): Content =>
    typeof href === 'string' && /^(?:https?:\/\/|\/)/.test(href)
      ? markup`<a class="button" rel="${rel}" href="${href}">${label}</a>`
      : markup`<span class="button" aria-disabled="true">${label}</span>`;
  const total = typeof page.count === 'number' ? ` of ${page.count}` : '';
  return markup`<nav class="pager" aria-label="Pages"><span>${page.results.length}${total} shown</span>
${link(page.previous, 'prev', 'Previous')}${link(page.next, 'next', 'Next')}</nav>`;
}
