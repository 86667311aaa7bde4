import { setTimeout as sleep } from 'node:timers/promises';
import type { Db } from '../common/context.js';
import { BuiltInError } from '../common/errors.js';
import type { Row } from '../common/types.js';
import type { Client } from './client.js';
import { Deadline } from './deadline.js';
import { databaseErrorOf } from './errors.js';
import { type Caller, type Destination, Frame, isInTransaction, isTransaction } from './frame.js';
import { hasReplicas, levelOf, withExtensionsOf } from './internals.js';
import { boundStatements } from './long-statements.js';
import { clientBehind } from './routed-client.js';
import type { PrismaSetup } from './setup.js';
import type { CommitCallback } from './transaction-state.js';
import { writeInTurn } from './write-turn.js';

/** How a write differs from the usual. */
export interface WriteOptions {
  /** The work is one statement, which is whole without a transaction. */
  readonly singleStatement?: boolean;
  /** The transaction is there only to send one query with `onBegin`, or to the primary. */
  readonly isRouting?: boolean;
  /** The work is the app's, and may begin with a statement that has to be the first, such as SET TRANSACTION. */
  readonly isAppsOwn?: boolean;
  /** Callbacks that were registered before the write began, and wait for its commit. */
  readonly callbacks?: readonly CommitCallback[];
  /** The app's own options for Prisma's `$transaction`. */
  readonly prisma?: Row | undefined;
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

/**
 * libsql never resets a statement that found the database busy, and its connection then commits
 * nothing, though later writes seem to succeed. A transaction takes that connection out of use.
 */
async function aloneOnLibsql<T>(client: Client, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const rollBack = (): never => {
      throw error;
    };
    return isOfKind(error, 'busy') ? client.$transaction(rollBack) : rollBack();
  }
}

/** Opens, joins and retries the transactions of one caller, and sends each of its queries to the right one. */
export class Transactions {
  /** Whether no read may go to a replica, which could be behind. In a request that may write, none ever does. */
  readsPrimary = false;
  /** Whether this caller has begun a write, which may have been committed since. */
  hasWritten = false;

  constructor(
    private readonly setup: PrismaSetup,
    private readonly caller: Caller,
  ) {}

  get destination(): Destination {
    return this.setup.destinationOf(this.caller);
  }

  /** The innermost frame that serves this caller. */
  get current(): Frame | undefined {
    return this.setup.options.prismaFor ? this.destination.frame : this.setup.frames.current;
  }

  get inTransaction(): boolean {
    return isInTransaction(this.current);
  }

  /** Notes that the app's code is about to run, after which the write is not tried again. */
  markAppCode(): void {
    // The code may have been called from a write on another database, which must not be repeated either.
    for (const frame of this.setup.frames.all) frame.ranAppCode = true;
  }

  /** Whether a query cannot simply be sent to the destination's client, and has to go through `run`. */
  needsRouting({ client, frame }: Destination): boolean {
    if (this.setup.options.onBegin) return true;
    if (isInTransaction(frame) || !hasReplicas(client)) return false;
    return this.readsPrimary || !/^(?:GET|HEAD|OPTIONS)$/.test(this.caller.ctx.request?.method ?? 'GET');
  }

  /** Sends one query. Where it needs `onBegin` or the primary, and no transaction is open, it gets a short one. */
  run<T>(
    query: (destination: Destination) => PromiseLike<T>,
    destination = this.destination,
  ): PromiseLike<T> {
    const { frame } = destination;
    const deadline = isInTransaction(frame) ? frame.state.deadline : undefined;
    const send = (): PromiseLike<T> =>
      deadline ? deadline.send(() => this.route(query, destination)) : this.route(query, destination);
    // SQLite's drivers never yield, so a long run of queries would keep every other request waiting.
    return this.caller.shouldPause ? this.caller.giveWay().then(send) : send();
  }

  private route<T>(
    query: (destination: Destination) => PromiseLike<T>,
    destination: Destination,
  ): PromiseLike<T> {
    if (!this.needsRouting(destination)) return query(destination);
    const { client, frame, opener } = destination;
    if (!isInTransaction(frame))
      return this.begin(destination, async () => this.run(query), { isRouting: true });
    const prepare = (): unknown => this.setup.options.onBegin?.(client as unknown as Db, opener.ctx);
    return frame.state.runPrepared(this.caller, prepare, () => query(destination));
  }

  /** Runs `work` on a client of the caller's, which is usually a transaction. */
  using<T>(db: object, work: () => Promise<T>): Promise<T> {
    const { frames, options } = this.setup;
    const client = clientBehind(db);
    const innermost = frames.current;
    const ctx = this.caller.isAnonymous && innermost ? innermost.opener.ctx : this.caller.ctx;
    const opener = { caller: this.caller, ctx, base: client, isGiven: true };
    let same = innermost;
    while (same && !isSameLevel(same.client, client)) same = same.outer;
    if (!innermost || !same)
      return this.within(new Frame(client, isTransaction(client) ? 'joined' : 'none', opener), work);
    // The client is one that we are in already, perhaps some savepoints further down.
    if (!options.prismaFor) return work();
    const inner = client === innermost.client ? client : withExtensionsOf(client, innermost.client);
    return this.within(new Frame(inner, innermost.transaction, opener, innermost), work);
  }

  /** Runs `work` so that all of it happens or none: in a transaction, or in a savepoint of the open one. */
  write<T>(work: () => Promise<T>, options: WriteOptions = {}): Promise<T> {
    this.hasWritten = true;
    const { destination } = this;
    return isInTransaction(destination.frame)
      ? this.savepoint(destination, destination.frame, work, options)
      : this.begin(destination, work, options);
  }

