import { cached } from '../common/cache.js';
import { must } from '../common/type-checks.js';
import type { Model } from '../schema/model.js';
import { Ambient } from './ambient.js';
import type { Client } from './client.js';
import type { Deadline } from './deadline.js';
import {
  adapterOf,
  identityOf,
  interceptEnds,
  interceptRequests,
  levelOf,
  originalOf,
  type PrismaRequest,
  type TransactionLevel,
  withExtensionsOf,
} from './internals.js';
import { Queue } from './queue.js';

/** A function given to `ctx.afterCommit`, wrapped so that it never rejects. */
export type CommitCallback = () => Promise<void>;

interface Waiting {
  readonly callback: CommitCallback;
  /** Counts up, to tell what was registered after a savepoint. */
  readonly serial: number;
  /** 1 in the transaction itself, and one more for each of Prisma's savepoints around it. */
  depth: number;
  /** Whether the write that registered it has been undone. */
  isDropped?: boolean;
}

const SAVEPOINT = /^\s*(?:SAVEPOINT|(ROLLBACK)\b.*?\bTO(?:\s+SAVEPOINT)?)\s+["`]?([^\s"`;]+)/is;

const states = new WeakMap<object, TransactionState>();
/** For each Prisma client, the transactions whose end we wait for, by their id. */
const watched = new WeakMap<object, Map<string | number, TransactionState>>();

/** The state whose `onBegin` or query is running. A query from inside either must not wait for its own turn. */
const inTurn = new Ambient<TransactionState>();

/** What we keep for one transaction of the database, across its savepoints, whoever opened it. */
export class TransactionState {
  /** Whether we opened it, and so run its callbacks ourselves, once we have left the write queue. */
  isOurs = false;
  hasCommitted = false;
  /** Only a transaction that we opened has one. */
  deadline: Deadline | undefined;
  /** The models of which we have locked rows in it. */
  readonly lockedModels = new Set<Model>();
  private waiting: Waiting[] = [];
  private serial = 0;
  private readonly level: TransactionLevel | undefined;
  private readonly rawSavepoints = new Map<string, number>();
  private readonly savepointQueues = new Map<unknown, Queue>();
  private readonly queries = new Queue();
  private preparedFor: object | undefined;

  private constructor(private readonly client: Client) {
    this.level = levelOf(client);
  }

  static of(client: Client): TransactionState {
    const create = (): TransactionState => new TransactionState(client);
    const level = levelOf(client);
    // A mock may hand out one object for every transaction, so nothing is remembered by it.
    return level ? cached(states, level.scopeState, create) : create();
  }

  /** Whether we can learn of its commit. With a mock of the client, we cannot. */
  get isObservable(): boolean {
    return this.isOurs || !!this.level;
  }

  /** Savepoints cannot overlap, so those that start from one client wait for each other. */
  savepointQueue(client: Client, patience: number): Queue {
    return cached(this.savepointQueues, levelOf(client)?.scopeId ?? client, () => new Queue(patience));
  }

  /**
   * Runs a query with the settings that `prepare` makes for a caller. Callers with different users may share
   * a transaction, so it is prepared again whenever the caller changes, and nothing may come between the two.
   */
  runPrepared<T>(caller: object, prepare: () => unknown, query: () => PromiseLike<T>): PromiseLike<T> {
    if (inTurn.find((state) => state === this)) return query();
    this.watch();
    return this.queries.run(() =>
      inTurn.run(this, async () => {
        if (this.preparedFor !== caller) {
          this.preparedFor = undefined;
          await prepare();
          this.preparedFor = caller;
        }
        return query();
      }),
    );
  }

  /** Has a callback wait for the commit. Gives the function that takes it back. */
  afterCommit(callback: CommitCallback): () => void {
    this.watch();
    const entry: Waiting = { callback, serial: ++this.serial, depth: this.depth };
    this.waiting.push(entry);
    return () => {
      entry.isDropped = true;
    };
  }

  async runCallbacks(): Promise<void> {
    this.hasCommitted = true;
    for (const { callback, isDropped } of this.waiting.splice(0)) if (!isDropped) await callback();
  }

  private get depth(): number {
    return this.level?.scopeState.stack.length ?? 1;
  }

  private drop(isUndone: (entry: Waiting) => boolean): void {
    this.waiting = this.waiting.filter((entry) => !isUndone(entry));
  }

  /** Prisma tells nobody of a commit or a rollback, so we listen to what the client asks of its engine. */
  private watch(): void {
    const { client, level } = this;
    if (!level || !this.depth) return;
    const byId = cached(watched, identityOf(client), () => {
      const open = new Map<string | number, TransactionState>();
      interceptEnds(client, (action, id, send) => {
        const state = open.get(id);
        if (state && state.depth <= 1) open.delete(id);
        return state ? state[action](send) : send();
      });
      interceptRequests(client, (request, send) => {
        if (request.transaction && !request.modelName) open.get(request.transaction.id)?.noteRawSql(request);
        return send(request);
      });
      return open;
    });
    byId.set(level.txId, this);
  }

  private async commit(send: () => Promise<unknown>): Promise<void> {
    const { depth } = this;
    if (depth === 1 && this.waiting.length && (await this.hasFailed())) this.waiting = [];
    await send();
    if (depth > 1) for (const entry of this.waiting) entry.depth = Math.min(entry.depth, depth - 1);
    else if (!this.isOurs) await this.runCallbacks();
  }

  private async rollback(send: () => Promise<unknown>): Promise<void> {
    const { depth } = this;
    this.drop((entry) => entry.depth >= depth);
    // Going back to a savepoint also undoes the settings made since, so no query may be under way that counts on them.
    const release = depth > 1 && !inTurn.current ? await this.queries.hold() : undefined;
    this.preparedFor = undefined;
    await send().finally(release);
  }

  /** After an error that the app has caught, PostgreSQL answers COMMIT with a rollback, and Prisma takes that for success. */
  private async hasFailed(): Promise<boolean> {
    if (adapterOf(this.client)?.provider !== 'postgres') return false;
    try {
      await withExtensionsOf(must(originalOf(this.client)), this.client).$queryRawUnsafe('SELECT 1');
      return false;
    } catch {
      return true;
    }
  }

  /** Some libraries, such as nestjs-cls, write their savepoints as raw SQL. One that we never saw is older than all we know. */
  private noteRawSql({ args }: PrismaRequest): void {
    const [, rollsBack, name] = SAVEPOINT.exec(typeof args?.query === 'string' ? args.query : '') ?? [];
    if (name === undefined) return;
    if (rollsBack) {
      const since = this.rawSavepoints.get(name.toLowerCase()) ?? 0;
      this.drop(({ serial }) => serial > since);
      this.preparedFor = undefined;
    } else this.rawSavepoints.set(name.toLowerCase(), this.serial);
  }
}
