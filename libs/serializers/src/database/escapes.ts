import type { Warning } from '../common/report.js';
import type { Model } from '../schema/model.js';
import { Ambient } from './ambient.js';
import type { Client } from './client.js';
import { TryAgain } from './errors.js';
import type { Destination } from './frame.js';
import { handleOf, identityOf, interceptRequests, levelOf, type PrismaRequest } from './internals.js';
import type { PrismaSetup } from './setup.js';

/** One query of ours in a transaction, while it passes through the app's extensions. */
interface Watched {
  readonly model: Model;
  readonly method: string;
  readonly destination: Destination;
  readonly setup: PrismaSetup;
}

const watched = new Ambient<Watched>();
const intercepted = new WeakSet<object>();

/** Whether a method of a Prisma model writes. */
export const isWrite = (method: string): boolean => /^(?:create|update|upsert|delete)/.test(method);

/** An extension may well read other rows, or keep a log, through a client of its own. Only the query itself counts. */
export function isEscape(model: Model, method: string, transaction: Client, request: PrismaRequest): boolean {
  return (
    request.modelName === model.name &&
    (request.action === method || (isWrite(method) && isWrite(request.action))) &&
    request.transaction?.id !== levelOf(transaction)?.txId
  );
}

/** What the developer is told of an extension that takes a method of the model out of its transaction. */
export function escapeWarning(model: Model, method: string): Warning {
  return {
    kind: 'Extensions that leave the transaction',
    place: `prisma.${model.delegate}`,
    risk:
      `an extension sends ${isWrite(method) ? 'writes' : 'reads'} outside the transaction that it is called in, by using the base ` +
      'client. A write that fails halfway, or ends out of scope, can leave rows behind.',
    fix:
      "To set up each transaction, as for row-level security, use the module's onBegin in place of the extension. " +
      'To mark rows as deleted, override performDestroy, or use softDelete.',
  };
}

function handleEscape({ model, method, destination, setup }: Watched, request: PrismaRequest): PrismaRequest {
  // Under `strict` this throws, so the query is never sent and the transaction is undone.
  setup.options.report.warn(escapeWarning(model, method));
  // A lone query can simply be brought back. One in a transaction of the extension's own may need what was set there.
  if (!request.transaction) return { ...request, transaction: handleOf(destination.client) };
  setup.poolOf(destination.client).escaping.add(model);
  // It would wait for ever for a row that we have locked. The next attempt takes no lock on this model.
  if (destination.frame?.state.lockedModels.has(model)) throw new TryAgain();
  return request;
}

/** Sends a query of a transaction, and notices before it reaches the database if an extension takes it out of that. */
export function watchForEscape<T>(query: Watched, send: () => PromiseLike<T>): PromiseLike<T> {
  const { client } = query.destination;
  const identity = identityOf(client);
  if (!intercepted.has(identity)) {
    intercepted.add(identity);
    interceptRequests(client, async (request, next) => {
      const current = watched.current;
      const isOurs = current && identityOf(current.destination.client) === identity;
      return next(
        isOurs && isEscape(current.model, current.method, current.destination.client, request)
          ? handleEscape(current, request)
          : request,
      );
    });
  }
  return watched.run(query, send);
}
