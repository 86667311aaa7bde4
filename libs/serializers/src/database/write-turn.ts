import { performance } from 'node:perf_hooks';
import type { SerializerContext } from '../common/context.js';
import type { Report } from '../common/report.js';
import type { Queue } from './queue.js';

/** The seconds after which a write counts as long. It is twice what the largest one should take. */
const LONG_TURN = 2;

/**
 * Runs a write to SQLite once those before it are done. If it keeps others waiting for long, the log says whose it was,
 * since start-up knows nothing of a slow hook, a trigger or a client from `prismaFor`.
 */
export function writeInTurn<T>(
  queue: Queue,
  write: () => Promise<T>,
  { viewset, action }: SerializerContext,
  report: Report,
): Promise<T> {
  return queue.run(async () => {
    const start = performance.now();
    const result = await write();
    if (queue.waiting && performance.now() - start > LONG_TURN * 1000) {
      const place = [viewset?.constructor.name, action].filter(Boolean).join('.') || 'A call outside a route';
      report.note(
        `${place}: a write took more than ${LONG_TURN} seconds, and kept others waiting, since SQLite takes one writer at a time. ` +
          'Move slow work out of save hooks into @ValidateObject or ctx.afterCommit, or admit fewer rows with limits.inputObjects.',
      );
    }
    return result;
  });
}
