import { DeclarationError } from '../common/declaration-error.js';
import type { Model } from '../schema/model.js';
import { Ambient } from './ambient.js';
import { TryAgain } from './errors.js';
import type { Target } from './frame.js';
import { handleOf, identityOf, interceptRequests, nestingOf, type PrismaRequest } from './internals.js';
import type { PrismaSetup } from './setup.js';

/** One query of ours in a transaction, while it passes through the app's extensions. */
interface Watched {
  readonly model: Model;
  readonly method: string;
  readonly target: Target;
  readonly setup: PrismaSetup;
}

const watched = new Ambient<Watched>();
const intercepted = new WeakSet<object>();

const WRITE = /^(?:create|update|upsert|delete)/;

/** An extension may well read other rows, or keep a log, through a client of its own. Only the query itself counts. */
function isEscape({ model, method, target }: Watched, request: PrismaRequest): boolean {
  return (
    request.modelName === model.name &&
    (request.action === method || (WRITE.test(method) && WRITE.test(request.action))) &&
    request.transaction?.id !== nestingOf(target.client)?.txId
  );
}

function adviceFor({ model, method }: Watched): string {
  return (
    `an extension of the Prisma client sends ${model.delegate}.${method} outside the transaction that it was called in, ` +
    'by using the base client. A write that fails halfway, or ends out of scope, could leave rows behind. ' +
    "To set up each transaction, as for row-level security, use the module's `onBegin` in place of the extension. " +
    'To mark rows as deleted, use `softDelete`.'
  );
}

function handleEscape(query: Watched, request: PrismaRequest): PrismaRequest {
  const { model, target, setup } = query;
  if (setup.options.strict) throw new DeclarationError('SerializersModule', adviceFor(query));
  setup.warnOnce('escape', `SerializersModule: ${adviceFor(query)}`);
  // A lone query can simply be brought back. One in a transaction of the extension's own may need what was set there.
  if (!request.transaction) return { ...request, transaction: handleOf(target.client) };
  setup.poolOf(target.client).escaping.add(model);
  // It would wait for ever for a row that we have locked. The next attempt takes no lock on this model.
  if (target.frame?.state.lockedModels.has(model)) throw new TryAgain();
  return request;
}

/** Sends a query of a transaction, and notices before it reaches the database if an extension takes it out of that. */
export function watchForEscape<T>(query: Watched, send: () => PromiseLike<T>): PromiseLike<T> {
  const { client } = query.target;
  const identity = identityOf(client);
  if (!intercepted.has(identity)) {
    intercepted.add(identity);
    interceptRequests(client, async (request, next) => {
      const current = watched.current;
      const isOurs = current && identityOf(current.target.client) === identity;
      return next(isOurs && isEscape(current, request) ? handleEscape(current, request) : request);
    });
  }
  return watched.run(query, send);
}
