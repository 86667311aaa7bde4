import { needsConsent, writesNested, type WrittenRelation } from '../changes/written-relation.js';
import { toList } from '../common/lists.js';
import type { ColumnValues } from '../common/types.js';
import { keyOf } from '../database/keys.js';
import { Judge } from '../runtime/judge.js';
import type { Session } from '../session/session.js';
import type { Difference } from './connections.js';
import { saveError } from './errors.js';
import { Watch } from './watch.js';
import type { Change } from './write.js';

// A relation field may refuse a change to its rows, by its `permissions` or by being `createOnly`. It is asked inside
// the transaction and under the parent's lock, since only there is it certain what the write changes.

/** A change to the related rows of one parent. */
interface RelatedChange {
  readonly parent: Change;
  /** The stored rows for which the field's object permissions have to be asked. */
  readonly rows: readonly ColumnValues[];
}

async function askField(
  session: Session,
  written: WrittenRelation,
  { parent, rows }: RelatedChange,
): Promise<void> {
  const { rule, options, wire } = written;
  if (options.createOnly && parent.instance)
    throw saveError(session, [...parent.path, wire], { key: 'create_only' });
  if (!rule) return;
  const judge = session.once(rule, () => new Judge(rule, session.ctx));
  await judge.check();
  for (const row of rows) await judge.check(row);
}

/** Call it before a field creates rows that no nested DTO describes. */
export async function askBeforeCreating(session: Session, { rule }: WrittenRelation): Promise<void> {
  if (rule) await session.once(rule, () => new Judge(rule, session.ctx)).check();
}

/** The watch for a nested row, which asks the field before that row or anything in it changes. */
export function watchOf(
  session: Session,
  written: WrittenRelation,
  parent: Change,
  instance: ColumnValues | undefined,
): Watch {
  const consent = (): Promise<void> =>
    askField(session, written, { parent, rows: instance ? [instance] : [] });
  return new Watch(parent.watch, needsConsent(written) ? consent : undefined);
}

/** Call it before rows are connected to these parents, taken from them or deleted. */
export async function beforeConnecting(
  session: Session,
  written: WrittenRelation,
  changes: readonly RelatedChange[],
): Promise<void> {
  const { target } = written.relation;
  // A permission may look at any column, and the rows may have been read before the transaction or only by their key.
  const all = written.rule ? changes.flatMap(({ rows }) => rows) : [];
  const stored = all.length ? await session.database.findByKeys(target, target.key, all) : [];
  const byKey = new Map(stored.map((row) => [keyOf(row, target.key), row]));
  for (const { parent, rows } of changes) {
    await askField(session, written, {
      parent,
      rows: rows.flatMap((row) => toList<ColumnValues>(byKey.get(keyOf(row, target.key)))),
    });
    await parent.watch.beforeChange();
  }
}

/**
 * The changes in which parents gain or lose rows. Where the field writes shared rows as objects, its permissions are
 * about writing them, and so are not asked for a row that is only connected.
 */
export function relatedChanges(
  written: WrittenRelation,
  differences: readonly Difference[],
): RelatedChange[] {
  const { side } = written.relation;
  const isAboutWriting = side !== 'reverse' && writesNested(written);
  const asksOfRemoved = !isAboutWriting || side === 'manyToMany' || written.write === 'owned';
  return differences
    .filter(({ added, removed }) => added.length || removed.length)
    .map(({ sent, added, removed }) => ({
      parent: sent.parent,
      rows: [...(isAboutWriting ? [] : added), ...(asksOfRemoved ? removed : [])],
    }));
}
