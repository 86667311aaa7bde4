import { nestUnder, valueAt } from '../common/properties.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { allOf, type Condition } from '../database/conditions.js';
import { uniqueWhere } from '../database/keys.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { SCAN_SIZE } from './criterion.js';
import { orderBy, type OrderTerm, relationNames } from './ordering.js';

/** Where to go on from in a list, and how far. */
export interface Seek {
  readonly model: Model;
  readonly where: Condition | undefined;
  readonly terms: readonly OrderTerm[];
  /** The position: a value for each term. */
  readonly values: readonly unknown[];
  /** The key of the row that the position came from, which may be gone. */
  readonly key: Row;
  readonly reverse: boolean;
  readonly inclusive: boolean;
  /** How many of the rows after the position are wanted. */
  readonly take: number | undefined;
}

/** Whether Prisma's `cursor` goes on in the order of the terms. MySQL sorts an enum by its place, and compares it as text. */
export function canUseCursor({ model, terms }: Seek): boolean {
  return model.provider !== 'mysql' || terms.every(({ column }) => column.type !== 'Enum');
}

/**
 * The next values of a `Bytes` term after the position's, among the rows that meet `conditions`. Prisma can sort bytes
 * but has no `gt` for them, so they are read in order: from the position's row, or from the start if that is gone.
 */
export async function laterBytes(
  session: Session,
  seek: Seek,
  index: number,
  conditions: readonly Condition[],
): Promise<Uint8Array[]> {
  const { model, reverse, take = Infinity } = seek;
  const term = must(seek.terms[index]);
  const position = seek.values[index] as Uint8Array;
  const path = relationNames(term);
  const read = async (args: Row): Promise<Uint8Array[]> => {
    const rows = await session.database.findMany(model, {
      where: allOf(seek.where, ...conditions),
      select: nestUnder(
        path.flatMap((name) => [name, 'select']),
        { [term.column.name]: true },
      ),
      orderBy: orderBy(seek.terms.slice(index), reverse),
      ...args,
    });
    return rows.map((row) => valueAt(row, [...path, term.column.name]) as Uint8Array);
  };
  const isLater = (value: Uint8Array): boolean =>
    Buffer.compare(value, position) === (term.descending === reverse ? 1 : -1);

  // The row comes first itself, unless it is gone or has changed. Those that share its value are not later.
  const near = canUseCursor(seek)
    ? await read({ cursor: uniqueWhere(model, seek.key), take: Math.min(take + 1, SCAN_SIZE) })
    : [];
  if (near[0] && !Buffer.compare(near[0], position)) return near.filter(isLater);
  const later: Uint8Array[] = [];
  for (let skip = 0; later.length < take; skip += SCAN_SIZE) {
    const values = await read({ skip, take: SCAN_SIZE });
    later.push(...values.filter(isLater));
    if (values.length < SCAN_SIZE) break;
  }
  return later.slice(0, take);
}
