import type { Load } from '../../plan/load.js';
import { keyOrder } from '../../plan/source.js';
import type { Runtime } from '../../runtime/runtime.js';
import { NO_NESTED_READS } from '../nested-select.js';
import { STEP_ROWS } from '../slices.js';
import { scopedParts } from './bounds.js';
import { Doubt } from './doubt.js';
import { compile, whyNoSql } from './reader.js';
import { nameOf } from './tables.js';

/** The statement for a page of a load on the module's own client, or why there is none, as lines of text. */
export function describeStatement(runtime: Runtime, load: Load): string[] {
  const none = (reason: string): string[] => [`No SQL of our own, because ${reason}.`];
  if (!runtime.hasDatabase) return none('the module has no prisma');
  const client = runtime.prisma.options.client();
  const reason = whyNoSql(runtime, load.model, client);
  if (reason) return none(reason);
  const page = { where: undefined, orderBy: keyOrder(load.model), skip: 0, take: 100, columns: [] };
  const selection = { ...page, nested: NO_NESTED_READS, counts: true, givesSortValues: false, isOne: false };
  const bounds = { conditionOf: () => undefined, mostRows: () => STEP_ROWS };
  const compiled = compile(runtime, client, load, selection, bounds);
  if (compiled instanceof Doubt) return none(compiled.message);
  const scoped = new Set(scopedParts(runtime, load).map(({ relation }) => nameOf(relation)));
  return [
    "SQL for a page, to which a request's scopes, filters and order are added:",
    ...compiled.sql.split('\n').map((line) => `  ${line}`),
    ...(scoped.size ? [`A request's conditions narrow ${[...scoped].join(', ')}.`] : []),
    ...[...compiled.doubts].map(
      ([{ relation }, { message }]) => `Prisma reads ${nameOf(relation)}, because ${message}.`,
    ),
  ];
}
