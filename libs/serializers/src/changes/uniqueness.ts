import { cached } from '../common/cache.js';
import type { Message } from '../common/messages.js';
import { must } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { keyOf } from '../database/keys.js';
import { rowId, substituteKeys } from '../database/row-identity.js';
import { toText } from '../fields/wire.js';
import type { UniqueRule } from '../plan/plan.js';
import { columnOf, type Model } from '../schema/model.js';
import type { Session } from '../session/session.js';

/** A row as a write would leave it. */
export interface Candidate {
  /** The columns that the write sets. The key of a parent that is not saved yet is there, and is undefined. */
  readonly values: ColumnValues;
  /** The stored row, if the write updates one. */
  readonly instance: ColumnValues | undefined;
  /** Stands for the parent's key until there is one, so that the children of two new parents do not collide. */
  readonly owner?: unknown;
}

/** The unique values that the items of one input have taken, by model and columns. */
export type Claims = Map<string, Set<unknown>>;

/** What else the same write does. */
interface Surroundings {
  readonly claims: Claims;
  /** The rows that it deletes or detaches, whose values are then free. */
  readonly leaving?: (() => Promise<readonly ColumnValues[]>) | undefined;
}

/** What a client is told of a rule that its input breaks. */
export function uniqueMessage(model: Model, rule: UniqueRule): Message {
  if (rule.message) return { message: rule.message, code: 'unique' };
  const params = { model: model.name, fields: rule.names.join(', ') };
  return { key: rule.field ? 'unique' : 'unique.together', params };
}

/** What some columns will hold: the value that the write sets, or else the stored one, or else the schema's default. */
export function valuesAfterWrite(
  model: Model,
  columns: readonly string[],
  { values, instance }: Candidate,
): ColumnValues {
  const unsent = (name: string): unknown =>
    (instance ? instance[name] : columnOf(model, name).default) ?? null;
  const after: ColumnValues = {};
  for (const name of columns) after[name] = name in values ? values[name] : unsent(name);
  return after;
}

/** The candidates that would break a rule. A null in any of its columns never does, as in the database. */
export async function findCollisions<T extends Candidate>(
  session: Session,
  model: Model,
  { columns, key: constraint }: UniqueRule,
  candidates: readonly T[],
  { claims, leaving }: Surroundings,
): Promise<T[]> {
  const idOf = (row: ColumnValues): unknown => rowId(model, row);
  const claimed = cached(claims, `${model.name} ${columns.join()}`, () => new Set());
  const colliding: T[] = [];
  // The stored rows that give up the value which they have now.
  const moving = new Set<unknown>();
  const toLookUp = new Map<T, ColumnValues>();
  for (const candidate of candidates) {
    if (session.shouldPause) await session.pause();
    const tuple = valuesAfterWrite(model, columns, candidate);
    const known = columns.filter((name) => tuple[name] !== undefined);
    const key = keyOf(tuple, known);
    const { instance, owner } = candidate;
    if (instance && known.length === columns.length && key === keyOf(instance, columns)) continue;
    if (instance) moving.add(idOf(instance));
    if (key === undefined) continue;
    // Under a new parent, a value clashes only with those of the same parent's other children.
    const claim = known.length === columns.length ? key : toText([owner, key]);
    if (claimed.has(claim)) colliding.push(candidate);
    else if (known.length === columns.length) toLookUp.set(candidate, tuple);
    claimed.add(claim);
  }
  if (!toLookUp.size) return colliding;
  // Rows out of scope count too, since the database's constraint would refuse a clash with them.
  const tuples = [...toLookUp.values()];
  const rowsOf = await session.database.matchByKeys(model, columns, tuples, {
    select: selectOf([...model.key, ...substituteKeys(model).flat(), ...columns]),
    // Without a constraint, nothing keeps a deleted row's values from being used again.
    where: constraint ? undefined : session.runtime.softDelete.liveWhere(model),
  });
  if (!tuples.some((tuple) => rowsOf(tuple).length)) return colliding;
  for (const row of (await leaving?.()) ?? []) moving.add(idOf(row));

  const taken = [...toLookUp.keys()].filter((candidate) =>
    rowsOf(must(toLookUp.get(candidate))).some((row) => !moving.has(idOf(row))),
  );
  return [...colliding, ...taken];
}
