import type { AuthUser, Db, HttpRequest, RouteParams, SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { BuiltInError } from '../common/errors.js';
import { own } from '../common/properties.js';
import type { FieldData, Row } from '../common/types.js';
import { toText } from '../fields/wire.js';
import type { Runtime } from '../runtime/runtime.js';

const GIVEN = Symbol('given');
const RUNTIME = Symbol('runtime');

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
  private readonly [RUNTIME]: Runtime;
  private readonly [GIVEN]: Given;

  constructor(runtime: Runtime, { request, user, action, version, locale, params, query, ...rest }: Row) {
    this[RUNTIME] = runtime;
    this[GIVEN] = { user, action, version, locale, params, query } as Given;
    this.request = request as HttpRequest | undefined;
    for (const [key, value] of Object.entries(rest)) {
      if (!(key in Context.prototype)) this[key] = value;
    }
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
    return (this[GIVEN].version ??= this.request && this[RUNTIME].web.version(this.request));
  }

  get locale(): string {
    const header = this.request?.headers['accept-language'];
    return (this[GIVEN].locale ??= this[RUNTIME].translator.negotiate(header?.toString()));
  }

  get params(): SerializerContext['params'] {
    return (this[GIVEN].params ?? this.request?.params ?? {}) as SerializerContext['params'];
  }

  get query(): URLSearchParams {
    const given = this[GIVEN];
    return (given.query ??= this.request ? this[RUNTIME].web.query(this.request) : new URLSearchParams());
  }

  get db(): Db {
    return this[RUNTIME].database.transactions.client as unknown as Db;
  }

  get merged(): Row {
    return { ...this.instance };
  }

  get reverse(): SerializerContext['reverse'] {
    return (route, values: RouteParams = {}) => {
      const { params, link } = this[RUNTIME].web.linker(route, this);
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
      return this[RUNTIME].web.location(this.request) + (query.size ? `?${query.toString()}` : '');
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

/** A query parameter. As in DRF, of repeats the last counts. */
export const queryValue = (ctx: SerializerContext, name: string): string | undefined =>
  ctx.query.getAll(name).at(-1);

/** A `default` that gives the signed-in user, and answers 401 where there is none. */
export function currentUser(ctx: SerializerContext): AuthUser {
  if (!ctx.user) throw new BuiltInError(401, 'not_authenticated');
  return ctx.user;
}