  /** Has a callback wait for the commit of the open transaction. It is dropped if the frame is undone. */
  afterCommit(frame: Frame, callback: CommitCallback): void {
    frame.onFailure.push(frame.state.afterCommit(callback));
  }

  private async begin<T>(
    destination: Destination,
    work: () => Promise<T>,
    options: WriteOptions,
  ): Promise<T> {
    const { client, opener } = destination;
    const { provider, writeQueue, sweeper, sharesConnection } = this.setup.poolOf(client);
    const { limits, report } = this.setup.options;
    const { transactionTime, retries } = limits;
    const timeout = Number(options.prisma?.timeout ?? transactionTime);
    // SQLite's other adapters would run a lone statement inside whichever transaction is open.
    const isAlone = options.singleStatement && !sharesConnection && !this.needsRouting(destination);
    for (let attempt = 0; ; attempt++) {
      let frame: Frame | undefined;
      const run = async (): Promise<T> => {
        if (isAlone) return sweeper ? aloneOnLibsql(client, work) : work();
        if (sweeper) await sweeper.beforeTransaction();
        const deadline = new Deadline(timeout);
        const open = (inner: Client): Promise<T> => {
          const opened = (frame = new Frame(inner, 'ours', opener));
          opened.state.isOurs = true;
          opened.state.deadline = deadline;
          const bounded = async (): Promise<T> => {
            await boundStatements(provider, opened, deadline, !!(options.isAppsOwn ?? options.prisma));
            return work();
          };
          // Work that outlives its deadline stays in its frame, so that no later query of it escapes the transaction.
          const enter = (): Promise<T> => this.enter(opened, options.isRouting ? work : bounded, options);
          return this.besideOthers(opened, () => deadline.limit(enter));
        };
        return deadline.outcomeOf(
          client.$transaction(open, {
            maxWait: transactionTime,
            // MySQL's default would show a read the rows as they were before the lock that it waited for.
            ...(provider === 'mysql' && { isolationLevel: 'ReadCommitted' }),
            ...options.prisma,
            timeout: deadline.lastResort,
          }),
        );
      };
      try {
        const result = await (writeQueue ? writeInTurn(writeQueue, run, opener.ctx, report) : run());
        if (frame) await frame.state.runCallbacks();
        else for (const callback of options.callbacks ?? []) await callback();
        return result;
      } catch (error) {
        // A failure in `work` has been seen to already. This is for one at the commit.
        await frame?.undo();
        if (frame?.ranAppCode && isOfKind(error, 'expired')) throw expiredInAppCode(timeout, error);
        if (attempt >= retries || frame?.ranAppCode || !isOfKind(error, 'busy')) throw error;
        await sleep((0.5 + Math.random()) * 10 * 3 ** attempt);
      }
    }
  }

  /**
   * Whoever catches the failure of a write inside a transaction must not be left with half of it,
   * nor with a PostgreSQL transaction that takes no further statement.
   */
  private async savepoint<T>(
    destination: Destination,
    outer: Frame,
    work: () => Promise<T>,
    options: WriteOptions,
  ): Promise<T> {
    const { client, opener } = destination;
    const { state } = outer;
    const open = (inner: Client): Promise<T> => {
      const frame = new Frame(inner, outer.transaction, opener, outer);
      const enter = (): Promise<T> => this.enter(frame, work, options);
      return state.isOurs ? enter() : this.besideOthers(frame, enter);
    };
    const queue = state.savepointQueue(client, this.setup.options.limits.transactionTime);
    const result = await queue.run(async () => {
      await this.prepare(destination);
      return client.$transaction(open);
    });
    if (!state.isObservable && !outer.outer) await state.runCallbacks();
    return result;
  }

  /** Runs a write in its frame's transaction, while on libsql other requests go on reading. */
  private besideOthers<T>({ client, state }: Frame, write: () => Promise<T>): Promise<T> {
    const { setup } = this;
    const isCaller = (): boolean =>
      !!setup.frames.find((frame) => isInTransaction(frame) && frame.state === state);
    const timeLimit = state.deadline?.milliseconds ?? setup.options.limits.transactionTime;
    return (
      setup.poolOf(client).bystanders?.during({ transaction: state, isCaller, timeLimit }, write) ?? write()
    );
  }

  private enter<T>(frame: Frame, work: () => Promise<T>, { callbacks = [] }: WriteOptions): Promise<T> {
    return this.within(frame, async () => {
      for (const callback of callbacks) this.afterCommit(frame, callback);
      if (this.setup.options.onBegin) await this.prepare(this.destination);
      return work();
    });
  }

  /** Runs `onBegin`, unless it was this caller's that ran last. */
  private prepare(destination: Destination): PromiseLike<void> {
    return this.run(() => Promise.resolve(), destination);
  }

  private async within<T>(frame: Frame, work: () => Promise<T>): Promise<T> {
    try {
      return await this.setup.frames.run(frame, async () => {
        const result = await work();
        await frame.finish();
        return result;
      });
    } catch (error) {
      await frame.undo();
      throw error;
    }
  }
}

/** Whether two clients are the same, or stand at the same savepoint of one transaction. */
function isSameLevel(a: Client, b: Client): boolean {
  const level = levelOf(a)?.scopeId;
  return a === b || (level !== undefined && level === levelOf(b)?.scopeId);
}
