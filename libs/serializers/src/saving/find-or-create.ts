import { childIdentity } from '../changes/children.js';
import { asRow, slugColumnOf, type WrittenRelation } from '../changes/written-relation.js';
import { quote } from '../common/messages.js';
import { isRecord, must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { databaseErrorOf } from '../database/errors.js';
import { keyOf } from '../database/keys.js';
import { toText } from '../fields/wire.js';
import type { Session } from '../session/session.js';
import { askBeforeCreating } from './consent.js';
import { SaveError, saveError } from './errors.js';
import type { SentRelation } from './sent-relations.js';

// Two requests may name the same new row at once. The unique index makes the second wait for the first and then
// refuses it, so it looks again and finds the row.

/** How often a request looks again. One that names many new rows can lose to several others in turn. */
const LOOKS = 5;

/** Whether another request could create a row that this field is about to. On SQLite only one writes at a time. */
export const mayHaveRivals = (written: WrittenRelation): boolean =>
  !!written.options.allowCreate &&
  written.relation.model.provider !== 'sqlite' &&
  childIdentity(written).natural;

/** Runs work that finds rows and creates those that are missing, again if another request has created one meanwhile. */
export async function despiteRivals<T>(session: Session, work: () => Promise<T>): Promise<T> {
  for (let look = 1; ; look++) {
    try {
      return await session.database.transactions.write(work);
    } catch (error) {
      const isClash = error instanceof SaveError && databaseErrorOf(error.cause)?.kind === 'unique';
      if (!isClash || look === LOOKS) throw error;
    }
  }
}

/** For each parent, the rows that its slugs name, after creating those that do not exist. */
export async function findOrCreateBySlug(
  session: Session,
  written: WrittenRelation,
  sent: readonly SentRelation[],
): Promise<ColumnValues[][]> {
  const { database } = session;
  const { relation, options, wire } = written;
  const { target } = relation;
  const slug = must(slugColumnOf(written));
  // The app's own code may give a row by its key.
  const hasSlug = (item: unknown): item is ColumnValues => isRecord(item) && item[slug] !== undefined;
  const named = sent.flatMap(({ items }) => items.filter(hasSlug).map((item) => ({ [slug]: item[slug] })));
  // Requests that create their rows in one order cannot wait for each other in a circle.
  const wanted = [...new Map(named.map((row) => [keyOf(row, [slug]), row])).values()].sort((a, b) =>
    toText(a[slug]) < toText(b[slug]) ? -1 : 1,
  );
  const where = await session.scopeWhere(target, options.where);
  const find = () => database.matchByKeys(target, [slug], wanted, { where });
  let rowsOf = await find();
  const missing = wanted.filter((row) => !rowsOf(row).length);
  if (missing.length) {
    await askBeforeCreating(session, written);
    // A rival may have the batch refused, and an extension must not see its rows a second time.
    const goAlone = database.intercepts(target, 'createManyAndReturn');
    if (goAlone || !(await database.batches.tryCreate(target, missing, 'key')))
      for (const row of missing) await database.batches.attempt(async () => database.create(target, row));
    rowsOf = await find();
  }
  return sent.map(({ parent, items }) =>
    items.map((item) => {
      if (!hasSlug(item)) return asRow(item, target.key, relation);
      const [row] = rowsOf({ [slug]: item[slug] });
      if (row) return row;
      // The slug belongs to a row out of scope, or a new row would not be in scope.
      const params = { model: target.name, input: quote(item[slug]) };
      throw saveError(session, [...parent.path, wire], { key: 'does_not_exist', params });
    }),
  );
}
