import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { cached } from '../common/cache.js';
import { BuiltInError } from '../common/errors.js';
import type { Limits } from '../common/limits.js';
import type { Client } from './client.js';
import { databaseErrorOf } from './errors.js';
import { ConnectionSweeper, LIBSQL } from './libsql.js';
import { Turns } from './turns.js';

/** The client that queries go to for the length of some work. */
class Unit {
  /** The app's code may have done what no rollback undoes, so once it has run there is no second attempt. */
  ranAppCode = false;
  closed = false;
  readonly beforeCommit: (() => Promise<void>)[] = [];
  readonly onFailure: (() => unknown)[] = [];

  constructor(
    readonly client: Client,
    /** `ours`: we commit it. `joined`: the caller does. `none`: a client of the caller's, outside any transaction. */
    readonly transaction: 'ours' | 'joined' | 'none',
    /** The unit in which this one is a savepoint. */
    readonly outer?: Unit,
  ) {}

  async undo(): Promise<void> {
    await Promise.allSettled(this.onFailure.splice(0).map(async (step) => await step()));
  }
}

const isOfKind = (error: unknown, kind: 'busy' | 'expired'): boolean =>
  [error, (error as Error | undefined)?.cause].some((candidate) => databaseErrorOf(candidate)?.kind === kind);

/** Prisma's own message only suggests a longer timeout, which does not help the usual cause. */
function expiredInAppCode(limit: number, cause: unknown): BuiltInError {
  const advice =
    `A write's transaction ran out of time (limits.transactionTime, ${limit} ms) after calling the app's code. ` +
    'A query through the injected Prisma client waits for that very transaction: always on libsql, and ' +
    'elsewhere for the rows that it has locked. In @OnCreate, @OnUpdate and perform methods, query through ' +
    'ctx.db; in Serializers.transaction, through its argument. If the work is only slow, raise the limit.';
  return new BuiltInError(503, 'unavailable', undefined, new Error(advice, { cause }));
}

/** Opens, joins and retries transactions, and lets every query inside one find it. */
export class Transactions {
  private readonly storage = new AsyncLocalStorage<Unit>();
  private readonly turns = new WeakMap<Client, Turns>();
  private readonly sweeper = new ConnectionSweeper();
  private open = 0;

  constructor(
    private readonly root: Client,
    private readonly limits: Limits,
  ) {}

  /** Work that a hook started and did not wait for may outlive its unit. */
  get current(): Unit | undefined {
    let unit = this.open ? this.storage.getStore() : undefined;
    while (unit?.closed) unit = unit.outer;
    return unit;
  }

  get client(): Client {
    return this.current?.client ?? this.root;
  }

  get inTransaction(): boolean {
    return (this.current?.transaction ?? 'none') !== 'none';
  }

  markAppCode(): void {
    for (let unit = this.current; unit; unit = unit.outer) unit.ranAppCode = true;
  }

  /** Runs `work` on the caller's client, which is usually a transaction. */
  using<T>(client: object, work: () => Promise<T>): Promise<T> {
    for (let unit = this.current; unit; unit = unit.outer) if (unit.client === client) return work();
    return this.within(new Unit(client as Client, (client as Client).$connect ? 'none' : 'joined'), work);
  }

  /**
   * Runs `work` so that all of it happens or none. With `singleStatement` it needs no transaction,
   * except on an adapter that would run the statement inside whichever one is open.
   */
  async write<T>(work: () => Promise<T>, singleStatement = false): Promise<T> {
    const { client, current } = this;
    if (current && this.inTransaction) return this.savepoint(current, work);
    const { provider, adapterName } = this.root._engineConfig?.adapter ?? {};
    const isLibsql = adapterName === LIBSQL;
    const alone = isLibsql ? () => this.aloneOnLibsql(client, work) : provider !== 'sqlite' && work;
    const { transactionTime, retries } = this.limits;
    // MySQL's default would show a read the rows as they were before the lock that it waited for.
    const options = {
      maxWait: transactionTime,
      timeout: transactionTime,
      ...(provider === 'mysql' && { isolationLevel: 'ReadCommitted' }),
    };
    for (let attempt = 0; ; attempt++) {
      let unit: Unit | undefined;
      const run = async (): Promise<T> => {
        if (singleStatement && alone) return alone();
        if (isLibsql) await this.sweeper.beforeTransaction();
        return client.$transaction((inner) => this.within((unit = new Unit(inner, 'ours')), work), options);
      };
      try {
        // SQLite takes one writer at a time. Waiting here has no time limit, as waiting inside Prisma has.
        return await (provider === 'sqlite' ? this.inTurn(this.root, run) : run());
      } catch (error) {
        // A failure in `work` has been seen to already. This is for one at the commit.
        await unit?.undo();
        if (unit?.ranAppCode && isOfKind(error, 'expired')) throw expiredInAppCode(transactionTime, error);
        if (attempt >= retries || unit?.ranAppCode || !isOfKind(error, 'busy')) throw error;
        await sleep((0.5 + Math.random()) * 10 * 3 ** attempt);
      }
    }
  }

  /**
   * libsql never resets a statement that found the database busy, and its connection then commits
   * nothing, though later writes seem to succeed. A transaction takes that connection out of use.
   */
  private async aloneOnLibsql<T>(client: Client, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      const rollBack = (): never => {
        throw error;
      };
      return isOfKind(error, 'busy') ? client.$transaction(rollBack) : rollBack();
    }
  }

  /**
   * Whoever catches the failure of a write inside a transaction must not be left with half of it,
   * nor with a PostgreSQL transaction that takes no further statement. Savepoints cannot overlap.
   */
  private async savepoint<T>(outer: Unit, work: () => Promise<T>): Promise<T> {
    return this.inTurn(outer.client, () =>
      outer.client.$transaction((inner) => this.within(new Unit(inner, outer.transaction, outer), work)),
    );
  }

  private inTurn<T>(client: Client, work: () => Promise<T>): Promise<T> {
    return cached(this.turns, client, () => new Turns(this.limits.transactionTime)).take(work);
  }

  private async within<T>(unit: Unit, work: () => Promise<T>): Promise<T> {
    this.open++;
    try {
      return await this.storage.run(unit, async () => {
        const result = await work();
        const { outer, beforeCommit, onFailure } = unit;
        if (outer) {
          outer.beforeCommit.push(...beforeCommit);
          outer.onFailure.push(...onFailure);
        } else for (const check of beforeCommit) await check();
        return result;
      });
    } catch (error) {
      await unit.undo();
      throw error;
    } finally {
      unit.closed = true;
      // Before Node 24, an enabled storage slows every promise in the process.
      if (--this.open === 0) this.storage.disable();
    }
  }
}
