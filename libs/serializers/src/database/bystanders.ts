import { setImmediate as nextTurn } from 'node:timers/promises';
import { cached } from '../common/cache.js';
import type { Client } from './client.js';
import { identityOf, interceptRequests, interceptStarts, type PrismaRequest } from './internals.js';
import { OpenWrite } from './open-write.js';
import { isRead } from './second-connection.js';

type Send = (request: PrismaRequest) => Promise<unknown>;

const byClient = new WeakMap<object, Bystanders>();

/** The queries in an array for `$transaction` have to stay together, and the write's own are to see its rows. */
const maySeeCommitted = (open: OpenWrite, request: PrismaRequest): boolean =>
  !request.transaction && isRead(request) && !open.isCaller();

/**
 * Serves the queries of other requests while a long write has SQLite's connection. Reads go to a second connection,
 * and all else waits for the write. It stands beneath the app's extensions, and so serves the app's own queries too.
 */
export class Bystanders {
  private open: OpenWrite | undefined;
  /** The longest that the open write may keep a transaction of the app's from beginning. */
  private patience = 0;
  /** What the queries of each array for `$transaction` wait for. Prisma has to get them all in one turn. */
  private readonly heldArrays = new Map<string | number, Promise<void>>();

  private constructor(
    private readonly client: Client,
    sharesConnection: boolean,
  ) {
    interceptRequests(client, (request, send) => {
      const { open } = this;
      if (!open || request.transaction?.kind === 'itx') return send(request);
      return sharesConnection ? this.keepOut(open, request, send) : this.readAside(open, request, send);
    });
    interceptStarts(client, (start) => (this.open ? this.beforeStart().then(start) : start()));
  }

  /** Those of a client, which the apps that use it share. */
  static of(client: Client, sharesConnection: boolean): Bystanders {
    return cached(byClient, identityOf(client), () => new Bystanders(client, sharesConnection));
  }

  get isWriteLong(): boolean {
    return this.open?.isLong ?? false;
  }

  /** Runs a write in a transaction that has begun. `isCaller` says whether the code that is running is part of it. */
  async during<T>(
    { transaction, isCaller, patience }: { transaction: object; isCaller: () => boolean; patience: number },
    write: () => Promise<T>,
  ): Promise<T> {
    if (this.open?.transaction === transaction) return write();
    this.open?.end();
    const open = (this.open = new OpenWrite(this.client, transaction, isCaller));
    this.patience = patience;
    try {
      return await write();
    } finally {
      open.end();
      if (this.open === open) this.open = undefined;
    }
  }

  /** For libsql, which by itself holds back every query until the transaction ends. */
  private async readAside(open: OpenWrite, request: PrismaRequest, send: Send): Promise<unknown> {
    if (!maySeeCommitted(open, request)) return send(request);
    await open.untilOverOr();
    const read = await open.second.tryRead(request);
    return read ? read.result : send(request);
  }

  /** For better-sqlite3, which would run the query inside the transaction. */
  private async keepOut(open: OpenWrite, request: PrismaRequest, send: Send): Promise<unknown> {
    const read = open.isResting && maySeeCommitted(open, request) && (await open.second.tryRead(request));
    if (read) return read.result;
    await (request.transaction ? this.holdArray(request.transaction.id) : this.afterRests());
    // Another request's write that lands in the transaction could not be read back on the second connection.
    if (!isRead(request) && !this.open?.isCaller()) this.open?.second.retire();
    return send(request);
  }

  private holdArray(id: string | number): Promise<void> {
    return cached(this.heldArrays, id, () => this.afterRests().finally(() => this.heldArrays.delete(id)));
  }

  /** The adapter would have it wait too, but Prisma gives up on a transaction that has not begun after two seconds. */
  private async beforeStart(): Promise<void> {
    await this.afterRests();
    let awaited: OpenWrite | undefined;
    // A transaction that waited before this one may have begun another write.
    while (this.open && this.open !== awaited && !this.open.isCaller()) {
      awaited = this.open;
      await awaited.untilOverOr(this.patience);
      await nextTurn();
    }
  }

  /**
   * Waits for as long as the write stops only to give way, so that a query goes on just when it would have come had
   * the write not given way. That includes a time when the write waits for something else, which may be this very query.
   * Each goes on in a turn of its own, or it could land in the transaction of another.
   */
  private async afterRests(): Promise<void> {
    while (this.open?.isResting) await nextTurn();
  }
}
