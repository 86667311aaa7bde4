import type { ColumnValues, Row } from '../common/types.js';
import type { Model } from '../schema/model.js';
import { CharsetRewriter } from './charset.js';
import { missingModel } from './client-checks.js';
import {
  callDelegate,
  type Client,
  type Delegate,
  delegateOf,
  selectOf,
  type Send,
  withoutUndefined,
} from './client.js';
import type { Condition } from './conditions.js';
import { databaseErrorOf, rethrowAsApiError } from './errors.js';
import { watchForEscape } from './escapes.js';
import { type Destination, isInTransaction } from './frame.js';
import { isIntercepted, levelOf, originalOf, withExtensionsOf, withLastExtension } from './internals.js';
import type { PrismaSetup } from './setup.js';
import type { Transactions } from './transactions.js';

/** The one place from which a caller's queries go to Prisma. */
export class Sender {
  constructor(
    private readonly setup: PrismaSetup,
    private readonly transactions: Transactions,
  ) {}

  /** Rejects with Prisma's own error, from which saving tells the field to blame. */
  readonly send: Send = <Method extends keyof Delegate>(model: Model, method: Method, args: Row) => {
    const { destination } = this.transactions;
    if (this.setup.options.prismaFor) this.setup.checkServes(destination.client, model);
    const given = withoutUndefined(args);
    const query = (routed: Destination): PromiseLike<unknown> => this.call(routed, model, method, given);
    return this.transactions.run(query, destination) as ReturnType<Delegate[Method]>;
  };

  /** Sends a query that only reads, and rejects with the answer that a client is to get. */
  read<Method extends 'findMany' | 'findUnique' | 'count' | 'groupBy'>(
    model: Model,
    method: Method,
    args: ReadArgs,
  ): ReturnType<Delegate[Method]> {
    const recover = (error: unknown): PromiseLike<unknown> =>
      databaseErrorOf(error)?.kind === 'charset' && args.where
        ? this.readWithinCharset(model, method, args, args.where).catch(rethrowAsApiError)
        : rethrowAsApiError(error);
    const sent: PromiseLike<unknown> = this.send(model, method, args);
    return sent.then(undefined, recover) as ReturnType<Delegate[Method]>;
  }

  /** Sends a write whose arguments `rewrite` may change once they have passed through all the app's extensions. */
  sendRewritten(
    model: Model,
    method: 'create' | 'update',
    args: Row,
    rewrite: (args: Row) => Row,
  ): PromiseLike<ColumnValues> {
    if (!isIntercepted(this.transactions.destination.client, model, method))
      return this.send(model, method, rewrite(args));
    const last = (call: { args: Row; query: (args: Row) => unknown }): unknown =>
      call.query(rewrite(call.args));
    const extension = { query: { [model.delegate]: { [method]: last } } };
    const query = (routed: Destination): PromiseLike<unknown> =>
      this.call({ ...routed, client: withLastExtension(routed.client, extension) }, model, method, args);
    return this.transactions.run(query) as PromiseLike<ColumnValues>;
  }

  /** Sends SQL of our own in the open transaction. It passes the app's extensions by, since it concerns none of them. */
  raw<T>(query: (client: Client) => PromiseLike<T>): PromiseLike<T> {
    return this.transactions.run(({ client, opener }) =>
      query(opener.base.$on ? client : withExtensionsOf(originalOf(client) ?? client, client)),
    );
  }

  private call(
    destination: Destination,
    model: Model,
    method: keyof Delegate,
    args: Row,
  ): PromiseLike<unknown> {
    const { client, frame, opener } = destination;
    const delegate = delegateOf(client, model);
    if (!delegate) throw missingModel('The db option', model);
    if (opener.base.$on) return callDelegate(delegate, method, args, false);
    const send = (): PromiseLike<unknown> => callDelegate(delegate, method, args, true);
    return isInTransaction(frame) && levelOf(client)
      ? watchForEscape({ model, method, destination, setup: this.setup }, send)
      : send();
  }

  private async readWithinCharset(
    model: Model,
    method: keyof Delegate,
    args: Row,
    where: Condition,
  ): Promise<unknown> {
    const rewriter = new CharsetRewriter(async ({ model: owner, name }, texts) => {
      try {
        await this.send(owner, 'findMany', {
          where: { [name]: { in: texts } },
          select: selectOf([name]),
          take: 1,
        });
        return true;
      } catch (error) {
        if (databaseErrorOf(error)?.kind === 'charset') return false;
        throw error;
      }
    });
    return this.send(model, method, { ...args, where: await rewriter.rewrite(model, where) });
  }
}

/** The arguments of a read, as Prisma takes them. */
export interface ReadArgs extends Row {
  readonly where?: Condition | undefined;
}
