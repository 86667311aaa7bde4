import { groupBy } from '../common/lists.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { type Load, mergeLoads } from '../plan/load.js';
import { keyOrder } from '../plan/source.js';

/** A load as one nested Prisma `select`. Scopes and `where(ctx)` are left for serializing to apply. */
export function prismaSelect(load: Load, withKey = false): Row {
  const { model } = load;
  const needsKey =
    withKey || load.counts.length > 0 || load.relations.some(({ slot }) => typeof slot === 'symbol');
  const select = selectOf(
    needsKey || !(load.columns.length + load.relations.length)
      ? [...model.key, ...load.columns]
      : load.columns,
  );
  for (const [relation, branches] of groupBy(load.relations, (branch) => branch.relation)) {
    const merged = mergeLoads(
      relation.target,
      branches.map((branch) => branch.load),
    );
    const isChecked = branches.some(({ slot }) => typeof slot === 'symbol');
    const orderBy = must(branches[0]).orderBy ?? keyOrder(relation.target);
    select[relation.name] = { select: prismaSelect(merged, isChecked), ...(relation.list && { orderBy }) };
  }
  const counted = load.counts.filter(({ where }) => !where).map(({ relation }) => relation.name);
  if (counted.length) select._count = { select: selectOf(counted) };
  return select;
}
