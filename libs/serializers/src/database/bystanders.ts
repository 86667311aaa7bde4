import { setImmediate as nextTurn } from 'node:timers/promises';
import { cached } from '../common/cache.js';
import type { Client } from './client.js';
import { identityOf, interceptRequests, interceptStarts, type PrismaRequest } from './internals.js';
import { OpenWrite, type WriteInfo } from './open-write.js';
import { isRead } from './second-connection.js';

/** The milliseconds after which a write counts as long. To wait for a shorter one costs less than a second connection. */
const LONG = 200;

const byClient = new WeakMap<object, Bystanders>();

/**
 * libsql holds back every query while a transaction is open. During a long write of ours, this sends the reads of other
 * requests to a second connection. It stands beneath the app's extensions, and so serves the app's own reads too.
 */
export class Bystanders {
  private open: OpenWrite | undefined;

  private constructor(private readonly client: Client) {
    interceptRequests(client, (request, send) => {
      const { open } = this;
      // A read that the write has set off, and not waited for, expects to find its rows.
      return open && !request.transaction && isRead(request) && !open.info.isCaller()
        ? readAside(open, request, send)
        : send(request);
    });
    interceptStarts(client, (start) => (this.open ? this.afterWrites().then(start) : start()));
  }

  /** Those of a client, which the apps that use it share. */
  static of(client: Client): Bystanders {
    return cached(byClient, identityOf(client), () => new Bystanders(client));
  }

  /** Runs a write in a transaction that has begun. */
  async during<T>(info: WriteInfo, write: () => Promise<T>): Promise<T> {
    if (this.open?.info.transaction === info.transaction) return write();
    this.open?.end();
    const open = (this.open = new OpenWrite(this.client, info));
    try {
      return await write();
    } finally {
      open.end();
      if (this.open === open) this.open = undefined;
    }
  }

  /** A transaction would wait in the adapter too, but Prisma gives up on one that has not begun after two seconds. */
  private async afterWrites(): Promise<void> {
    let awaited: OpenWrite | undefined;
    // A transaction that waited before this one may have begun another write.
    while (this.open && this.open !== awaited) {
      awaited = this.open;
      await awaited.untilOverOr(awaited.info.timeLimit);
      await nextTurn();
    }
  }
}

async function readAside(
  open: OpenWrite,
  request: PrismaRequest,
  send: (request: PrismaRequest) => Promise<unknown>,
): Promise<unknown> {
  await open.untilOverOr(LONG);
  const read = await open.second.tryRead(request);
  return read ? read.result : send(request);
}
