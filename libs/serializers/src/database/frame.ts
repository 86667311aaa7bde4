import type { SerializerContext } from '../common/context.js';
import type { Client } from './client.js';
import { TransactionState } from './transaction-state.js';

/** Who sends queries: one request, or one call from a script. */
export interface Caller {
  readonly ctx: SerializerContext;
  /** Whether the call was given no `context`. Inside a transaction, it then counts as whoever opened that. */
  readonly isAnonymous: boolean;
  /** Whether its work has had its turn, and should `giveWay` to other requests. */
  readonly shouldPause: boolean;
  giveWay(): Promise<void>;
}

/** A client that queries go to for the length of some work: a transaction, a savepoint, or the `db` option of a call. */
export class Frame {
  /** The app's code may have done what no rollback undoes, so once it has run there is no second attempt. */
  ranAppCode = false;
  /** Checks to make once all the work of the transaction is done. One that throws undoes it. */
  readonly beforeCommit: (() => Promise<void>)[] = [];
  /** Steps that take back what was done outside the database, if the work is undone. */
  readonly onFailure: (() => unknown)[] = [];
  private knownState: TransactionState | undefined;

  constructor(
    readonly client: Client,
    /** `ours`: we commit it. `joined`: the caller does. `none`: a client of the caller's, outside any transaction. */
    readonly transaction: 'ours' | 'joined' | 'none',
    readonly opener: Opener,
    /** The frame in which this one is a savepoint. */
    readonly outer?: Frame,
  ) {}

  get state(): TransactionState {
    return (this.knownState ??= this.outer?.state ?? TransactionState.of(this.client));
  }

  /** Runs the checks, or leaves them and the steps to the frame that decides about the commit. */
  async finish(): Promise<void> {
    const { outer, beforeCommit, onFailure } = this;
    if (outer) {
      for (const check of beforeCommit) outer.beforeCommit.push(check);
      for (const step of onFailure) outer.onFailure.push(step);
    } else for (const check of beforeCommit) await check();
  }

  async undo(): Promise<void> {
    await Promise.allSettled(this.onFailure.splice(0).map(async (step) => await step()));
  }
}

/** For whom a frame was opened, and on what. */
export interface Opener {
  readonly caller: Caller;
  /** The `ctx` that `prismaFor` and `onBegin` get. */
  readonly ctx: SerializerContext;
  /** The client as the app gave it, before we opened anything on it. */
  readonly base: Client;
  /** Whether `base` came from the `db` option of a call. */
  readonly isGiven: boolean;
}

/** Where the next query of a caller goes. */
export interface Destination {
  readonly client: Client;
  readonly frame: Frame | undefined;
  readonly opener: Opener;
}

export const isTransaction = (client: Client): boolean => !client.$connect;

export const isInTransaction = (frame: Frame | undefined): frame is Frame =>
  !!frame && frame.transaction !== 'none';
