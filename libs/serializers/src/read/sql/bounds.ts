import { cached } from '../../common/cache.js';
import type { Condition } from '../../database/conditions.js';
import type { Load, RelationLoad } from '../../plan/load.js';
import type { Runtime } from '../../runtime/runtime.js';
import type { Session } from '../../session/session.js';
import type { Budget } from '../budget.js';
import { rowsPerStep } from '../slices.js';
import { partsOf } from './cells.js';
import { doubt } from './doubt.js';
import type { LoadPart } from './layout.js';

/** What one request allows a statement. */
export interface Bounds {
  /** The scope and the `where` of a part. */
  conditionOf(part: LoadPart): Condition | undefined;
  /** The most rows that the block for a list may have. */
  mostRows(branch: RelationLoad): number;
}

/** Our JSON is read several times as fast as Prisma maps its rows, so one statement may bring this many steps. */
const LONG_LIST_STEPS = 10;

/** The most rows of a list that has been counted, and has a statement to itself. */
export const longListRows = ({ load }: RelationLoad): number =>
  LONG_LIST_STEPS * rowsPerStep(load.columns.length);

const scopedByLoad = new WeakMap<Load, readonly LoadPart[]>();

/** The parts of a load, at any depth, that have a scope or a `where`. */
export function scopedParts(runtime: Runtime, load: Load): readonly LoadPart[] {
  return cached(scopedByLoad, load, () => [
    ...partsOf(load).filter(({ where, relation }) => where ?? runtime.scopeOf(relation.target)),
    ...load.relations.flatMap((branch) => scopedParts(runtime, branch.load)),
  ]);
}

/** Asks the app for the conditions of a load's parts, since those may be asynchronous and the compiler is not. */
export async function boundsOf(
  session: Session,
  load: Load,
  budget: Budget | undefined,
  longList?: RelationLoad,
): Promise<Bounds> {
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
    mostRows(branch) {
      const most = branch === longList ? longListRows(branch) : rowsPerStep(branch.load.columns.length);
      // The rows that a window cuts off take no room in the response.
      return budget && !branch.window ? Math.min(most, budget.roomFor(branch.load)) : most;
    },
  };
}
