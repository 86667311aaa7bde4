import { lazy } from '../common/cache.js';
import type { Limits } from '../common/limits.js';
import type { Model } from '../schema/model.js';
import { Bystanders } from './bystanders.js';
import type { Client } from './client.js';
import { adapterOf } from './internals.js';
import { ConnectionSweeper, LIBSQL } from './libsql.js';
import { Queue } from './queue.js';
import { sharesFile } from './sqlite-file.js';

/**
 * What we keep for one `new PrismaClient()`, which is one pool of connections to one database.
 * Its extended clients and its transactions share it.
 */
export class Pool {
  /** The `provider` of the driver adapter: `postgres`, `mysql` or `sqlite`. */
  readonly provider: string | undefined;
  /** SQLite takes one writer at a time. Waiting here has no time limit, as waiting inside Prisma has. */
  readonly writeQueue: Queue | undefined;
  /** Only libsql has one. */
  readonly sweeper: ConnectionSweeper | undefined;
  /** Whether a query outside the open transaction would run inside it, as with SQLite's adapters but libsql. */
  readonly sharesConnection: boolean;
  /** Only libsql has them. */
  readonly bystanders: Bystanders | undefined;
  /** The models for which an extension has been seen to send a query outside its transaction. */
  readonly escaping = new Set<Model>();
  /** The models that the client has been found fit to serve, each with the number of models planned by then. */
  readonly checked = new Map<Model, number>();
  private readonly hasRival: () => Promise<boolean>;

  constructor(client: Client, limits: Limits, providedClients: () => readonly Client[]) {
    const adapter = adapterOf(client);
    this.provider = adapter?.provider;
    // SQLite's drivers never yield, so a long line of writes would keep every other request waiting.
    this.writeQueue = this.provider === 'sqlite' ? new Queue(limits.transactionTime, true) : undefined;
    this.sweeper = adapter?.adapterName === LIBSQL ? new ConnectionSweeper() : undefined;
    this.sharesConnection = !!this.writeQueue && !this.sweeper;
    this.bystanders = this.sweeper && Bystanders.of(client);
    this.hasRival = lazy(() => sharesFile(client, providedClients()));
  }

  /** Whether other requests may run in the middle of a transaction on this client. */
  async mayGiveWay(): Promise<boolean> {
    if (!this.writeQueue) return true;
    // A write of another client in this process would wait for the file's lock on the thread that has to give it up.
    return !this.sharesConnection && !(await this.hasRival());
  }
}
