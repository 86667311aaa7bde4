import { groupBy } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { hasRelationJoins } from '../database/internals.js';
import { leastSelect } from '../database/keyless.js';
import { type Load, mergeLoads } from '../plan/load.js';
import { keyOrder } from '../plan/source.js';
import type { Runtime } from '../runtime/runtime.js';
import { type Column, columnOf } from '../schema/model.js';
import { wideDecimals } from './rounded.js';

/** A load as one nested Prisma `select`. Scopes, `where(ctx)` and computed fields are left for serializing. */
export function prismaSelect(runtime: Runtime, load: Load): Row {
  const isJoined = runtime.hasDatabase && hasRelationJoins(runtime.prisma.options.client(), load.model);
  return selectFor(load, isJoined, false);
}

/** What a join can carry of a related row. Prisma fails on a list of `BigInt` there, so serializing reads that later. */
function joinable(load: Load): Load {
  const isCarried = ({ list, type }: Column): boolean => !list || type !== 'BigInt';
  return { ...load, columns: load.columns.filter((name) => isCarried(columnOf(load.model, name))) };
}

function selectFor(load: Load, isJoined: boolean, withKey: boolean): Row {
  const { model, columns, relations, counts, computed = [] } = load;
  // Serializing goes by the key to add whatever this select cannot give.
  const needsKey =
    withKey ||
    computed.length > 0 ||
    counts.length > 0 ||
    relations.some(({ slot }) => typeof slot === 'symbol');
  const isEmpty = !columns.length && !relations.length;
  const select = { ...((needsKey || isEmpty) && leastSelect(model)), ...selectOf(columns) };
  // Prisma would read all of a list to apply a nested `take`, so serializing reads such a list.
  const whole = relations.filter(({ window }) => window?.take === undefined);
  for (const [relation, branches] of groupBy(whole, (branch) => branch.relation)) {
    const merged = mergeLoads(
      relation.target,
      branches.map((branch) => branch.load),
    );
    const isChecked = branches.some(({ slot }) => typeof slot === 'symbol');
    const orderBy = must(branches[0]).orderBy ?? keyOrder(relation.target);
    const inner = isJoined ? joinable(merged) : merged;
    const needsKeys =
      isChecked ||
      (isJoined && (inner.columns.length < merged.columns.length || wideDecimals(merged).length > 0));
    select[relation.name] = {
      select: selectFor(inner, isJoined, needsKeys),
      ...(relation.list && { orderBy }),
    };
  }
  const counted = load.counts.filter(({ where }) => !where).map(({ relation }) => relation.name);
  if (counted.length) select._count = { select: selectOf(counted) };
  return select;
}
