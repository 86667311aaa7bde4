import { performance } from 'node:perf_hooks';
import type { Client } from './client.js';
import { MAX_DELAY } from './deadline.js';
import { SecondConnection } from './second-connection.js';

/** What a write says of itself as it begins. */
export interface WriteInfo {
  /** Stands for its transaction. */
  readonly transaction: object;
  /** Whether the code that is running was called by the write. */
  readonly isCaller: () => boolean;
  /** The milliseconds that it may take. */
  readonly timeLimit: number;
}

/** One write of ours on libsql, for as long as it keeps the client's only connection in a transaction. */
export class OpenWrite {
  readonly second: SecondConnection;
  private readonly start = performance.now();
  private readonly wakers = new Set<() => void>();

  constructor(
    client: Client,
    readonly info: WriteInfo,
  ) {
    this.second = new SecondConnection(client);
  }

  /** Waits until the write is over, or has taken this many milliseconds. */
  untilOverOr(age: number): Promise<void> {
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
    this.second.close();
    for (const wake of this.wakers) wake();
  }
}
