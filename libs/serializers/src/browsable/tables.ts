import { humanize } from '../common/names.js';
import type { Row } from '../common/types.js';
import type { Field, Plan } from '../plan/plan.js';
import type { ListQuery } from '../query/list-query.js';
import { orderingText } from '../query/ordering.js';
import { isPathVisible } from '../query/paths.js';
import { queryValue, withParameters } from '../session/context.js';
import { labelOf } from '../viewsets/metadata.js';
import type { Resource } from '../viewsets/resource.js';
import { cell } from './cells.js';
import { attributes, type Content, linkOr, markup } from './html.js';
import type { Site } from './site.js';

/** The items of a list that one cell shows. */
const ITEMS_IN_CELL = 3;

/** What is known of the rows in a response. An action may answer with anything, so all of it may be missing. */
export interface Shown {
  readonly resource?: Resource | undefined;
  readonly plan?: Plan | undefined;
  readonly query?: ListQuery | undefined;
}

const fieldNamed = ({ plan }: Shown, key: string): Field | undefined =>
  plan?.fields.find(({ wire }) => wire === key);

function titleOf(shown: Shown, key: string): string {
  const field = fieldNamed(shown, key);
  return field ? labelOf(field) : humanize(key);
}

/** A column's heading, which is a link that sorts by it where the list allows that. */
function heading({ session: { ctx } }: Site, shown: Shown, key: string): Content {
  const { sortables = [], defaultOrder = [] } = shown.query ?? {};
  const { path } =
    sortables.find(
      ({ path }) => (path.name === key || path.field?.wire === key) && isPathVisible(path, ctx),
    ) ?? {};
  if (!path) return markup`<th scope="col">${titleOf(shown, key)}</th>`;
  const [first] = (queryValue(ctx, 'ordering') ?? orderingText(defaultOrder)).split(',');
  const sort = first === path.name ? 'ascending' : first === `-${path.name}` && 'descending';
  const ordering = sort === 'ascending' ? `-${path.name}` : path.name;
  const href = withParameters(ctx, { ordering, page: null, offset: null, cursor: null });
  return markup`<th scope="col"${attributes({ 'aria-sort': sort })}><a href="${href}">${titleOf(shown, key)}</a></th>`;
}

/** A list as a table, with a link to each row that has a page. */
export function listTable(site: Site, shown: Shown, rows: readonly Row[]): Content {
  if (!rows.length) return markup`<p class="card padded">There are no rows.</p>`;
  const { plan, resource } = shown;
  const links = rows.map((row) => plan && site.outputLink(plan, row, resource));
  const hasLinks = links.some(Boolean);
  // A column that only repeats the link to each row would take up most of the table.
  const keys = [...new Set(rows.flatMap((row) => Object.keys(row)))].filter(
    (key) => !hasLinks || rows.some((row, index) => row[key] !== links[index]),
  );
  const line = (row: Row, index: number): Content =>
    markup`<tr>${hasLinks && markup`<td>${links[index] && linkOr(links[index], 'Open')}</td>`}${keys.map((key) => markup`<td>${cell(site, fieldNamed(shown, key), row[key], ITEMS_IN_CELL)}</td>`)}</tr>\n`;
  return markup`<div class="card scrolls" role="region" aria-label="Rows" tabindex="0"><table class="rows">
<thead><tr>${hasLinks && markup`<th scope="col">Row</th>`}${keys.map((key) => heading(site, shown, key))}</tr></thead>
<tbody>${rows.map(line)}</tbody></table></div>`;
}

/** One object as a table of its fields. */
export function recordTable(site: Site, shown: Shown, row: Row): Content {
  const lines = Object.entries(row).map(
    ([key, value]) =>
      markup`<tr><th scope="row">${titleOf(shown, key)}</th><td>${cell(site, fieldNamed(shown, key), value)}</td></tr>\n`,
  );
  return (
    lines.length > 0 && markup`<div class="card"><table class="record"><tbody>${lines}</tbody></table></div>`
  );
}
