import { setImmediate as nextTurn } from 'node:timers/promises';

export const LIBSQL = '@prisma/adapter-libsql';

const CONNECTIONS_PER_SWEEP = 200;
const BALLAST = 128 * 1024 * 1024;

/**
 * libsql opens a connection for each transaction, and only a full garbage collection closes its files.
 * V8 does not see what they cost, so a quiet process would run out of descriptors first.
 */
export class ConnectionSweeper {
  private opened = 0;

  async beforeTransaction(): Promise<void> {
    // V8 answers this much outside memory with a collection. Its pages are never touched, so none are used.
    if (++this.opened % CONNECTIONS_PER_SWEEP === 0) new ArrayBuffer(BALLAST);
    // Connections are closed between turns of the event loop, of which a loop of saves would have none.
    await nextTurn();
  }
}
