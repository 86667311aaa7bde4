import { AsyncLocalStorage } from 'node:async_hooks';

interface Entry<T> {
  readonly value: T;
  readonly enclosing: Entry<T> | undefined;
  ended: boolean;
}

/** A value that all the code under some asynchronous work can read, for as long as that work lasts. */
export class Ambient<T> {
  private readonly storage = new AsyncLocalStorage<Entry<T>>();
  private running = 0;

  /** The value of the innermost work. */
  get current(): T | undefined {
    return this.running ? this.find(() => true) : undefined;
  }

  /** The values of all the enclosing work, innermost first. */
  get all(): T[] {
    const values: T[] = [];
    for (let entry = this.innermost; entry; entry = entry.enclosing)
      if (!entry.ended) values.push(entry.value);
    return values;
  }

  /** The innermost value that passes a test. Code that nobody waited for may outlive its work, which then no longer counts. */
  find(test: (value: T) => boolean): T | undefined {
    let entry = this.innermost;
    while (entry && (entry.ended || !test(entry.value))) entry = entry.enclosing;
    return entry?.value;
  }

  async run<Result>(value: T, work: () => PromiseLike<Result>): Promise<Result> {
    let enclosing = this.storage.getStore();
    // A job that each write schedules anew would otherwise keep the entries of all its predecessors.
    while (enclosing?.ended) enclosing = enclosing.enclosing;
    const entry = { value, enclosing, ended: false };
    this.running++;
    try {
      // Prisma starts a query only when it is awaited, so that has to happen inside.
      return await this.storage.run(entry, async () => await work());
    } finally {
      entry.ended = true;
      // Before Node 24, an enabled storage slows every promise in the process.
      if (--this.running === 0) this.storage.disable();
    }
  }

  private get innermost(): Entry<T> | undefined {
    return this.running ? this.storage.getStore() : undefined;
  }
}
