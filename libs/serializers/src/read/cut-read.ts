import type { Row } from '../common/types.js';
import type { Condition } from '../database/conditions.js';
import { uniqueWhere } from '../database/keys.js';
import { columnOf, type Model, type Relation } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { noteLinks } from './list-sizes.js';
import { STEP_ROWS } from './slices.js';

const isScalar = (value: unknown): boolean => ['string', 'number', 'bigint'].includes(typeof value);

/** The `where` of a `findUnique` for these values, if they are a unique key. */
export function uniqueWhereOf(model: Model, values: Row): Row | undefined {
  const names = Object.keys(values);
  if (!names.every((name) => model.fields.get(name)?.kind === 'column' && isScalar(values[name])))
    return undefined;
  // MySQL may refuse text for its charset, and only another kind of `where` can then be mended.
  if (model.provider === 'mysql' && names.some((name) => columnOf(model, name).type === 'String'))
    return undefined;
  if (names.join() === model.key.join()) return uniqueWhere(model, values);
  return names.length === 1 && model.uniques.some(({ columns }) => columns.join() === names[0])
    ? values
    : undefined;
}

/**
 * Reads one row with its many-to-many `lists`, each of which the database cuts short. If one is longer than a statement
 * should read, it notes that and gives nothing, and the caller reads again in steps.
 */
export async function readUnlessLong(
  { database, runtime }: Session,
  model: Model,
  where: Condition,
  select: Row,
  lists: readonly Relation[],
): Promise<Row[] | undefined> {
  const cut = lists.map(({ name }) => [name, { ...(select[name] as Row), take: STEP_ROWS + 1 }] as const);
  const row = await database.findUnique(model, where, { ...select, ...Object.fromEntries(cut) });
  if (!row) return [];
  const long = lists.filter(({ name }) => (row[name] as Row[]).length > STEP_ROWS);
  for (const relation of long) noteLinks(runtime, relation, Infinity);
  return long.length ? undefined : [row];
}
