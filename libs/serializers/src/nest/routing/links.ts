import { cached, lazy } from '../../common/cache.js';
import type { HttpRequest, SerializerContext } from '../../common/context.js';
import { DeclarationError, suggest } from '../../common/declaration-error.js';
import { BuiltInError } from '../../common/errors.js';
import { groupBy } from '../../common/lists.js';
import { own } from '../../common/properties.js';
import { must } from '../../common/type-checks.js';
import type { Linker, RouteSignature, Web } from '../../runtime/web.js';
import { parsePairs } from '../body/form.js';
import { type PlatformRequest, splitUrl, withoutHost } from '../http.js';
import { type Address, type Route, routeParams, type RouteTable } from './route-table.js';
import { versionOf, versionParameter } from './versioning.js';

const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/i;
const escape = (text: string): string =>
  /^[\w-]*$/.test(text) ? text : encodeURIComponent(text.toWellFormed());

/** The parameters that a link to a route needs, and for a viewset's route the columns that fill them. */
export const signatureOf = (route: Route): RouteSignature =>
  route.mounted?.signature() ?? { params: routeParams(route), sources: {} };

/** Makes and reads the links to the app's routes. */
export class Links implements Web {
  private readonly byName = lazy(() => groupBy(this.table().routes, ({ name }) => name));
  private readonly addresses = new Map<string, readonly Address[]>();
  private readonly base: string | undefined;
  /** The path in `baseUrl`, which a proxy takes off before the app sees a request. */
  readonly basePath: string;

  constructor(
    private readonly table: () => RouteTable,
    baseUrl: string | undefined,
  ) {
    this.base = baseUrl?.replace(/\/+$/, '');
    this.basePath = withoutHost(this.base ?? '');
  }

  /** The routes of one name. Several controllers may have it, as long as each serves versions of its own. */
  named(name: string, place: string): readonly Route[] {
    const routes = this.byName().get(name);
    if (!routes) {
      const known = [...this.byName().keys()].filter((other) => other !== undefined);
      const fix = "Routes are named by a model's viewset, and by @RouteName().";
      throw new DeclarationError(place, `no route is named '${name}'. ${suggest(name, known)} ${fix}`);
    }
    for (const route of routes) {
      const versions = routes.length > 1 ? route.addresses().map(({ version }) => version) : [];
      const rival = routes.find(
        (other) =>
          other.controller !== route.controller &&
          other.addresses().some(({ version }) => versions.includes(version)),
      );
      if (rival) {
        const owners = `${route.controller.name} and ${rival.controller.name}`;
        throw new DeclarationError(
          place,
          `both ${owners} have a route named '${name}'. Give one of them another name.`,
        );
      }
    }
    return routes;
  }

  linker(name: string, ctx: SerializerContext): { params: readonly string[]; link: Linker } {
    const addresses = this.addressesOf(name);
    const { params } = signatureOf(must(addresses[0]).route);
    return { params, link: this.linkTo(addresses, params, ctx) };
  }

  /**
   * Makes the function that fills `params` into a route's path, in the request's version. Any other parameter of the
   * path, such as a tenant in the prefix, is taken from this request.
   */
  linkTo(addresses: readonly Address[], params: readonly string[], ctx: SerializerContext): Linker {
    const isAmbiguous = addresses.some(({ version }) => version !== addresses[0]?.version);
    const { template, route } =
      (isAmbiguous
        ? (addresses.find(({ version }) => version === ctx.version) ??
          addresses.find(({ version }) => version === undefined))
        : undefined) ?? must(addresses[0]);
    const texts = [this.origin(ctx.request) + (template.literals[0] ?? '')];
    const slots: number[] = [];
    template.params.forEach((name, index) => {
      const after = template.literals[index + 1] ?? '';
      const slot = params.indexOf(name);
      const ambient = own(ctx.params, name);
      if (slot >= 0) {
        slots.push(slot);
        texts.push(after);
      } else if (ambient !== undefined) texts.push(`${texts.pop() ?? ''}${escape(ambient)}${after}`);
      else
        throw new DeclarationError(
          `The link to ${route.name ?? template.path}`,
          `needs :${name}, which this request does not have. Pass it in context.params.`,
        );
    });
    texts.push(`${texts.pop() ?? ''}${this.versionQuery(ctx)}`);
    return (values) => {
      let link = texts[0] as string;
      for (let index = 0; index < slots.length; index++)
        link += escape(values[slots[index] as number] as string) + (texts[index + 1] as string);
      return link;
    };
  }

  /** The parameters in a link to a named route, or why it is not one. As in DRF, only the link's path counts. */
  resolve(name: string, link: string): ReturnType<Web['resolve']> {
    const full = withoutHost(link.trim()).split(/[?#]/, 1)[0] ?? '';
    const { basePath } = this;
    const path = basePath && full.startsWith(`${basePath}/`) ? full.slice(basePath.length) : full;
    for (const { template } of this.addressesOf(name)) {
      const params = template.match(path);
      if (!params) continue;
      try {
        return Object.fromEntries(
          Object.entries(params).map(([key, value]) => [key, decodeURIComponent(value)]),
        );
      } catch {
        return 'no_match';
      }
    }
    return path && this.table().match(undefined, path).length ? 'incorrect_match' : 'no_match';
  }

  location(request: HttpRequest | undefined): string {
    return this.origin(request) + (request ? splitUrl(request).path : '');
  }

  query(request: HttpRequest): URLSearchParams {
    const { query } = splitUrl(request);
    try {
      return new URLSearchParams(query && [...parsePairs(query)]);
    } catch {
      throw new BuiltInError(400, 'parse_error.url');
    }
  }

  version(request: HttpRequest): string | undefined {
    return versionOf(this.table(), request);
  }

  private origin(request: PlatformRequest | undefined): string {
    if (this.base !== undefined || !request) return this.base ?? '';
    const { protocol, host = request.headers.host?.toString() } = request;
    if (!host) return '';
    if (!HOST.test(host)) throw new BuiltInError(400, 'parse_error.host');
    return `${protocol === 'https' ? 'https' : 'http'}://${host}`;
  }

  private addressesOf(name: string): readonly Address[] {
    return cached(this.addresses, name, () =>
      this.named(name, 'ctx.reverse').flatMap((route) => route.addresses()),
    );
  }

  private versionQuery(ctx: SerializerContext): string {
    const parameter = versionParameter(this.table().config.getVersioning());
    const isNamed = parameter !== undefined && (!ctx.request || ctx.query.has(parameter));
    return isNamed && ctx.version ? `?${escape(parameter)}=${escape(ctx.version)}` : '';
  }
}
