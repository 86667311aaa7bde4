import type { AuthUser, Db, HttpRequest, RouteParams, SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { BuiltInError } from '../common/errors.js';
import { DEFAULT_PARAMETERS, type ParameterName } from '../common/parameters.js';
import { own } from '../common/properties.js';
import type { FieldData, Row } from '../common/types.js';
import type { Database } from '../database/database.js';
import { toText } from '../fields/wire.js';
import type { Runtime } from '../runtime/runtime.js';

const GIVEN = Symbol('given');
const SESSION = Symbol('session');

/** What a `ctx` needs of its session. */
interface ContextOwner {
  readonly runtime: Runtime;
  readonly database: Database;
}

/** The parts that a caller may give, and that are kept here once worked out. */
type Given = {
  -readonly [Name in 'user' | 'action' | 'version' | 'locale' | 'params' | 'query']?: SerializerContext[Name];
};

/** Most of a `ctx` is worked out on first use, since most requests use little of it. */
export class Context implements SerializerContext {
  [key: string]: unknown;
  readonly instance: Row | undefined = undefined;
  readonly partial: boolean = false;
  readonly request: HttpRequest | undefined;
  readonly [SESSION]: ContextOwner;
  private readonly [GIVEN]: Given;

  constructor(
    session: ContextOwner,
    { request, user, action, version, locale, params, query, ...rest }: Row,
  ) {
    this[SESSION] = session;
    this[GIVEN] = { user, action, version, locale, params, query } as Given;
    this.request = request as HttpRequest | undefined;
    for (const [key, value] of Object.entries(rest)) {
      if (key === 'afterCommit' || !(key in Context.prototype)) this[key] = value;
    }
  }

  /** The session of a `ctx`, or of one that `inputContext` has made from it. A spread copy has none. */
  static ownerOf(context: object): ContextOwner | undefined {
    return context instanceof Context ? context[SESSION] : undefined;
  }

  /** What a spread copy of a `ctx` still knows of the parts that were not its own properties. */
  static inherited(copy: object): Row | undefined {
    return (copy as { [GIVEN]?: Row })[GIVEN];
  }

  get user(): AuthUser | undefined {
    return (this[GIVEN].user ?? this.request?.user ?? undefined) as AuthUser | undefined;
  }

  get action(): string | undefined {
    return this[GIVEN].action;
  }

  get version(): string | undefined {
    return (this[GIVEN].version ??= this.request && this[SESSION].runtime.web.version(this.request));
  }

  get locale(): string {
    const header = this.request?.headers['accept-language'];
    return (this[GIVEN].locale ??= this[SESSION].runtime.translator.negotiate(header?.toString()));
  }

  get params(): SerializerContext['params'] {
    return (this[GIVEN].params ?? this.request?.params ?? {}) as SerializerContext['params'];
  }

  get query(): URLSearchParams {
    const given = this[GIVEN];
    return (given.query ??= this.request
      ? this[SESSION].runtime.web.query(this.request)
      : new URLSearchParams());
  }

  get db(): Db {
    return this[SESSION].database.db;
  }

  get afterCommit(): SerializerContext['afterCommit'] {
    return (work: () => unknown): void => {
      this[SESSION].database.afterCommit.add(work);
    };
  }

  /** The app's own value under this name wins. */
  set afterCommit(value: unknown) {
    Object.defineProperty(this, 'afterCommit', {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
  }

  get merged(): Row {
    return { ...this.instance };
  }

  get reverse(): SerializerContext['reverse'] {
    return (route, values: RouteParams = {}) => {
      const { params, link } = this[SESSION].runtime.web.linker(route, this);
      return link(
        params.map((name) => {
          const value: unknown = own(values, name);
          if (value !== undefined && value !== null) return toText(value);
          throw new DeclarationError('ctx.reverse', `route '${route}' needs the parameter '${name}'.`);
        }),
      );
    };
  }

  get withQuery(): SerializerContext['withQuery'] {
    return (changes) => {
      const query = new URLSearchParams(this.query);
      for (const [name, value] of Object.entries(changes)) {
        if (value === null) query.delete(name);
        else query.set(name, String(value));
      }
      query.sort();
      return this[SESSION].runtime.web.location(this.request) + (query.size ? `?${query.toString()}` : '');
    };
  }
}

/** The `ctx` for one object of input. */
export function inputContext(
  ctx: SerializerContext,
  instance: Row | undefined,
  partial: boolean,
  data: () => FieldData,
): SerializerContext {
  return Object.create(ctx, {
    instance: { value: instance, enumerable: true },
    partial: { value: partial, enumerable: true },
    merged: { get: () => ({ ...instance, ...data() }), enumerable: true },
  }) as SerializerContext;
}

/** The name that a built-in query parameter has in the app of this `ctx`. */
export const parameterName = (ctx: SerializerContext, name: ParameterName): string =>
  ((ctx as Partial<Context>)[SESSION]?.runtime.parameterNames ?? DEFAULT_PARAMETERS)[name];

/** A built-in query parameter. As in DRF, of repeats the last counts. */
export const queryValue = (ctx: SerializerContext, name: ParameterName): string | undefined =>
  ctx.query.getAll(parameterName(ctx, name)).at(-1);

/** The link to this request with some built-in query parameters changed. */
export function withParameters(
  ctx: SerializerContext,
  changes: Readonly<Partial<Record<ParameterName, string | number | null>>>,
): string {
  const entries = Object.entries(changes).map(
    ([name, value]) => [parameterName(ctx, name as ParameterName), value] as const,
  );
  return ctx.withQuery(Object.fromEntries(entries));
}

/**
 * The signed-in user, which the app's guard has put on the request. Where there is none, the answer is a 401.
 * It serves wherever a function of `ctx` is wanted.
 *
 * @example
 * SerializersModule.forRoot({ scopes: { Note: (ctx) => ({ ownerId: currentUser(ctx).id }) } });
 */
export function currentUser(ctx: SerializerContext): AuthUser {
  if (!ctx.user) throw new BuiltInError(401, 'not_authenticated');
  return ctx.user;
}
