import { storedChildren } from '../changes/children.js';
import { writtenByKey } from '../changes/written-relation.js';
import { BuiltInError } from '../common/errors.js';
import { pick } from '../common/properties.js';
import type { ColumnValues } from '../common/types.js';
import { keyOf } from '../database/keys.js';
import { dottedParts } from '../plan/dotted.js';
import { type Plan, storedIn } from '../plan/plan.js';
import type { Relation } from '../schema/model.js';
import { joinValues } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import { saveError } from './errors.js';
import { Watch } from './watch.js';
import type { Change, Write } from './write.js';

/** The names of the fields in a change's data that write through a relation. */
const sentNames = (part: Plan, { data }: Pick<Change, 'data'>): string[] =>
  part.fields.map(({ name }) => name).filter((name) => data[name] !== undefined);

/** Whether a write has a value for any dotted source. */
export const hasDottedValues = (plan: Plan, write: Pick<Write, 'data'>): boolean =>
  dottedParts(plan).size > 0 &&
  [...dottedParts(plan).values()].some((part) => sentNames(part, write).length > 0);

/**
 * The writes to the rows of one relation that dotted sources ask for, each with the change that it is for. `parents` has
 * the row of each change, as far as it is known.
 */
export async function dottedWrites(
  session: Session,
  relation: Relation,
  part: Plan,
  parents: ReadonlyMap<Change, ColumnValues>,
): Promise<Map<Change, Write>> {
  const sent = [...parents].filter(([change]) => sentNames(part, change).length);
  const isJoined = (row: ColumnValues): boolean => keyOf(row, relation.from) !== undefined;
  const mayHaveRow = sent.map(([{ instance }, row]) =>
    isJoined(row) && (instance ?? relation.side === 'forward') ? row : undefined,
  );
  const stored = await storedChildren(session, writtenByKey(relation), mayHaveRow);
  const writes = new Map<Change, Write>();
  sent.forEach(([change, row], index) => {
    const instance = stored[index]?.[0];
    const data = pick(change.data, sentNames(part, change));
    // Where there is no row, or none in scope, the caller was shown nulls. Sending those back changes nothing.
    if (!instance && Object.values(data).every((value) => value === null)) return;
    if (!instance && relation.side === 'forward' && isJoined(row))
      throw new BuiltInError(403, 'out_of_scope');
    for (const field of part.fields) {
      const column = storedIn(field);
      if (data[field.name] !== null || !column || column.nullable) continue;
      if (instance) throw saveError(session, [...change.path, field.wire], { key: 'null' }, field);
      Reflect.deleteProperty(data, field.name);
    }
    const fixed = relation.side === 'reverse' && !instance ? joinValues(relation, row) : undefined;
    writes.set(change, {
      data,
      instance,
      fixed,
      path: change.path,
      fresh: true,
      watch: new Watch(change.watch),
    });
  });
  return writes;
}
