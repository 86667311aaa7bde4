import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Limits } from '../common/limits.js';
import type { Client } from './client.js';
import { faultOf } from './faults.js';

/** The client that queries go to for the length of some work. */
export interface Unit {
  readonly client: Client;
  /** `ours`: we commit it. `joined`: the caller does. `none`: a client of the caller's, outside any transaction. */
  readonly transaction: 'ours' | 'joined' | 'none';
  /** The app's code may have done what no rollback undoes, so once it has run there is no second attempt. */
  ranAppCode: boolean;
  closed: boolean;
  readonly beforeCommit: (() => Promise<void>)[];
  readonly onFailure: (() => unknown)[];
}

const isRetryable = (error: unknown): boolean =>
  [error, (error as Error | undefined)?.cause].some((candidate) => faultOf(candidate)?.kind === 'busy');

/** Opens, joins and retries transactions, and lets every query inside one find it. */
export class Transactions {
  private readonly storage = new AsyncLocalStorage<Unit>();
  private open = 0;
  private queue: Promise<unknown> | undefined;

  constructor(
    private readonly root: Client,
    private readonly limits: Limits,
  ) {}

  /** Work that a hook started and did not wait for may outlive its unit. */
  get current(): Unit | undefined {
    const unit = this.open ? this.storage.getStore() : undefined;
    return unit?.closed ? undefined : unit;
  }

  get client(): Client {
    return this.current?.client ?? this.root;
  }

  get inTransaction(): boolean {
    return (this.current?.transaction ?? 'none') !== 'none';
  }

  markAppCode(): void {
    const unit = this.current;
    if (unit) unit.ranAppCode = true;
  }

  /** Runs `work` on the caller's client, which is usually a transaction. */
  using<T>(client: object | undefined, work: () => Promise<T>): Promise<T> {
    if (!client || client === this.client) return work();
    return this.within(client as Client, (client as Client).$connect ? 'none' : 'joined', work);
  }

  /**
   * Runs `work` so that all of it happens or none. With `singleStatement` it needs no transaction,
   * except on an adapter that would run the statement inside whichever one is open.
   */
  async write<T>(work: () => Promise<T>, singleStatement = false): Promise<T> {
    if (this.inTransaction) return work();
    const { client } = this;
    const { provider, adapterName } = this.root._engineConfig?.adapter ?? {};
    const isolated = provider !== 'sqlite' || adapterName === '@prisma/adapter-libsql';
    const { transactionTime, retries } = this.limits;
    // MySQL's default would show a read the rows as they were before the lock that it waited for.
    const options = {
      maxWait: transactionTime,
      timeout: transactionTime,
      ...(provider === 'mysql' && { isolationLevel: 'ReadCommitted' }),
    };
    for (let attempt = 0; ; attempt++) {
      let unit: Unit | undefined;
      const run = (): Promise<T> =>
        singleStatement && isolated
          ? work()
          : client.$transaction(
              (inner) =>
                this.within(inner, 'ours', () => {
                  unit = this.current;
                  return work();
                }),
              options,
            );
      try {
        return await (provider === 'sqlite' ? this.inTurn(run) : run());
      } catch (error) {
        // A failure in `work` has been seen to already. This is for one at the commit.
        if (unit) await this.undo(unit);
        if (attempt >= retries || unit?.ranAppCode || !isRetryable(error)) throw error;
        await sleep((0.5 + Math.random()) * 10 * 3 ** attempt);
      }
    }
  }

  /** SQLite takes one writer at a time. Waiting here has no time limit, as waiting inside Prisma has. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue ? this.queue.then(work) : work();
    const release = (): void => {
      if (this.queue === settled) this.queue = undefined;
    };
    const settled = result.then(release, release);
    this.queue = settled;
    return result;
  }

  private async undo(unit: Unit): Promise<void> {
    await Promise.allSettled(unit.onFailure.splice(0).map(async (step) => await step()));
  }

  private async within<T>(
    client: Client,
    transaction: Unit['transaction'],
    work: () => Promise<T>,
  ): Promise<T> {
    const unit: Unit = {
      client,
      transaction,
      ranAppCode: false,
      closed: false,
      beforeCommit: [],
      onFailure: [],
    };
    this.open++;
    try {
      return await this.storage.run(unit, async () => {
        const result = await work();
        for (const check of unit.beforeCommit) await check();
        return result;
      });
    } catch (error) {
      await this.undo(unit);
      throw error;
    } finally {
      unit.closed = true;
      // Before Node 24, an enabled storage slows every promise in the process.
      if (--this.open === 0) this.storage.disable();
    }
  }
}
