import { childIdentity, type ChildMatch, matchOwned, matchShared } from '../changes/children.js';
import { splitData } from '../changes/split-data.js';
import type { WrittenRelation } from '../changes/written-relation.js';
import { cached } from '../common/cache.js';
import type { Path } from '../common/errors.js';
import { groupBy } from '../common/lists.js';
import { quote } from '../common/messages.js';
import { pick } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues, FieldData } from '../common/types.js';
import type { Returning } from '../database/batches.js';
import { keyOf } from '../database/keys.js';
import { looseKeyOf } from '../database/matching.js';
import { joinValues } from '../schema/relations.js';
import type { Session } from '../session/session.js';
import { identityKeys } from '../validation/identify.js';
import { watchOf } from './consent.js';
import { saveError } from './errors.js';
import type { SentRelation } from './sent-relations.js';
import type { Change, Write } from './write.js';

/** One object of nested data. */
export interface NestedItem {
  readonly data: FieldData;
  /** The columns that say which row it is, if it has them all. */
  readonly key: ColumnValues | undefined;
  readonly path: Path;
  readonly parent: Change;
}

/** The objects that one parent gave for a nested relation. */
export function nestedItems(
  session: Session,
  written: WrittenRelation,
  { parent, items }: SentRelation,
): NestedItem[] {
  const { columns } = childIdentity(written);
  return (items as readonly FieldData[]).map((data, index) => {
    const { values } = splitData(must(written.nested)(), data, session.ctx);
    const path = [...parent.path, written.wire, ...(written.relation.list ? [index] : [])];
    return {
      data,
      key: keyOf(values, columns) === undefined ? undefined : pick(values, columns),
      path,
      parent,
    };
  });
}

/** The write for a matched item. A key that named a row during validation may name none by now, which is a 400. */
function writeOf(session: Session, written: WrittenRelation, item: NestedItem, match: ChildMatch): Write {
  const { data, key = {}, path, parent } = item;
  if (match.kind !== 'unknown')
    return {
      data,
      instance: match.row,
      path,
      fresh: true,
      watch: watchOf(session, written, parent, match.row),
    };
  const [name = ''] = identityKeys(childIdentity(written));
  const values = Object.values(key);
  throw saveError(session, [...path, name], {
    key: written.write === 'owned' ? 'does_not_exist.child' : 'does_not_exist',
    params: { model: written.relation.target.name, input: quote(values.length === 1 ? values[0] : key) },
  });
}

/** The writes for each parent's owned children, and the `stored` children that were left out. */
export async function ownedWrites(
  session: Session,
  written: WrittenRelation,
  sent: readonly SentRelation[],
  stored: readonly (readonly ColumnValues[])[],
): Promise<{ writes: Write[][]; omitted: ColumnValues[][] }> {
  const items = await session.map(sent, (each) => nestedItems(session, written, each));
  const { matches, omitted } = await matchOwned(
    session,
    written,
    stored,
    items.map((list) => list.map(({ key }) => key)),
  );
  await session.pause();
  // A parent that holds the foreign key takes it from the saved row. Children that hold it are read with the response.
  const returning: Returning = written.relation.side === 'reverse' ? 'key' : 'row';
  const writes = sent.map(({ row }, parent) =>
    must(items[parent]).map((item, index) => ({
      fixed: row && joinValues(written.relation, row),
      returning,
      ...writeOf(session, written, item, must(matches[parent]?.[index])),
    })),
  );
  return { writes, omitted };
}

/** Further spellings of one key share a round, so that no input takes a round for each of its items. */
const MAX_SPELLINGS = 20;

/**
 * The shared items, each once, in the groups in which to match and save them. Nearly always there is one group. But two
 * spellings of one new key may be one row to the database, so the second is matched after the first has been saved.
 */
export function roundsOf(written: WrittenRelation, items: readonly NestedItem[]): NestedItem[][] {
  const { columns } = childIdentity(written);
  // Validation gives items that repeat each other the very same data.
  const distinct = [...groupBy(items, ({ data }) => data).values()].map(([first]) => must(first));
  const spellings = new Map<string, Map<unknown, number>>();
  const roundOf = ({ key }: NestedItem): number => {
    if (!key || !written.options.allowCreate) return 0;
    const rounds = cached(spellings, looseKeyOf(key, columns), () => new Map());
    return cached(rounds, keyOf(key, columns), () => Math.min(rounds.size, MAX_SPELLINGS));
  };
  return [...groupBy(distinct, roundOf).values()];
}

/** The writes for shared items: those that create or change a row, and those that only name one. */
export async function sharedWrites(
  session: Session,
  written: WrittenRelation,
  items: readonly NestedItem[],
): Promise<{ toSave: Write[]; unchanged: Write[] }> {
  const matches = await matchShared(
    session,
    written,
    items.map(({ key }) => key),
  );
  const writes = items.map((item, index) => writeOf(session, written, item, must(matches[index])));
  const keyLength = childIdentity(written).columns.length;
  const hasChanges = ({ data, instance }: Write): boolean =>
    !instance || (!!written.options.allowUpdate && Object.keys(data).length > keyLength);
  return { toSave: writes.filter(hasChanges), unchanged: writes.filter((write) => !hasChanges(write)) };
}
