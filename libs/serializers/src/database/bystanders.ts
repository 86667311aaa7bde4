import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { cached } from '../common/cache.js';
import type { Client } from './client.js';
import { identityOf, interceptRequests, interceptStarts, type PrismaRequest } from './internals.js';
import { isRead, SecondConnection } from './second-connection.js';

/** The milliseconds after which a write counts as long. To wait for a shorter one costs less than a second connection. */
const LONG = 200;

/** One write of ours, for as long as it keeps the client's only connection in a transaction. */
class OpenWrite {
  readonly second: SecondConnection;
  /** How many of its steps are giving way to other requests at this moment. */
  rests = 0;
  private readonly start = performance.now();
  private waiting: Promise<void> | undefined;
  private stopWaiting: (() => void) | undefined;

  constructor(
    client: Client,
    readonly transaction: object,
    /** Whether the code that is running was called by this write. */
    readonly isCaller: () => boolean,
  ) {
    this.second = new SecondConnection(client);
  }

  get isLong(): boolean {
    return performance.now() - this.start >= LONG;
  }

  untilLongOrOver(): Promise<void> {
    return (this.waiting ??= new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.max(0, this.start + LONG - performance.now()));
      this.stopWaiting = () => {
        clearTimeout(timer);
        resolve();
      };
    }));
  }

  end(): void {
    this.second.retire();
    this.stopWaiting?.();
  }
}

const byClient = new WeakMap<object, Bystanders>();

/**
 * Serves the queries of other requests while a long write has SQLite's connection. Reads go to a second connection,
 * and all else waits for the write. It stands beneath the app's extensions, and so serves the app's own queries too.
 */
export class Bystanders {
  private open: OpenWrite | undefined;
  private resting: Promise<void> | undefined;

  private constructor(
    private readonly client: Client,
    /** Whether the adapter runs any query inside the open transaction. Otherwise it holds the query back, as libsql does. */
    private readonly sharesConnection: boolean,
  ) {
    interceptRequests(client, (request, send) => {
      const { open } = this;
      return !open || request.transaction?.kind === 'itx' || open.isCaller()
        ? send(request)
        : this.serve(open, request, send);
    });
    // Prisma gives up on a transaction that cannot begin within two seconds.
    if (sharesConnection) interceptStarts(client, (start) => this.afterRests().then(start));
  }

  /** Those of a client, which the apps that use it share. */
  static of(client: Client, sharesConnection: boolean): Bystanders {
    return cached(byClient, identityOf(client), () => new Bystanders(client, sharesConnection));
  }

  /** Runs a write in a transaction that has begun. */
  async during<T>(transaction: object, isCaller: () => boolean, write: () => Promise<T>): Promise<T> {
    if (this.open?.transaction === transaction) return write();
    this.open?.end();
    const open = (this.open = new OpenWrite(this.client, transaction, isCaller));
    try {
      return await write();
    } finally {
      open.end();
      if (this.open === open) this.open = undefined;
    }
  }

  /** Has work in a transaction `rest`, unless the queries of other requests would land in that transaction. */
  async giveWay(transaction: object, rest: () => Promise<void>): Promise<void> {
    if (!this.sharesConnection) return rest();
    const { open } = this;
    if (open?.transaction !== transaction || !open.isLong) return;
    open.rests++;
    await rest();
    open.rests--;
  }

  private async serve(
    open: OpenWrite,
    request: PrismaRequest,
    send: (request: PrismaRequest) => Promise<unknown>,
  ): Promise<unknown> {
    // The queries in an array for `$transaction` have to stay together.
    const reads = !request.transaction && isRead(request);
    if (reads && !this.sharesConnection) await open.untilLongOrOver();
    const read = reads && (open.rests || !this.sharesConnection) && (await open.second.tryRead(request));
    if (read) return read.result;
    await this.afterRests();
    // A write that lands in the transaction could not be read back on the second connection.
    if (!reads && this.sharesConnection) this.open?.second.retire();
    return send(request);
  }

  /**
   * Waits for as long as the write stops only to give way. If it waits for something else, that may be this very
   * query, which then runs as the adapter would have run it. All go on in one turn, as Prisma needs for an array of them.
   */
  private async afterRests(): Promise<void> {
    const watch = async (): Promise<void> => {
      while (this.open?.rests) await nextTurn();
      this.resting = undefined;
    };
    if (this.open?.rests) await (this.resting ??= watch());
  }
}
