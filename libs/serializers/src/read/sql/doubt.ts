/**
 * Says that SQL of ours might not give exactly what Prisma would. The read, or the part of it that is in doubt, then
 * goes through Prisma. The message completes "because …".
 */
export class Doubt extends Error {}

/** Throws a `Doubt`, where an expression is wanted. */
export function doubt(reason: string): never {
  throw new Doubt(reason);
}

/** What `work` gives, or the `Doubt` that it throws. */
export function unlessInDoubt<T>(work: () => T): T | Doubt {
  try {
    return work();
  } catch (error) {
    if (error instanceof Doubt) return error;
    throw error;
  }
}
