import type { Limits } from '../common/limits.js';
import type { Model } from '../schema/model.js';
import { Bystanders } from './bystanders.js';
import type { Client } from './client.js';
import { adapterOf } from './internals.js';
import { ConnectionSweeper, LIBSQL } from './libsql.js';
import { Queue } from './queue.js';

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
  /** Only SQLite has them, since it has one connection. */
  readonly bystanders: Bystanders | undefined;
  /** The models for which an extension has been seen to send a query outside its transaction. */
  readonly escaping = new Set<Model>();
  /** The models that the client has been found fit to serve, each with the number of models planned by then. */
  readonly checked = new Map<Model, number>();

  constructor(client: Client, limits: Limits) {
    const adapter = adapterOf(client);
    this.provider = adapter?.provider;
    this.writeQueue = this.provider === 'sqlite' ? new Queue(limits.transactionTime) : undefined;
    this.sweeper = adapter?.adapterName === LIBSQL ? new ConnectionSweeper() : undefined;
    this.bystanders = this.writeQueue && Bystanders.of(client, !this.sweeper);
  }
}
