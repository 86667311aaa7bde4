import type { Row } from './types.js';

/**
 * What the app's guard puts on `request.user`. Augment it once to type `ctx.user`.
 *
 * @example
 * declare module 'nest-serializers' {
 *   interface AuthUser {
 *     readonly id: number;
 *   }
 * }
 */
export interface AuthUser {
  readonly [key: string]: unknown;
}

/** The generator adds each schema's Prisma client here, which types `ctx.db`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- filled by declaration merging
export interface Clients {}

type Intersection<U> = (U extends unknown ? (value: U) => void : never) extends (value: infer I) => void
  ? I
  : never;

/** The app's Prisma client, or a transaction of it. The generated `models` file gives it its type. */
export type Db = object & Intersection<Clients[keyof Clients]>;

/** What Express's and Fastify's requests have in common. Cast it to reach the rest. */
export interface HttpRequest {
  /** The HTTP method, in upper case. */
  readonly method: string;
  /** The path and the query string. */
  readonly url: string;
  /** The headers, by their names in lower case. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  /** The client's address, as the platform sees it. */
  readonly ip?: string | undefined;
  /** The route's parameters. `ctx.params` has them typed. */
  readonly params?: unknown;
  /** The body, if the platform has parsed one. */
  readonly body?: unknown;
  /** What the app's guard put there. `ctx.user` has it typed. */
  readonly user?: unknown;
}

/** The values for a route's parameters, by name. */
export type RouteParams = Readonly<Record<string, string | number | bigint | boolean | Date>>;

/**
 * Members that an object literal may leave out, and that a reader can still call without a check. The compiler adds
 * `undefined` to a mapped optional member unless its type mentions `void`.
 */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- the mention is the point
type AlwaysGiven<T> = { [K in keyof T]: NonNullable<T[K]> | (NonNullable<T[K]> & void) };

/** What every `ctx` from the library has, and one that an app's test builds by hand need not. */
interface Deferring {
  /**
   * `ctx.afterCommit(fn)` runs `fn` once the write has committed, and never if it is undone. Outside any write it runs
   * at once. If `fn` throws, the error is logged and the request still succeeds.
   *
   * @example
   * function welcomeLater(ctx: SerializerContext, send: () => Promise<void>): void {
   *   ctx.afterCommit(send);
   * }
   */
  readonly afterCommit?: (fn: () => unknown) => void;
}

/**
 * The `ctx` that hooks, validators, permissions and viewset actions are given: the request, its user and the
 * database. The type argument is the row of `instance` and `merged`.
 *
 * @example
 * class PostDto extends ModelSerializer(models.Post, { fields: ['title', 'content'] }) {
 *   @ValidateObject()
 *   protected sayMore(_: unknown, { merged }: SerializerContext): void {
 *     if (merged.title === merged.content) throw new ValidationError('Say more than the title does.');
 *   }
 * }
 */
export interface SerializerContext<Instance = Row> extends AlwaysGiven<Deferring> {
  /** The HTTP request. There is none in a worker or a script. */
  readonly request: HttpRequest | undefined;
  /** What the app's guard put on `request.user`. `currentUser(ctx)` gives it or answers 401. */
  readonly user: AuthUser | undefined;
  /** The viewset action, such as `'list'`, or else the name of the route's handler. */
  readonly action: string | undefined;
  /** In a viewset's route: its model, which is one of the generated `models`. One permission can go by its `name`. */
  readonly model?:
    | {
        /** The model's name in the Prisma schema. */
        readonly name: string;
      }
    | undefined;
  /** In a viewset's route: the controller. */
  readonly viewset?: object | undefined;
  /** The API version that the request asks for, if the app has versions. */
  readonly version: string | undefined;
  /** The language of messages, from `Accept-Language` or else the module's `locale`. */
  readonly locale: string;
  /** The route's parameters, as text. */
  readonly params: Readonly<Record<string, string | undefined>>;
  /** The query string. It is read from the URL, whichever query parser the app has. */
  readonly query: URLSearchParams;
  /** The open transaction, or else the app's Prisma client. Query through it, so that a hook is part of its write. */
  readonly db: Db;
  /** Gives the link to a named route, as in `ctx.reverse('post-detail', { slug })`. */
  readonly reverse: (route: string, params?: RouteParams) => string;
  /** Gives the link to this request with some query parameters changed. Null removes one. */
  readonly withQuery: (changes: Readonly<Record<string, string | number | null>>) => string;
  /** During an update: the stored row, with all its columns. */
  readonly instance: Instance | undefined;
  /** During validation: whether fields may be left out, as in a PATCH. */
  readonly partial: boolean;
  /**
   * During validation: the stored row with the values validated so far laid over it. Use it for a rule that spans
   * fields, since a PATCH may not send them all.
   */
  readonly merged: Partial<Instance>;
  /** Whatever else the caller passed as `context`. */
  readonly [key: string]: unknown;
}

/** What a caller passes as `context`: a request's `ctx`, or the parts of a new one, such as `{ user }`. */
export type ContextOption =
  | SerializerContext<unknown>
  | {
      /** The HTTP request that links and the language are taken from. */
      readonly request?: HttpRequest | undefined;
      /** Becomes `ctx.user`. */
      readonly user?: object | undefined;
      /** Becomes `ctx.action`. */
      readonly action?: string | undefined;
      /** Becomes `ctx.version`. */
      readonly version?: string | undefined;
      /** The language of messages. */
      readonly locale?: string | undefined;
      readonly [key: string]: unknown;
    };
