import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** The milliseconds that long work may run before other requests get a turn. */
const TURN = 10;
/** Work that has priority runs this many times as long as it has just rested, up to `LONGEST_TURN`. */
const PRIORITY = 4;
const LONGEST_TURN = 600;

/** Shares the event loop: long work asks `isDue` between its steps, and if so waits for `rest`. */
export class Pace {
  private turnEnds = performance.now() + TURN;

  /** Whether the work has had its turn. It costs one look at the clock. */
  get isDue(): boolean {
    return performance.now() >= this.turnEnds;
  }

  /** Lets timers and other requests run, and begins a new turn. */
  async rest(hasPriority = false): Promise<void> {
    const start = performance.now();
    await nextTurn();
    const now = performance.now();
    const earned = hasPriority ? Math.min(PRIORITY * (now - start), LONGEST_TURN) : 0;
    this.turnEnds = now + Math.max(TURN, earned);
  }
}
