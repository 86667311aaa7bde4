import { DeclarationError } from '../common/declaration-error.js';
import type { MaybePromise } from '../common/types.js';
import { type Frame, isInTransaction } from './frame.js';
import type { PrismaSetup } from './setup.js';
import type { CommitCallback } from './transaction-state.js';
import type { Transactions } from './transactions.js';

/** Callbacks that were registered while input was validated, and wait for it to be saved. */
interface PendingCallbacks {
  readonly callbacks: CommitCallback[];
  /** The frame that was innermost at the start. A write that a validator makes has a frame, and a commit, of its own. */
  readonly frame: Frame | undefined;
}

/** By the validated data, since `validate` and `save` may be called with a `context` each. */
const byData = new WeakMap<object, readonly CommitCallback[]>();

/** Decides which commit each function given to one caller's `ctx.afterCommit` waits for. */
export class AfterCommit {
  private readonly validations: PendingCallbacks[] = [];
  /** The callbacks of the latest validation under each plan, for data that was copied on its way to `save`. */
  private byPlan: Map<object, readonly CommitCallback[]> | undefined;
  /** Callbacks that wait for a write which has yet to begin. It is undefined while no write is expected. */
  private early: CommitCallback[] | undefined;

  constructor(
    private readonly setup: PrismaSetup,
    private readonly transactions: Transactions,
  ) {}

  /** This is `ctx.afterCommit`. */
  add(work: () => unknown): void {
    if (typeof work !== 'function') throw new DeclarationError('ctx.afterCommit', 'takes a function.');
    const callback = async (): Promise<void> => {
      try {
        await work();
      } catch (error) {
        this.setup.options.logError(error);
      }
    };
    const innermost = this.setup.frames.current;
    const validation = this.validations.findLast(({ frame }) => frame === innermost);
    const waiting = validation?.callbacks ?? this.early;
    if (waiting) waiting.push(callback);
    else void this.release(callback);
  }

  /** Runs a validation. What its hooks register waits for the data to be saved, and is dropped if it never is. */
  async validating<Result extends { readonly valid: boolean; readonly data?: unknown }>(
    plan: object,
    validate: () => Promise<Result>,
  ): Promise<Result> {
    const validation: PendingCallbacks = { callbacks: [], frame: this.setup.frames.current };
    this.validations.push(validation);
    this.byPlan?.delete(plan);
    try {
      const result = await validate();
      const { valid, data } = result;
      if (valid && validation.callbacks.length) {
        (this.byPlan ??= new Map()).set(plan, validation.callbacks);
        if (typeof data === 'object' && data) byData.set(data, validation.callbacks);
      }
      return result;
    } finally {
      this.validations.splice(this.validations.indexOf(validation), 1);
    }
  }

  /** Takes the callbacks that the validation of this data has left, to be given to `Database.write`. */
  takeValidated(plan: object, data: unknown): readonly CommitCallback[] {
    const callbacks = byData.get(data as object) ?? this.byPlan?.get(plan) ?? [];
    this.byPlan?.delete(plan);
    return callbacks;
  }

  /**
   * Runs work that is likely to write, such as an action. What is registered before its first write waits for that.
   * If it makes none that we know of, the callbacks run when it has succeeded.
   */
  async expectingWrite<T>(
    work: () => MaybePromise<T>,
    callbacks: readonly CommitCallback[] = [],
  ): Promise<T> {
    const outer = this.early;
    const early = (this.early = [...(outer?.splice(0) ?? []), ...callbacks]);
    try {
      const result = await work();
      this.early = undefined;
      for (const callback of early.splice(0)) await this.release(callback);
      return result;
    } finally {
      if (this.early === early) this.early = undefined;
    }
  }

  /** Takes the callbacks that wait for the write which is now beginning. */
  takeEarly(): CommitCallback[] {
    const callbacks = this.early?.splice(0) ?? [];
    this.early = undefined;
    return callbacks;
  }

  /** Leaves a callback to the open transaction, or else runs it. */
  private release(callback: CommitCallback): Promise<void> | undefined {
    const frame = this.transactions.current;
    if (!isInTransaction(frame)) return callback();
    this.transactions.afterCommit(frame, callback);
    return undefined;
  }
}
