import { cached } from '../common/cache.js';
import { CREATE_METHODS, UPDATE_METHODS } from '../database/client.js';
import { goesStraightToPrisma, isIntercepted, pretendTransaction } from '../database/internals.js';
import { hasBatchableKey } from '../database/update-sql.js';
import type { NestRuntime } from '../nest/runtime.js';
import { createsRows } from '../plan/creatable.js';
import { type Field, isSentByClient, type Plan, type RelationField } from '../plan/plan.js';
import { MIN_BATCH } from '../saving/batched-updates.js';
import type { Model } from '../schema/model.js';
import { overrides } from '../viewsets/overrides.js';
import { updatesRows } from './crossings.js';
import type { AccessGraph } from './graph.js';

// SQLite takes one writer at a time. The limits admit as many rows as can be written in about a second if they share
// their statements. This finds the routes at which they cannot.

/** The calls to Prisma that take about a second. */
const MAX_CALLS = 2000;
/** The many-to-many links that take as long, if they go in the calls of their rows. */
const MAX_LINKS = 5000;

const BY_HOOK = 'a save hook or a perform method';
const BY_CLIENT = 'an extension of the Prisma client';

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

const takesRelation = (field: Field): field is RelationField =>
  field.kind === 'relation' && isSentByClient(field);

/** Follows the largest input of each route down its levels. */
class LongWrites {
  private readonly visited = new Map<Plan, Set<string>>();
  private readonly told = new Set<string>();

  constructor(private readonly runtime: NestRuntime) {}

  visit(level: Level): void {
    const { plan, place, rows, saves, creates, updates } = level;
    const relations = plan.fields.filter(takesRelation);
    if (!plan.model || (rows <= MAX_CALLS && !relations.some((field) => field.many || field.nested))) return;
    const known = cached(this.visited, plan, () => new Set());
    const state = [place, rows, saves, creates, updates].join();
    if (known.has(state)) return;
    known.add(state);
    const cause = rows > MAX_CALLS && this.whyRowsGoAlone(plan.model, level);
    if (cause) this.warn(place, `${MAX_CALLS} rows`, cause);
    else for (const field of relations) this.visitRelation(field, level);
  }

  private visitRelation(field: RelationField, parents: Level): void {
    const { place, relation, nested, options } = field;
    const count = parents.rows * (field.many ? (options.maxLength ?? this.runtime.limits.listItems) : 1);
    const saves = callsApp(parents) ? parents.rows : parents.saves;
    if (relation.side === 'manyToMany' && count > MAX_LINKS && parents.rows >= MIN_BATCH) {
      const isSeen = !this.goesStraight(relation.model, [...CREATE_METHODS, ...UPDATE_METHODS]);
      const who = saves >= MIN_BATCH ? BY_HOOK : isSeen && BY_CLIENT;
      if (who) this.warn(place, `${MAX_LINKS} links`, `${who} takes their rows one by one`);
    }
    const [creates, updates] = [createsRows(field), updatesRows(field, parents.updates)];
    // Counting no further is what ends a DTO that nests itself.
    const rows = Math.min(count, MAX_LINKS + 1);
    if (nested && (creates || updates)) this.visit({ plan: nested(), place, rows, saves, creates, updates });
  }

  private whyRowsGoAlone(model: Model, level: Level): string | undefined {
    if (callsApp(level)) return `${BY_HOOK} takes them one by one`;
    if (level.saves * MIN_BATCH > MAX_CALLS) return `${BY_HOOK} takes their parents one by one`;
    if (level.updates && !hasBatchableKey(model)) return 'their key is a time or a float';
    const isSeenAlone =
      (level.updates && !this.goesStraight(model, UPDATE_METHODS)) ||
      (level.creates && this.intercepts(model, 'create') && !this.intercepts(model, 'createManyAndReturn'));
    return isSeenAlone ? `${BY_CLIENT} takes them one by one` : undefined;
  }

  private goesStraight(model: Model, methods: readonly string[]): boolean {
    const transaction = pretendTransaction(this.runtime.prisma.options.client());
    // A model that the module's client lacks is served by one from `prismaFor`, of which nothing is known yet.
    return (
      !transaction || !(model.delegate in transaction) || goesStraightToPrisma(transaction, model, methods)
    );
  }

  private intercepts(model: Model, method: string): boolean {
    const transaction = pretendTransaction(this.runtime.prisma.options.client());
    return !!transaction && isIntercepted(transaction, model, method);
  }

  private warn(place: string, amount: string, cause: string): void {
    if (this.told.has(place)) return;
    this.told.add(place);
    this.runtime.report.warn({
      kind: 'Writes that keep others waiting',
      place,
      risk: `lets one request write more than ${amount}, and ${cause}. That takes seconds, in which SQLite lets nobody else write.`,
      fix: 'Admit fewer with maxLength, limits.listItems or limits.inputObjects, or set limits.transactionTime to the longest wait that you accept.',
    });
  }
}

/** Warns where one request within the limits can keep the other writes to SQLite waiting for seconds. */
export function warnOfLongWrites({ runtime, entrances }: AccessGraph): void {
  const { inputObjects, listItems } = runtime.limits;
  if (!runtime.hasDatabase || runtime.setsLimit('transactionTime') || inputObjects <= MAX_CALLS) return;
  const longWrites = new LongWrites(runtime);
  for (const { resource, endpoint, intakes } of entrances) {
    if (!endpoint || resource?.model.provider !== 'sqlite') continue;
    const isBulk = endpoint.bulk || (endpoint.action === 'create' && !!resource.options.bulk);
    for (const { plan, use } of intakes)
      longWrites.visit({
        plan,
        place: resource.controller.name,
        rows: isBulk ? listItems : 1,
        saves: 1,
        creates: use === 'create',
        updates: use !== 'create',
        isPerformed: overrides(resource.methods, use === 'create' ? 'performCreate' : 'performUpdate'),
      });
  }
}
