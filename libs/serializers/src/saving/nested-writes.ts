import { childIdentity, type ChildMatch, matchOwned, matchShared } from '../changes/children.js';
import { splitData } from '../changes/split-data.js';
import type { WrittenRelation } from '../changes/written-relation.js';
import { cached } from '../common/cache.js';
import type { Path } from '../common/errors.js';
import { groupBy, toList } from '../common/lists.js';
import { quote } from '../common/messages.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues, FieldData } from '../common/types.js';
import { keyOf } from '../database/keys.js';
import { joinValues } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import { identityKeys } from '../validation/identify.js';
import { saveError } from './errors.js';
import type { Change, Write } from './write.js';

/** What one parent gave for one relation. */
export interface SentRelation {
  readonly parent: Change;
  /** Nested data or stored rows. A to-one relation has one, or none for null. */
  readonly items: readonly unknown[];
  /** The parent's row, once it is written. */
  readonly row?: ColumnValues;
}

/** The relations that the changes write, each with the parents that gave it. */
export function sentRelations(changes: readonly Change[]): Map<WrittenRelation, SentRelation[]> {
  const sent = new Map<WrittenRelation, SentRelation[]>();
  for (const parent of changes) {
    for (const [written, value] of parent.relations)
      cached(sent, written, () => []).push({ parent, items: value === null ? [] : toList(value) });
  }
  return sent;
}

/** One object of nested data. */
interface NestedItem {
  readonly data: FieldData;
  /** The columns that say which row it is, if it has them all. */
  readonly key: ColumnValues | undefined;
  readonly path: Path;
}

function nestedItems(
  session: Session,
  written: WrittenRelation,
  { parent, items }: SentRelation,
): NestedItem[] {
  const { columns } = childIdentity(written);
  return (items as readonly FieldData[]).map((data, index) => {
    const { values } = splitData(must(written.nested)(), data, session.ctx);
    const path = [...parent.path, written.wire, ...(written.relation.list ? [index] : [])];
    return { data, key: keyOf(values, columns) === undefined ? undefined : pick(values, columns), path };
  });
}

/** The write for a matched item. A key that named a row during validation may name none by now, which is a 400. */
function writeOf(session: Session, written: WrittenRelation, item: NestedItem, match: ChildMatch): Write {
  const { data, key = {}, path } = item;
  if (match.kind !== 'unknown') return { data, instance: match.row, path, fresh: true };
  const [name = ''] = identityKeys(childIdentity(written));
  const values = Object.values(key);
  throw saveError(session, [...path, name], {
    key: written.write === 'owned' ? 'does_not_exist.child' : 'does_not_exist',
    params: { model: written.relation.target.name, input: quote(values.length === 1 ? values[0] : key) },
  });
}

/** The writes for each parent's owned children, and the `stored` children that were left out. */
export function ownedWrites(
  session: Session,
  written: WrittenRelation,
  sent: readonly SentRelation[],
  stored: readonly (readonly ColumnValues[])[],
): { writes: Write[][]; omitted: ColumnValues[] } {
  const items = sent.map((each) => nestedItems(session, written, each));
  const { matches, omitted } = matchOwned(
    written,
    stored,
    items.map((list) => list.map(({ key }) => key)),
  );
  const writes = sent.map(({ row }, parent) =>
    must(items[parent]).map((item, index) => ({
      fixed: row && joinValues(written.relation, row),
      ...writeOf(session, written, item, must(matches[parent]?.[index])),
    })),
  );
  return { writes, omitted };
}

/** A write for every shared item that the parents gave, in order, and those of them that have anything to save. */
export async function sharedWrites(
  session: Session,
  written: WrittenRelation,
  sent: readonly SentRelation[],
): Promise<{ all: Write[]; toSave: Write[] }> {
  const items = sent.flatMap((each) => nestedItems(session, written, each));
  const matches = await matchShared(
    session,
    written,
    items.map(({ key }) => key),
  );
  const all = items.map((item, index) => writeOf(session, written, item, must(matches[index])));
  const keyLength = childIdentity(written).columns.length;
  const hasChanges = ({ data, instance }: Write): boolean =>
    !instance || (!!written.options.allowUpdate && Object.keys(data).length > keyLength);
  // Validation gives items that repeat each other the very same data, and their row is saved once.
  const byData = groupBy(all.filter(hasChanges), ({ data }) => data);
  return { all, toSave: [...byData.values()].map(([first]) => must(first)) };
}
