import { humanize } from '../common/names.js';
import { prefersHtml } from '../nest/accept.js';
import { headerOf, type PlatformRequest, rawResponse, splitUrl } from '../nest/http.js';
import type { Presenter } from '../nest/responder.js';
import type { Route } from '../nest/routing/route-table.js';
import { withParameters } from '../session/context.js';
import type { Session } from '../session/session.js';
import { callsOn } from '../viewsets/action-call.js';
import { API_ROOT, listLink } from '../viewsets/api-root.js';
import { endpointOf } from '../viewsets/endpoints.js';
import type { Resources } from '../viewsets/resources.js';
import type { RouteInputs } from './action-forms.js';
import { assetAt, assetFolder } from './assets.js';
import { contentOf } from './content.js';
import { refuseCrossSite } from './cross-site.js';
import { pageOf } from './page.js';
import { signInParts } from './sign-in.js';
import { Site } from './site.js';

const HEADERS = {
  'Content-Type': 'text/html; charset=utf-8',
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

/** Gives a browser a page where other clients get JSON. */
export class Browsable implements Presenter {
  constructor(
    private readonly resources: Resources,
    private readonly inputs: RouteInputs,
    private readonly signInUrl: string | undefined,
  ) {
    resources.responder.presenter = this;
    resources.screen = ({ ctx }) => {
      if (ctx.request) refuseCrossSite(ctx.request);
    };
  }

  isFromPage({ ctx }: Session): boolean {
    return ctx.request?.headers['x-browsable'] !== undefined;
  }

  wantsPage({ ctx: { request } }: Session): boolean {
    if (request?.method !== 'GET') return false;
    const { format: name } = this.resources.runtime.parameterNames;
    const format = new URLSearchParams(splitUrl(request).query).get(name);
    return format ? format === 'api' : prefersHtml(headerOf(request, 'accept'));
  }

  page(
    session: Session,
    response: object,
    body: unknown,
    withoutEnvelope: unknown,
  ): Promise<string> | undefined {
    const { runtime, responder } = this.resources;
    const { request } = session.ctx;
    if (request?.method !== 'GET') return undefined;
    responder.vary(response, 'Accept');
    if (!this.wantsPage(session)) return undefined;
    const { path } = splitUrl(request);
    const route = runtime
      .table()
      .match('GET', path)
      .find((address) => endpointOf(address.route) ?? API_ROOT.get(address.route.handler))?.route;
    return route && this.build(session, request, response, route, body, withoutEnvelope);
  }

  /** Sends the pages' script, styles or icon, if the request is for one. They have no route, so no guard applies. */
  serveAsset(request: PlatformRequest, response: object): boolean {
    const asset = request.method === 'GET' && assetAt(splitUrl(request).path);
    if (!asset) return false;
    const { responder } = this.resources;
    responder.setHeader(response, 'Content-Type', `${asset.type}; charset=utf-8`);
    responder.setHeader(response, 'Cache-Control', 'no-cache');
    responder.send(response, 200, asset.text);
    return true;
  }

  private async build(
    session: Session,
    request: PlatformRequest,
    response: object,
    route: Route,
    body: unknown,
    withoutEnvelope: unknown,
  ): Promise<string> {
    const { resources } = this;
    const { runtime, responder } = resources;
    const { ctx } = session;
    const { statusCode: status } = rawResponse(response);
    const [resource, endpoint] = [resources.byController.get(route.controller), endpointOf(route)];
    const listUrl = resource && (await listLink(resource, session));
    const site = new Site(resources, session);
    const call = callsOn(ctx).find(({ exchange }) => exchange);
    const content = await contentOf(
      site,
      { status, body: withoutEnvelope, endpoint, call },
      this.inputs,
      listUrl,
    );
    // A route that only creates, as a login does, has nothing to show until its form is sent.
    const isFormOnly = status === 405 && content.hasCreateForm;
    const url = request.originalUrl ?? request.url;
    const root = runtime.table().routes.find(({ handler }) => API_ROOT.get(handler));
    const name = resource && humanize(resource.name);
    const key =
      endpoint?.detail && resource?.detailParams.length
        ? resource.detailParams.map((param) => ctx.params[param]).join(' / ')
        : undefined;
    const action =
      endpoint && resource?.extraActions.has(endpoint.action) ? humanize(endpoint.action) : undefined;
    const formats = ['json', ...(endpoint?.action === 'list' ? (resource?.options.export ?? []) : [])];
    const rowUrl =
      resource && action && key && site.rowLink(resource.model, (column) => ctx.params[column], resource);
    const page = pageOf({
      ...content,
      ...signInParts(site, this.signInUrl, status, runtime.web.basePath + url),
      title: [name ?? 'API root', key ?? (endpoint?.action === 'list' && 'list'), action?.toLowerCase()]
        .filter(Boolean)
        .join(' '),
      description: resource?.model.doc,
      assets: assetFolder(runtime),
      trail: [
        { label: 'API', href: root && runtime.web.linkTo(root.addresses(), [], ctx)([]) },
        ...(name ? [{ label: name, href: listUrl }] : []),
        ...(key ? [{ label: key, href: rowUrl }] : []),
        ...(action ? [{ label: action, href: undefined }] : []),
      ],
      formats: (isFormOnly ? [] : formats).map((format) => ({
        label: format.toUpperCase(),
        href: withParameters(ctx, { format }),
        isRaw: true,
      })),
      url,
      answer: isFormOnly ? undefined : { status, body },
    });
    for (const [header, value] of Object.entries(HEADERS)) responder.setHeader(response, header, value);
    return page;
  }
}
