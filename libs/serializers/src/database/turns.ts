/** Runs tasks one at a time, in the order in which they came. */
export class Turns {
  private last: Promise<void> | undefined;

  /** After `patience` milliseconds a task that has not ended no longer holds up the next. */
  constructor(private readonly patience: number) {}

  async take<T>(task: () => Promise<T>): Promise<T> {
    const before = this.last;
    let release = (): void => undefined;
    const turn = (this.last = new Promise<void>((resolve) => (release = resolve)));
    if (before) await before;
    const timer = setTimeout(release, this.patience).unref();
    try {
      return await task();
    } finally {
      clearTimeout(timer);
      if (this.last === turn) this.last = undefined;
      // SQLite's drivers never yield, so a long line would otherwise keep every other request waiting.
      else setImmediate(release);
    }
  }
}
