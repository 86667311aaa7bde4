import type { Planner } from '../plan/planner.js';
import type { Views } from '../read/views.js';
import type { Environment } from '../session/environment.js';

/** One app's environment, with what it has compiled so far. */
export interface Engine extends Environment {
  readonly planner: Planner;
  readonly views: Views;
}
