import { performance } from 'node:perf_hooks';
import type { Client } from './client.js';
import { MAX_DELAY } from './deadline.js';
import { SecondConnection } from './second-connection.js';

/** The milliseconds after which a write counts as long. To wait for a shorter one costs less than a second connection. */
const LONG = 200;

const openWrites = new Set<OpenWrite>();

/** One write of ours on SQLite, for as long as it keeps the client's only connection in a transaction. */
export class OpenWrite {
  readonly second: SecondConnection;
  private rests = 0;
  private readonly start = performance.now();
  private readonly wakers = new Set<() => void>();

  constructor(
    client: Client,
    readonly transaction: object,
    /** Whether the code that is running was called by this write. */
    readonly isCaller: () => boolean,
  ) {
    this.second = new SecondConnection(client);
    openWrites.add(this);
  }

  /** Runs `rest`, and has it count for each write that the running code is part of. They may be on several databases. */
  static async resting(rest: () => Promise<void>): Promise<void> {
    const enclosing = [...openWrites].filter((write) => write.isCaller());
    for (const write of enclosing) write.rests++;
    await rest();
    for (const write of enclosing) write.rests--;
  }

  /** Whether it is giving way to other requests at this moment. */
  get isResting(): boolean {
    return this.rests > 0;
  }

  get isLong(): boolean {
    return performance.now() - this.start >= LONG;
  }

  /** Waits until the write is over, or has taken this many milliseconds. */
  untilOverOr(age = LONG): Promise<void> {
    const left = this.start + age - performance.now();
    if (left <= 0) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.wakers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.min(left, MAX_DELAY));
      this.wakers.add(wake);
    });
  }

  end(): void {
    openWrites.delete(this);
    this.second.retire();
    for (const wake of this.wakers) wake();
  }
}
