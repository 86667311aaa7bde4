/** Runs tasks one at a time, in the order in which they came. */
export class Queue {
  /** How many tasks are waiting for their turn. */
  waiting = 0;
  private last: Promise<void> | undefined;

  /**
   * A task that has run for `patience` milliseconds no longer holds up the next. By default it always does.
   * With `givesWay`, other requests get a turn between two tasks, which inside a transaction is not safe on every adapter.
   */
  constructor(
    private readonly patience?: number,
    private readonly givesWay = false,
  ) {}

  async run<T>(task: () => PromiseLike<T>): Promise<T> {
    const before = this.last;
    let release = (): void => undefined;
    const turn = (this.last = new Promise<void>((resolve) => (release = resolve)));
    if (before) {
      this.waiting++;
      await before;
      this.waiting--;
    }
    const timer = this.patience === undefined ? undefined : setTimeout(release, this.patience).unref();
    try {
      return await task();
    } finally {
      clearTimeout(timer);
      if (this.last === turn) this.last = undefined;
      else if (this.givesWay) setImmediate(release);
      else release();
    }
  }

  /** Waits for a turn, and keeps it until the function that it gives is called. */
  hold(): Promise<() => void> {
    return new Promise((granted) => void this.run(() => new Promise<void>(granted)));
  }
}
