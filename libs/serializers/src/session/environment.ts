import type { HttpRequest, SerializerContext } from '../common/context.js';
import type { Limits } from '../common/limits.js';
import type { Translator } from '../common/messages.js';
import type { Database } from '../database/database.js';
import type { PlanHost } from '../plan/host.js';
import type { Bound } from '../plan/load.js';
import type { Model } from '../schema/model.js';

/** Makes a route's link from the text of its parameters, in the order of the route. */
export type Linker = (values: readonly string[]) => string;

/** What the layers below Nest need of the web framework. */
export interface Web {
  linker(
    route: string,
    ctx: SerializerContext,
  ): { readonly params: readonly string[]; readonly link: Linker };
  /** The parameters in a link to the route, or why it is not one. */
  resolve(
    route: string,
    link: string,
    ctx: SerializerContext,
  ): Readonly<Record<string, string>> | 'no_match' | 'incorrect_match';
  /** The request's link without its query. */
  location(request: HttpRequest | undefined): string;
  query(request: HttpRequest): URLSearchParams;
  version(request: HttpRequest): string | undefined;
}

/** One app, as a request sees it. */
export interface Environment extends PlanHost {
  readonly limits: Readonly<Limits>;
  readonly translator: Translator;
  readonly web: Web;
  /** Throws where the module has no `prisma`. */
  readonly database: Database;
  readonly hasDatabase: boolean;
  scopeOf(model: Model): Bound | undefined;
}
