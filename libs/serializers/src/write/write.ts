import {
  errorTree,
  NON_FIELD_ERRORS,
  type Path,
  placeErrors,
  Refusal,
  ValidationError,
} from '../common/errors.js';
import type { FieldMessages, Message } from '../common/messages.js';
import { type Row, sameSet } from '../common/objects.js';
import { selectOf } from '../database/database.js';
import { FAULT_MESSAGES, faultColumns, faultOf } from '../database/faults.js';
import { type Condition, keyOf } from '../database/keys.js';
import { columnsOf, type Plan } from '../plan/plan.js';
import type { Model } from '../schema/model.js';
import type { Session } from '../session/session.js';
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
export class Conflict extends Placed {}

export function conflict(
  session: Session,
  path: Path,
  message: Message,
  overrides?: FieldMessages,
): Conflict {
  return new Conflict(errorTree([{ path, detail: session.say(message, overrides) }]));
}

/** Puts what the database refused at the field that caused it, in the words that validation would have used. */
export function explainFault(session: Session, plan: Plan, model: Model, path: Path, error: unknown): never {
  const fault = faultOf(error);
  const key = fault && FAULT_MESSAGES[fault.kind];
  if (!fault || !key) throw error;
  const columns = faultColumns(fault, model) ?? [];
  const rule =
    fault.kind === 'unique'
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
  const kind = faultOf(error)?.kind;
  const key = kind && FAULT_MESSAGES[kind === 'missing' ? 'reference' : kind];
  throw key ? Object.assign(conflict(session, path, { key }), { cause: error }) : error;
}

/** Deleting fails on a foreign key only because other rows hold on to the one deleted. */
export function explainDeleteFault(error: unknown): never {
  throw faultOf(error)?.kind === 'reference' ? new Refusal(409, 'protected', undefined, error) : error;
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
    if (present.length > inside.length) throw new Refusal(403, 'out_of_scope');
  };
  const unit = database.transactions.current;
  if (unit?.transaction === 'ours') unit.beforeCommit.push(check);
  else await check();
}
