import type { HttpRequest, SerializerContext } from '../common/context.js';
import type { Model } from '../schema/model.js';

/** The parameters that a named route takes. */
export interface RouteSignature {
  readonly params: readonly string[];
  /** For a viewset's route: its model, and the source in it of each parameter. */
  readonly model?: Model | undefined;
  readonly sources: Readonly<Record<string, string>>;
}

/** Makes a route's link from the text of its parameters, in the order of the route. */
export type Linker = (values: readonly string[]) => string;

/** What the layers below Nest need of the web framework. */
export interface Web {
  /** The names of a route's parameters, and the function that makes its links for this request. */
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
  /** The request's query parameters, read from its raw URL. */
  query(request: HttpRequest): URLSearchParams;
  /** The API version that the request asks for, under the app's kind of versioning. */
  version(request: HttpRequest): string | undefined;
}
