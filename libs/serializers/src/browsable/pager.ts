import type { SerializerContext } from '../common/context.js';
import { isBuiltIn, type Page, type Paginator } from '../query/pagination.js';
import { parameterName, queryValue, withParameters } from '../session/context.js';
import { attributes, type Content, markup } from './html.js';

/** The pages on each side of the current one that get a link. */
const NEAR = 2;

interface Numbering {
  readonly current: number;
  readonly last: number;
  linkTo(page: number): string;
}

/** Where a page stands among the others. A cursor, and a paginator of the app's, cannot tell. */
function numberingOf(
  ctx: SerializerContext,
  page: Page,
  paginator: Paginator | undefined,
): Numbering | undefined {
  const { count, next, results } = page;
  const has = (name: string): boolean =>
    !!paginator?.parameters?.some((each) => isBuiltIn(each) && each.name === name);
  if (typeof count !== 'number' || !results.length) return undefined;
  if (has('page')) {
    const current = Number(queryValue(ctx, 'page') ?? 1);
    // `?page=last` has no number, and the link to the page before it has.
    const query = new URLSearchParams(String(page.previous).split('?')[1]);
    const before = query.get(parameterName(ctx, 'page')) ?? Number(!!page.previous);
    const number = Number.isInteger(current) ? current : Number(before) + 1;
    const linkTo = (to: number): string => withParameters(ctx, { page: to > 1 ? to : null });
    return { current: number, last: next ? Math.ceil(count / results.length) : number, linkTo };
  }
  if (!has('offset')) return undefined;
  const limit = next ? results.length : Number(queryValue(ctx, 'limit')) || results.length;
  const linkTo = (to: number): string =>
    withParameters(ctx, { limit, offset: to > 1 ? (to - 1) * limit : null });
  const current = Math.floor((Number(queryValue(ctx, 'offset')) || 0) / limit) + 1;
  return { current, last: Math.ceil(count / limit), linkTo };
}

function numbers(numbering: Numbering): Content {
  const { current, last } = numbering;
  const near = Array.from({ length: 2 * NEAR + 1 }, (_, index) => current - NEAR + index);
  const shown = [...new Set([1, ...near.filter((page) => page > 1 && page < last), last])];
  return shown.map((page, index) => [
    page - (shown[index - 1] ?? 0) > 1 && markup`<span aria-hidden="true">…</span>`,
    markup`<a class="button" href="${numbering.linkTo(page)}"${attributes({ 'aria-label': `Page ${page}`, 'aria-current': page === current && 'page' })}>${page}</a>`,
  ]);
}

/** The links to the other pages of a list. */
export function pager(ctx: SerializerContext, page: Page, paginator: Paginator | undefined): Content {
  const link = (href: unknown, rel: string, label: string): Content =>
    typeof href === 'string' &&
    /^(?:https?:\/\/|\/)/.test(href) &&
    markup`<a class="button" rel="${rel}" href="${href}">${label}</a>`;
  const total = typeof page.count === 'number' ? ` of ${page.count}` : '';
  const numbering = numberingOf(ctx, page, paginator);
  return markup`<nav class="pager" aria-label="Pages"><span>${page.results.length}${total} shown</span>
${link(page.previous, 'prev', 'Previous')}${numbering && numbering.last > 1 && numbers(numbering)}${link(page.next, 'next', 'Next')}</nav>`;
}
