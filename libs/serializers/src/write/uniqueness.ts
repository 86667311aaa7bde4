import { cached } from '../common/cache.js';
import type { Message } from '../common/messages.js';
import { must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/database.js';
import { keyOf, matcher } from '../database/keys.js';
import type { UniqueRule } from '../plan/plan.js';
import { columnOf, type Model } from '../schema/model.js';
import type { Session } from '../session/session.js';

/** A row as a write would leave it. */
export interface Candidate {
  /** The columns that the write sets. One that is there but undefined waits for a parent that is not saved yet. */
  readonly values: Row;
  readonly instance: Row | undefined;
  /** Tells such parents apart. */
  readonly owner?: unknown;
}

interface Surroundings {
  /** The values that earlier items of the same input have taken. */
  readonly claims: Map<string, Set<unknown>>;
  /** The rows that the same write takes out of the way. */
  readonly leaving?: (() => Promise<readonly Row[]>) | undefined;
}

export function uniqueMessage(model: Model, rule: UniqueRule): Message {
  if (rule.message) return { message: rule.message, code: 'unique' };
  const params = { model: model.name, fields: rule.names.join(', ') };
  return { key: rule.field ? 'unique' : 'unique.together', params };
}

/** The rule's columns after the write: from the input, or else the stored row, or else the schema's default. */
export function tupleOf(model: Model, columns: readonly string[], { values, instance }: Candidate): Row {
  const unsent = (name: string): unknown =>
    (instance ? instance[name] : columnOf(model, name).default) ?? null;
  return Object.fromEntries(columns.map((name) => [name, name in values ? values[name] : unsent(name)]));
}

/** The candidates that would break a rule. A null in any of its columns never does, as in the database. */
export async function findCollisions<T extends Candidate>(
  session: Session,
  model: Model,
  { columns }: UniqueRule,
  candidates: readonly T[],
  { claims, leaving }: Surroundings,
): Promise<T[]> {
  const idOf = (row: Row): unknown => keyOf(row, model.key);
  const claimed = cached(claims, `${model.name} ${columns.join()}`, () => new Set());
  const colliding: T[] = [];
  const moving = new Set<unknown>();
  const open = new Map<T, Row>();
  for (const candidate of candidates) {
    const tuple = tupleOf(model, columns, candidate);
    const known = columns.filter((name) => tuple[name] !== undefined);
    const key = keyOf(tuple, known);
    const { instance, owner } = candidate;
    if (instance && known.length === columns.length && key === keyOf(instance, columns)) continue;
    if (instance) moving.add(idOf(instance));
    if (key === undefined) continue;
    const claim =
      known.length === columns.length ? key : JSON.stringify([owner, keyOf({ key }, ['key', 'key'])]);
    if (claimed.has(claim)) colliding.push(candidate);
    else if (known.length === columns.length) open.set(candidate, tuple);
    claimed.add(claim);
  }
  if (!open.size) return colliding;
  // Not within scope: the database's constraint is not, either.
  const tuples = [...open.values()];
  const rows = await session.database.findByKeys(model, columns, tuples, {
    select: selectOf([...model.key, ...columns]),
  });
  if (!rows.length) return colliding;
  for (const row of (await leaving?.()) ?? []) moving.add(idOf(row));
  const match = matcher(rows, columns, tuples);
  const taken = [...open.keys()].filter((candidate) =>
    match(must(open.get(candidate))).some((row) => !moving.has(idOf(row))),
  );
  return [...colliding, ...taken];
}
