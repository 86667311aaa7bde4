import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** The milliseconds that long work may run before other requests get a turn. */
const TURN = 10;

/** Shares the event loop: long work asks `isDue` between its steps, and if so waits for `rest`. */
export class Pace {
  private since = performance.now();

  /** Whether the work has had its turn. It costs one look at the clock. */
  get isDue(): boolean {
    return performance.now() - this.since >= TURN;
  }

  /** Lets timers and other requests run, and begins a new turn. */
  async rest(): Promise<void> {
    await nextTurn();
    this.since = performance.now();
  }
}
