import { cached } from '../../common/cache.js';
import type { Condition } from '../../database/conditions.js';
import type { Load } from '../../plan/load.js';
import type { Runtime } from '../../runtime/runtime.js';
import type { Session } from '../../session/session.js';
import type { Budget } from '../budget.js';
import { partsOf } from './cells.js';
import { doubt } from './doubt.js';
import type { LoadPart } from './layout.js';

/** What one request allows a statement. */
export interface Bounds {
  /** The scope and the `where` of a part. */
  conditionOf(part: LoadPart): Condition | undefined;
  /** How many rows of a load there is room for. */
  roomFor(load: Load): number;
}

const scopedByLoad = new WeakMap<Load, readonly LoadPart[]>();

/** The parts of a load, at any depth, that have a scope or a `where`. */
export function scopedParts(runtime: Runtime, load: Load): readonly LoadPart[] {
  return cached(scopedByLoad, load, () => [
    ...partsOf(load).filter(({ where, relation }) => where ?? runtime.scopeOf(relation.target)),
    ...load.relations.flatMap((branch) => scopedParts(runtime, branch.load)),
  ]);
}

/** Asks the app for the conditions of a load's parts, since those may be asynchronous and the compiler is not. */
export async function boundsOf(session: Session, load: Load, budget: Budget | undefined): Promise<Bounds> {
  const conditions = new Map<LoadPart, Condition | undefined>();
  const failed = new Set<LoadPart>();
  for (const part of scopedParts(session.runtime, load)) {
    try {
      conditions.set(part, await session.scopeWhere(part.relation.target, part.where));
    } catch {
      // Prisma's way asks for a scope only once there are rows that need it. It gets the same error then.
      failed.add(part);
    }
  }
  return {
    conditionOf: (part) => (failed.has(part) ? doubt('a scope has thrown') : conditions.get(part)),
    roomFor: (each) => budget?.roomFor(each) ?? Infinity,
  };
}
