import { takesBody } from '../audit/graph.js';
import { humanize } from '../common/names.js';
import { own } from '../common/properties.js';
import type { Class } from '../common/types.js';
import type { RouteInput } from '../nest/inputs.js';
import { type Route, routeParams } from '../nest/routing/route-table.js';
import type { ActionCall } from '../viewsets/action-call.js';
import { declaresSerializer } from '../viewsets/action-output.js';
import { type Endpoint, endpointOf } from '../viewsets/endpoints.js';
import { attempt } from '../viewsets/metadata.js';
import { fieldBox, FormFields } from './form-fields.js';
import { formOf } from './forms.js';
import { type Content, markup } from './html.js';
import { jsonInput } from './inputs.js';
import type { Site } from './site.js';

/** What a page has for one route of an `@Action`. A GET without parameters is just a link. */
export interface ActionEntry {
  readonly label: string;
  readonly href: string;
  readonly form?: Content;
}

/** The DTOs under `@ValidBody` and its like, by route. */
export type RouteInputs = ReadonlyMap<Route, readonly RouteInput[]>;

/** The DTO of an action's body. An action that reads its body by itself has none. */
function bodyDto(
  call: ActionCall,
  endpoint: Endpoint,
  inputs: readonly RouteInput[] = [],
): Class | undefined {
  const { resource } = call;
  const usesOwn = takesBody(resource, endpoint) || declaresSerializer(resource, endpoint.action);
  return inputs.find(({ source }) => source === 'body')?.dto ?? (usesOwn ? call.dto() : undefined);
}

async function entryOf(
  site: Site,
  call: ActionCall,
  route: Route,
  endpoint: Endpoint,
  inputs: RouteInputs,
): Promise<ActionEntry | undefined> {
  const { resource, ctx } = call;
  const { action, method, operation } = endpoint;
  const params = routeParams(route).filter((name) => !(name in ctx.params));
  const slots = params.map((_, index) => `_-${index}-_`);
  const url = site.linkerTo(route, params)?.(slots);
  if (url === undefined) return undefined;
  const label = humanize(action) + (operation === action ? '' : ` (${method})`);
  if (method === 'GET' && !params.length) return { label, href: url };

  const hasBody = method !== 'GET' && method !== 'DELETE' && !own(resource.options.toggles, action);
  const dto = hasBody ? bodyDto(call, endpoint, inputs.get(route)) : undefined;
  const fields = [
    params.map(
      (name, index) => markup`<label>${humanize(name)}<input required data-slot="${slots[index]}"></label>`,
    ),
    dto
      ? await new FormFields(site, call).of({ plan: resource.planOf(dto, action) }, undefined)
      : hasBody && fieldBox('body', 'Body, if it takes one', jsonInput('body', undefined)),
  ];
  const id = `action-${operation}`;
  const data = {
    method,
    url,
    action: true,
    raw: !dto,
    done: `${label}: done.`,
    asks: method === 'DELETE' && `${label}?`,
  };
  const form = markup`<details class="card" id="${id}"><summary>${label}</summary>${formOf({ data, fields, button: 'Send' })}</details>\n`;
  return { label, href: `#${id}`, form };
}

/** The `@Action`s of a list, or those of a row, that the caller's permissions allow. */
export async function actionEntries(
  site: Site,
  call: ActionCall,
  detail: boolean,
  inputs: RouteInputs,
): Promise<ActionEntry[]> {
  const { resource } = call;
  const entries: ActionEntry[] = [];
  for (const route of resource.runtime.table().routesOf(resource.controller)) {
    const endpoint = endpointOf(route);
    const options = endpoint && resource.extraActions.get(endpoint.action);
    if (!options || (endpoint.detail !== detail && !resource.options.singleton)) continue;
    const other = await attempt(
      call,
      endpoint.action,
      endpoint.method,
      endpoint.detail && !options.skipsGetObject,
    );
    const entry = other && (await entryOf(site, other, route, endpoint, inputs));
    if (entry) entries.push(entry);
  }
  return entries;
}
