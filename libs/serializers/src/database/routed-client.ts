import { lazy } from '../common/cache.js';
import { isList, isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { Client } from './client.js';
import { type Destination, isTransaction } from './frame.js';
import { handleOf, withExtensionsOf } from './internals.js';

/** What a routed client needs of the `Transactions` of its caller. */
export interface Router {
  readonly destination: Destination;
  run<T>(query: (destination: Destination) => PromiseLike<T>): PromiseLike<T>;
  write<T>(work: () => Promise<T>, options: { readonly prisma?: Row | undefined }): Promise<T>;
  markAppCode(): void;
}

/** Finds a member, or makes a query, on whichever client it is given. */
type Path = (client: Client) => unknown;
type Method = (...args: unknown[]) => unknown;

interface Batchable extends PromiseLike<unknown> {
  requestTransaction(handle: unknown): PromiseLike<unknown>;
}

const QUERY =
  /^(?:find(?:Many|(?:First|Unique)(?:OrThrow)?)|(?:create|update)(?:Many(?:AndReturn)?)?|delete(?:Many)?|upsert|count|aggregate|groupBy|\$(?:query|execute)Raw(?:Unsafe|Typed)?)$/;

const routers = new WeakMap<object, () => Client>();
const queries = new WeakMap<object, Path>();

const memberOf = (holder: unknown, name: string | symbol): unknown => Reflect.get(holder as object, name);
const callOn = (holder: unknown, name: string, args: unknown[]): unknown =>
  Reflect.apply(memberOf(holder, name) as Method, holder, args);

/** The Prisma client that a routed client stands for at this moment. Any other client is given back as it is. */
export function clientBehind(db: object): Client {
  return routers.get(db)?.() ?? (db as Client);
}

/**
 * A stand-in for the Prisma client, as `ctx.db`, whose every query goes through `router.run`. Since the client of
 * a short transaction exists only once that has begun, a query is noted down and then made again on that client.
 */
export function routedClient(router: Router, path: Path = (client) => client): object {
  const current = (): Client => path(router.destination.client) as Client;
  const routed: object = standIn(current, (name, member) => {
    if (name === '$transaction')
      return (work: unknown, options?: Row) => transaction(router, routed, work, options);
    if (name === '$extends' && member)
      return (extension: unknown) => {
        const extended = callOn(current(), name, [extension]) as Client;
        return routedClient(router, (client) =>
          isTransaction(client) ? withExtensionsOf(extended, client) : extended,
        );
      };
    const isModel = isRecord(member) && !name.startsWith('_') && 'findMany' in member;
    return isModel
      ? routedModel(router, (client) => memberOf(path(client), name))
      : route(router, path, name, member);
  });
  routers.set(routed, current);
  return routed;
}

function routedModel(router: Router, path: Path): object {
  return standIn(
    () => path(router.destination.client) as object,
    (name, member) => route(router, path, name, member),
  );
}

/** An extension's own methods are left as they are. They get the stand-in as `this`, so their queries are routed too. */
function route(router: Router, path: Path, name: string, member: unknown): unknown {
  if (name === '$parent' && member) return routedClient(router, (client) => memberOf(path(client), name));
  if (typeof member !== 'function' || !QUERY.test(name)) return member;
  return (...args: unknown[]) => routedQuery(router, (client) => callOn(path(client), name, args));
}

function standIn(current: () => object, replace: (name: string, member: unknown) => unknown): object {
  return new Proxy(
    {},
    {
      get(_, name) {
        const member = memberOf(current(), name);
        return typeof name === 'string' ? replace(name, member) : member;
      },
      has: (_, name) => name in current(),
      ownKeys: () => Object.keys(current()),
      getOwnPropertyDescriptor: (_, name) =>
        name in current() ? { enumerable: true, configurable: true } : undefined,
    },
  );
}

/** Like Prisma's own promise, it sends nothing until it is awaited, and its relations can be called for more. */
function routedQuery(router: Router, path: Path): object {
  const start = lazy(async () => router.run(({ client }) => path(client) as PromiseLike<unknown>));
  const promise = {
    then: (...handlers: [never, never]) => start().then(...handlers),
    catch: (handler: never) => start().catch(handler),
    finally: (handler: never) => start().finally(handler),
    // Prisma calls this when the query is in an array that the app gives to the `$transaction` of its own client.
    requestTransaction: (handle: unknown) =>
      (path(router.destination.client) as Batchable).requestTransaction(handle),
    [Symbol.toStringTag]: 'PrismaPromise',
  };
  const query = new Proxy(promise, {
    get(_, name) {
      if (name in promise || typeof name !== 'string') return memberOf(promise, name);
      const member = memberOf(path(router.destination.client), name);
      if (typeof member !== 'function') return member;
      return (...args: unknown[]) => routedQuery(router, (client) => callOn(path(client), name, args));
    },
  });
  queries.set(query, path);
  return query;
}

function transaction(router: Router, db: object, work: unknown, prisma?: Row): Promise<unknown> {
  const inOrder = async (items: readonly unknown[]): Promise<unknown[]> => {
    const results: unknown[] = [];
    for (const item of items) {
      const noted = queries.get(item as object);
      const send = ({ client }: Destination): PromiseLike<unknown> =>
        noted ? (noted(client) as Batchable) : (item as Batchable).requestTransaction(handleOf(client));
      results.push(await router.run(send));
    }
    return results;
  };
  return router.write(
    async () => {
      router.markAppCode();
      return isList(work) ? inOrder(work) : await (work as Method)(db);
    },
    { prisma },
  );
}
