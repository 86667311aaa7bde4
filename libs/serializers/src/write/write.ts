import {
  BuiltInError,
  errorTree,
  NON_FIELD_ERRORS,
  type Path,
  placeErrors,
  ValidationError,
} from '../common/errors.js';
import { sameSet, toList } from '../common/lists.js';
import type { FieldMessages, Message } from '../common/messages.js';
import { isList } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { Condition } from '../database/conditions.js';
import { selectOf } from '../database/database.js';
import { blamedColumns, databaseErrorOf, INPUT_MESSAGES } from '../database/errors.js';
import { keyOf } from '../database/keys.js';
import { columnsOf, type Plan } from '../plan/plan.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
import { splitData } from './columns.js';
import { uniqueMessage } from './uniqueness.js';

/** One row to save. */
export interface Write {
  readonly data: Row;
  readonly instance: Row | undefined;
  /** Columns that win over the data: the parent's key, or the caller's `extra`. */
  readonly fixed?: Row | undefined;
  /** Where its errors go. */
  readonly path: Path;
  /** Whether `instance` was read inside this transaction, so that what it already holds need not be written. */
  readonly fresh?: boolean;
  /** Stand-in values that the stored row holds for now, so that another can take its own. */
  readonly parked?: Row | undefined;
}

export type SaveAll = (plan: Plan, writes: readonly Write[]) => Promise<Row[]>;

/** Errors whose paths start at the root of the input. */
class Placed extends ValidationError {}

/** Moves the errors that the app's code threw for one row to that row's place in the input. */
export function rethrowAt(path: Path, error: unknown): never {
  if (!(error instanceof ValidationError) || error instanceof Placed || !path.length) throw error;
  const errors = placeErrors(error.detail, error.code).map(({ path: inner, detail }) => ({
    path: [...path, ...(inner.length ? inner : [NON_FIELD_ERRORS])],
    detail,
  }));
  throw new Placed(errorTree(errors));
}

/** Input that was valid when it was checked, and that the database then refused. */
export class SaveError extends Placed {}

export function conflict(
  session: Session,
  path: Path,
  message: Message,
  overrides?: FieldMessages,
): SaveError {
  return new SaveError(errorTree([{ path, detail: session.say(message, overrides) }]));
}

/** Puts what the database refused at the field that caused it, in the words that validation would have used. */
export function explainFault(session: Session, plan: Plan, model: Model, path: Path, error: unknown): never {
  const known = databaseErrorOf(error);
  const key = known && INPUT_MESSAGES[known.kind];
  if (!known || !key) throw error;
  const columns = blamedColumns(known, model) ?? [];
  const rule =
    known.kind === 'unique'
      ? plan.uniques.find((candidate) => sameSet(candidate.columns, columns))
      : undefined;
  const field = columns.length
    ? plan.fields.find((other) => other.writable && !other.hidden && sameSet(columnsOf(other), columns))
    : undefined;
  const message = rule ? uniqueMessage(model, rule) : { key };
  throw Object.assign(
    conflict(session, [...path, field?.wire ?? NON_FIELD_ERRORS], message, field?.options.errorMessages),
    { cause: error },
  );
}

/** The same for linking. The parent is locked by then, so a row that is missing is one of the others. */
export function explainLinkFault(session: Session, path: Path, error: unknown): never {
  const kind = databaseErrorOf(error)?.kind;
  const key = kind && INPUT_MESSAGES[kind === 'missing' ? 'reference' : kind];
  throw key ? Object.assign(conflict(session, path, { key }), { cause: error }) : error;
}

/** Deleting fails on a foreign key only because other rows hold on to the one deleted. */
export function explainDeleteFault(error: unknown): never {
  throw databaseErrorOf(error)?.kind === 'reference'
    ? new BuiltInError(409, 'protected', undefined, error)
    : error;
}

/**
 * Undoes the write unless the rows still match `where`. That is asked as late as can be, since
 * a scope may rest on rows that a later step of the same transaction makes.
 */
export async function keepInScope(
  session: Session,
  model: Model,
  rows: readonly Row[],
  where: Condition | undefined,
): Promise<void> {
  if (!where || !rows.length) return;
  const { database } = session;
  const check = async (): Promise<void> => {
    const select = selectOf(model.key);
    const inside = await database.findByKeys(model, model.key, rows, { select, where });
    if (inside.length === new Set(rows.map((row) => keyOf(row, model.key))).size) return;
    // A row that a later step deleted has left no scope.
    const present = await database.findByKeys(model, model.key, rows, { select });
    if (present.length > inside.length) throw new BuiltInError(403, 'out_of_scope');
  };
  const unit = database.transactions.current;
  if (unit?.transaction === 'ours') unit.beforeCommit.push(check);
  else await check();
}

/** The writes for some data, with the caller's `extra` over each. */
export function writesOf(
  session: Session,
  plan: Plan,
  data: unknown,
  instances: readonly (Row | undefined)[],
  extra: Row | undefined,
): Write[] {
  const fixed = extra && splitData(plan, extra, session.ctx).values;
  return toList<Row>(data as Row | Row[]).map((item, index) => ({
    data: extra ? { ...item, ...extra } : item,
    instance: instances[index],
    fixed,
    path: isList(data) ? [index] : [],
  }));
}
