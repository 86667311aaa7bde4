import { listsRows } from '../audit/graph.js';
import { isList, isRecord } from '../common/type-checks.js';
import type { Page } from '../query/pagination.js';
import type { ActionCall } from '../viewsets/action-call.js';
import type { Endpoint } from '../viewsets/endpoints.js';
import { actionEntries, type RouteInputs } from './action-forms.js';
import { createForm, rowForms } from './forms.js';
import type { Content } from './html.js';
import { listControls } from './list-controls.js';
import type { Link } from './page.js';
import { pager } from './pager.js';
import type { Site } from './site.js';
import { listTable, recordTable, type Shown } from './tables.js';

/** What a request was answered with. `body` has no envelope. */
export interface Answered {
  readonly status: number;
  readonly body: unknown;
  readonly endpoint: Endpoint | undefined;
  /** A request that a guard or a permission refused has no call, and so its page has no controls or forms. */
  readonly call: ActionCall | undefined;
}

/** The parts of a page that depend on its route. */
export interface PageContent {
  readonly view: Content;
  readonly actions: readonly Link[];
  readonly beside: Content;
  readonly below: Content;
  readonly hasCreateForm: boolean;
}

function shownBy({ call, endpoint }: Answered): Shown {
  if (!call || !endpoint || endpoint.action === 'metadata') return {};
  const { resource } = call;
  const plan = call.plan();
  const lists = plan.model === resource.model && listsRows(resource, endpoint);
  return { resource, plan, query: lists ? resource.listQuery(plan) : undefined };
}

/** The answer as tables, if it is made of objects. */
async function viewOf(site: Site, answered: Answered): Promise<Content> {
  const { status, body } = answered;
  const shown = shownBy(answered);
  const controls = shown.query && status !== 404 ? await listControls(site, shown.query) : undefined;
  if (status >= 400) return controls;
  const page = isRecord(body) && isList(body.results) ? (body as Page) : undefined;
  const rows: unknown = page?.results ?? body;
  if (!isList(rows)) return isRecord(rows) ? recordTable(site, shown, rows) : undefined;
  if (!rows.every(isRecord)) return controls;
  return [
    controls,
    listTable(site, shown, rows),
    page && pager(site.session.ctx, page, shown.query?.paginator),
  ];
}

/** Works out the tables, forms and links of a page. */
export async function contentOf(
  site: Site,
  answered: Answered,
  inputs: RouteInputs,
  listUrl: string | undefined,
): Promise<PageContent> {
  const { call, endpoint, status } = answered;
  const view = await viewOf(site, answered);
  if (!call || !endpoint || (endpoint.detail && status !== 200))
    return { view, actions: [], beside: undefined, below: undefined, hasCreateForm: false };
  const { action, detail } = endpoint;
  const create = action === 'list' || action === 'metadata' ? await createForm(site, call) : undefined;
  const entries = await actionEntries(site, call, detail, inputs);
  const forms = entries.map(({ form }) => form);
  const ofRow = action === 'retrieve' ? [...(await rowForms(site, call, listUrl)), ...forms] : [];
  return {
    view,
    actions: [...(create && action === 'list' ? [{ label: 'New', href: '#create' }] : []), ...entries],
    beside: ofRow.some(Boolean) && ofRow,
    below: [create, action !== 'retrieve' && forms],
    hasCreateForm: !!create,
  };
}
