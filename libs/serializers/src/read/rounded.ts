import { Decimal } from '@prisma/client/runtime/client';
import { cached } from '../common/cache.js';
import { isList } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { keyOf } from '../database/keys.js';
import type { Load } from '../plan/load.js';
import { columnOf } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { copyOf } from './copy.js';

// Under `relationJoins` Prisma sends related rows as JSON, and reads a decimal in them as a float. Our own queries opt
// out of joins. The related rows that the app has loaded may have lost digits, which are restored here.

/** Every decimal of up to this many digits comes back from a float as it was. */
const FLOAT_DIGITS = 15;

const wideColumns = new WeakMap<Load, readonly string[]>();
const exactRows = new WeakSet<Row>();

/** The columns of a load that hold more digits than a float does. */
export function wideDecimals(load: Load): readonly string[] {
  return cached(wideColumns, load, () =>
    load.columns.filter((name) => {
      const { type, native } = columnOf(load.model, name);
      return type === 'Decimal' && Number(native?.[1] ?? Infinity) > FLOAT_DIGITS;
    }),
  );
}

/** The columns of a load that a join on this request's client would round. */
function roundedColumns(session: Session, load: Load): readonly string[] {
  const wide = wideDecimals(load);
  return wide.length && session.runtime.hasDatabase && session.database.joinsRelations(load.model)
    ? wide
    : [];
}

/** Remembers that we read these rows ourselves, so that serializing them later does not read them again. */
export function noteExact(session: Session, load: Load, rows: readonly Row[]): void {
  if (roundedColumns(session, load).length) for (const row of rows) exactRows.add(row);
}

/** Whether a related row may have lost digits, and has the key by which to read them. */
export function mayBeRounded(session: Session, load: Load, row: Row): boolean {
  return (
    roundedColumns(session, load).length > 0 &&
    !exactRows.has(row) &&
    keyOf(row, load.model.key) !== undefined
  );
}

/** A value that the app has changed stays. Only one that is the stored value as a float gives way to it. */
function unrounded(given: unknown, stored: unknown): unknown {
  if (isList(given) && isList(stored)) return given.map((item, index) => unrounded(item, stored[index]));
  const isRounded = Decimal.isDecimal(given) && Decimal.isDecimal(stored) && given.equals(stored.toNumber());
  return isRounded ? stored : given;
}

/** Gives the related rows with every digit, in the same order. Those that may have lost some are copied. */
export async function restoreDigits(
  session: Session,
  load: Load,
  rows: readonly Row[],
): Promise<readonly Row[]> {
  const doubtful = rows.filter((row) => mayBeRounded(session, load, row));
  if (!doubtful.length) return rows;
  const { model } = load;
  const columns = roundedColumns(session, load);
  const found = await session.database.findByKeys(model, model.key, doubtful, {
    select: selectOf([...model.key, ...columns]),
  });
  const byKey = new Map(found.map((row) => [keyOf(row, model.key), row]));
  return rows.map((row) => {
    const stored = byKey.get(keyOf(row, model.key));
    if (!stored) return row;
    const copy = copyOf(row);
    for (const name of columns) copy[name] = unrounded(row[name], stored[name]);
    return copy;
  });
}
