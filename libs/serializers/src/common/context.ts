import type { Row } from './types.js';

/** What the app's guard puts on `request.user`. Augment it to type `ctx.user`. */
export interface AuthUser {
  readonly [key: string]: unknown;
}

/** The generator adds each schema's Prisma client here, which types `ctx.db`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- filled by declaration merging
export interface Clients {}

type Intersection<U> = (U extends unknown ? (value: U) => void : never) extends (value: infer I) => void
  ? I
  : never;

export type Db = object & Intersection<Clients[keyof Clients]>;

/** What Express's and Fastify's requests have in common. Cast it to reach the rest. */
export interface HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly ip?: string | undefined;
  readonly params?: unknown;
  readonly body?: unknown;
  readonly user?: unknown;
}

export type RouteParams = Readonly<Record<string, string | number | bigint | boolean | Date>>;

/** The second argument of every hook, and the first of every viewset action. */
export interface SerializerContext<Instance = Row> {
  /** Absent in a worker or a script. */
  readonly request: HttpRequest | undefined;
  readonly user: AuthUser | undefined;
  /** The viewset action, or else the name of the route's handler. */
  readonly action: string | undefined;
  readonly version: string | undefined;
  readonly locale: string;
  /** The route's parameters. */
  readonly params: Readonly<Record<string, string | undefined>>;
  /** Read from the raw query string, whichever query parser the app has. */
  readonly query: URLSearchParams;
  /** The open transaction, or else the app's client. */
  readonly db: Db;
  /**
   * `ctx.afterCommit(fn)` runs `fn` once the write has committed, and never if it is undone. Outside any write it runs
   * at once. If `fn` throws, the error is logged and the request still succeeds.
   *
   * Its type is `(fn: () => unknown) => void`. It is declared loosely so that an app may build a `ctx` without it,
   * or pass a value of its own under this name.
   *
   * @example
   * ctx.afterCommit(() => this.mail.welcome(user.email));
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- no other type can be both left out and called
  readonly afterCommit?: any;
  /** The link to a named route. */
  readonly reverse: (route: string, params?: RouteParams) => string;
  /** The link to this request with some query parameters changed; null removes one. */
  readonly withQuery: (changes: Readonly<Record<string, string | number | null>>) => string;
  /** On input: the stored row that is being updated. */
  readonly instance: Instance | undefined;
  /** On input: whether fields may be left out. */
  readonly partial: boolean;
  /** On input: the stored row under the values validated so far. */
  readonly merged: Partial<Instance>;
  /** Whatever else the caller passed as `context`. */
  readonly [key: string]: unknown;
}

/** A `ctx` to carry on with, or the parts of a new one. */
export type ContextOption =
  | SerializerContext<unknown>
  | {
      readonly request?: HttpRequest | undefined;
      readonly user?: object | undefined;
      readonly action?: string | undefined;
      readonly version?: string | undefined;
      readonly locale?: string | undefined;
      readonly [key: string]: unknown;
    };
