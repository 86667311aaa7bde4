import { performance } from 'node:perf_hooks';
import { TimeIsUp } from './errors.js';

/** The longest delay that a timer takes. */
export const MAX_DELAY = 2 ** 31 - 1;
/** The milliseconds for which the caller of a transaction that has run out of time still waits for its rollback. */
const GRACE = 250;

/**
 * Ends one transaction when its time is up. Prisma's own timeout is not enough: it leaves the caller waiting for work
 * that never returns, and its timer cannot fire during a run of SQLite's statements.
 */
export class Deadline {
  /** Stops the statement that the transaction is in, where the database does not do that by itself. */
  interrupt: (() => Promise<void>) | undefined;
  /** Whether Prisma is done with the transaction, so that its connection may be serving another. */
  isClosed = false;
  private endsAt = Infinity;
  private readonly underWay = new Set<Promise<unknown>>();
  private giveUp: ((error: TimeIsUp) => void) | undefined;

  constructor(readonly milliseconds: number) {}

  /** Prisma's own timeout, which stays as a last resort. It must not roll back in the middle of a call of ours. */
  get lastResort(): number {
    return Math.min(2 * this.milliseconds + 1000, MAX_DELAY);
  }

  /** Waits for the whole transaction, but not for a rollback that is held up behind a statement. */
  outcomeOf<T>(transaction: PromiseLike<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.giveUp = reject;
      transaction.then(resolve, reject).then(() => (this.isClosed = true), reject);
    });
  }

  /** Runs the transaction's work, and rejects if it does not end in time. A commit that has begun is always awaited. */
  async limit<T>(work: () => Promise<T>): Promise<T> {
    this.endsAt = performance.now() + this.milliseconds;
    let timer: NodeJS.Timeout | undefined;
    const expiry = new Promise<undefined>((resolve) => {
      timer = setTimeout(resolve, Math.min(this.milliseconds, MAX_DELAY), undefined);
    });
    try {
      const done = await Promise.race([work().then((result) => ({ result })), expiry]);
      if (done && !this.hasPassed) return done.result;
    } finally {
      clearTimeout(timer);
    }
    return this.expire();
  }

  /** Sends a query of the transaction, unless the time is up. */
  send<T>(query: () => PromiseLike<T>): Promise<T> {
    if (this.hasPassed) return Promise.reject(this.error());
    const sent = Promise.resolve(query());
    const forget = (): boolean => this.underWay.delete(sent);
    this.underWay.add(sent);
    sent.then(forget, forget);
    return sent;
  }

  private get hasPassed(): boolean {
    return performance.now() >= this.endsAt;
  }

  private error(): TimeIsUp {
    return new TimeIsUp(`A transaction ran past its ${this.milliseconds} ms (limits.transactionTime).`);
  }

  private async expire(): Promise<never> {
    this.endsAt = 0;
    const error = this.error();
    setTimeout(() => this.giveUp?.(error), GRACE).unref();
    // One call to Prisma may be several statements, and those after a rollback would be outside the transaction.
    await Promise.allSettled([this.interrupt?.(), ...this.underWay]);
    throw error;
  }
}
