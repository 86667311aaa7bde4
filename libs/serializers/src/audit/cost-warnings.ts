import { cached } from '../common/cache.js';
import { CREATE_METHODS, UPDATE_METHODS } from '../database/client.js';
import { goesStraightToPrisma, isIntercepted, pretendTransaction } from '../database/internals.js';
import { hasBatchableKey } from '../database/update-sql.js';
import type { NestRuntime } from '../nest/runtime.js';
import { createsRows } from '../plan/creatable.js';
import { isSentByClient, type Plan } from '../plan/plan.js';
import { MIN_BATCH } from '../saving/batched-updates.js';
import type { Model } from '../schema/model.js';
import { overrides } from '../viewsets/overrides.js';
import { updatesRows } from './crossings.js';
import type { AccessGraph } from './graph.js';

// SQLite takes one writer at a time. The limits admit as many rows as can be written in about a second if they share
// their statements. This finds the routes at which they cannot.

/** The calls to Prisma that take about a second. */
const MAX_CALLS = 2000;

/** The rows of one DTO, at one level of the largest input that a route admits. */
interface Level {
  readonly plan: Plan;
  /** The field or the viewset that takes them. */
  readonly place: string;
  readonly rows: number;
  /** How many times rows are saved at this level. It is more than once beneath rows that the app's code saves. */
  readonly saves: number;
  readonly creates: boolean;
  readonly updates: boolean;
  /** Whether a viewset's overridden `perform` method saves them. */
  readonly isPerformed?: boolean;
}

const callsApp = ({ plan: { hooks }, creates, updates, isPerformed }: Level): boolean =>
  !!isPerformed || (creates && hooks.create.length > 0) || (updates && hooks.update.length > 0);

/** Whether the app's code around the Prisma client has to see these rows one by one. */
function clientSeesEach({ prisma }: NestRuntime, model: Model, { creates, updates }: Level): boolean {
  const transaction = pretendTransaction(prisma.options.client());
  if (!transaction) return false;
  if (updates && !goesStraightToPrisma(transaction, model, UPDATE_METHODS)) return true;
  const seen = CREATE_METHODS.filter((method) => isIntercepted(transaction, model, method));
  return creates && seen.includes('create') && !seen.includes('createManyAndReturn');
}

/** Why the rows of a level take more than `MAX_CALLS`, if they do. */
function whySlow(runtime: NestRuntime, level: Level): string | undefined {
  const { model } = level.plan;
  if (!model || level.rows <= MAX_CALLS) return undefined;
  if (callsApp(level)) return 'a save hook or a perform method takes them one by one';
  if (level.saves * MIN_BATCH > MAX_CALLS)
    return 'a save hook or a perform method takes their parents one by one';
  if (level.updates && !hasBatchableKey(model)) return 'their key is a time or a float';
  return clientSeesEach(runtime, model, level)
    ? 'an extension of the Prisma client takes them one by one'
    : undefined;
}

/** The levels that the nested fields of a level write. */
function levelsBelow({ limits }: NestRuntime, level: Level): Level[] {
  return level.plan.fields.flatMap((field) => {
    if (field.kind !== 'relation' || !field.nested || !isSentByClient(field)) return [];
    const [creates, updates] = [createsRows(field), updatesRows(field, level.updates)];
    if (!creates && !updates) return [];
    const each = field.many ? (field.options.maxLength ?? limits.listItems) : 1;
    // Counting no further is what ends a DTO that nests itself.
    const rows = Math.min(level.rows * each, MAX_CALLS + 1);
    const saves = callsApp(level) ? level.rows : level.saves;
    return [{ plan: field.nested(), place: field.place, rows, saves, creates, updates }];
  });
}

/** The top level of each route at which a viewset saves to SQLite. */
function topLevels({ entrances, runtime }: AccessGraph): Level[] {
  return entrances.flatMap(({ resource, endpoint, intakes }) => {
    if (!endpoint || resource?.model.provider !== 'sqlite') return [];
    const isBulk = endpoint.bulk || (endpoint.action === 'create' && !!resource.options.bulk);
    return intakes.map(({ plan, use }) => ({
      plan,
      place: resource.controller.name,
      rows: isBulk ? runtime.limits.listItems : 1,
      saves: 1,
      creates: use === 'create',
      updates: use !== 'create',
      isPerformed: overrides(resource.methods, use === 'create' ? 'performCreate' : 'performUpdate'),
    }));
  });
}

/** Warns where one request within the limits can keep the other writes to SQLite waiting for seconds. */
export function warnOfLongWrites(graph: AccessGraph): void {
  const { runtime } = graph;
  if (!runtime.hasDatabase || runtime.setsLimit('transactionTime')) return;
  if (runtime.limits.inputObjects <= MAX_CALLS) return;
  const visited = new Map<Plan, Set<string>>();
  const told = new Set<string>();
  const visit = (level: Level): void => {
    const { plan, place, rows, saves, creates, updates } = level;
    const known = cached(visited, plan, () => new Set());
    const state = [place, rows, saves, creates, updates].join();
    if (known.has(state) || told.has(place)) return;
    known.add(state);
    const cause = whySlow(runtime, level);
    if (!cause) {
      levelsBelow(runtime, level).forEach(visit);
      return;
    }
    told.add(place);
    runtime.report.warn({
      kind: 'Writes that keep others waiting',
      place,
      risk: `lets one request write more than ${MAX_CALLS} rows, and ${cause}. That takes seconds, in which SQLite lets nobody else write.`,
      fix: 'Admit fewer rows with maxLength, limits.listItems or limits.inputObjects, or set limits.transactionTime to the longest wait that you accept.',
    });
  };
  topLevels(graph).forEach(visit);
}
