import { uniqueMessage } from '../changes/uniqueness.js';
import {
  BuiltInError,
  errorTree,
  NON_FIELD_ERRORS,
  type Path,
  placeErrors,
  ValidationError,
} from '../common/errors.js';
import { sameSet } from '../common/lists.js';
import type { Message } from '../common/messages.js';
import { must } from '../common/type-checks.js';
import { blamedColumns, databaseErrorOf, INPUT_MESSAGES } from '../database/errors.js';
import { columnsOf, type Field, type Plan } from '../plan/plan.js';
import type { Session } from '../session/session.js';

/** An error whose paths start at the root of the input already, so that no outer write moves it again. */
class PlacedValidationError extends ValidationError {}

/** Refuses input that was valid when it was checked. The usual cause is another request that came in between. */
export class SaveError extends PlacedValidationError {}

/** A `SaveError` with one message. */
export function saveError(session: Session, path: Path, message: Message, field?: Field): SaveError {
  return new SaveError(errorTree([{ path, detail: session.say(message, field?.options.errorMessages) }]));
}

/** Moves the errors that the app's code threw for one row to that row's place in the input. */
export function rethrowAt(path: Path, error: unknown): never {
  if (!(error instanceof ValidationError) || error instanceof PlacedValidationError || !path.length)
    throw error;
  const errors = placeErrors(error.detail, error.code).map(({ path: inner, detail }) => ({
    path: [...path, ...(inner.length ? inner : [NON_FIELD_ERRORS])],
    detail,
  }));
  throw new PlacedValidationError(errorTree(errors));
}

/** Puts what the database refused of a row at the field that caused it, in the words that validation would have used. */
export function rethrowAtField(session: Session, plan: Plan, path: Path, error: unknown): never {
  const refusal = databaseErrorOf(error);
  const key = refusal && INPUT_MESSAGES[refusal.kind];
  if (!refusal || !key) throw error;
  const model = must(plan.model);
  const columns = blamedColumns(refusal, model) ?? [];
  const [unknown] = refusal.kind === 'null' && !columns.length ? (refusal.columns ?? []) : [];
  if (unknown)
    session.runtime.report.note(
      `${plan.name}: the database wants a value for '${unknown}', which ${model.name} does not have. If the column is new, put it in the schema and run \`prisma generate\`.`,
    );
  const rule =
    refusal.kind === 'unique' ? plan.uniques.find((each) => sameSet(each.columns, columns)) : undefined;
  const field = columns.length
    ? plan.fields.find((each) => each.writable && !each.hidden && sameSet(columnsOf(each), columns))
    : undefined;
  const message = rule ? uniqueMessage(model, rule) : { key };
  throw Object.assign(saveError(session, [...path, field?.wire ?? NON_FIELD_ERRORS], message, field), {
    cause: error,
  });
}

/** The same for connecting rows to a parent. The parent is locked by then, so a row that is missing is one of the others. */
export function rethrowAtRelation(session: Session, path: Path, error: unknown): never {
  const kind = databaseErrorOf(error)?.kind;
  const key = kind && INPUT_MESSAGES[kind === 'missing' ? 'reference' : kind];
  throw key ? Object.assign(saveError(session, path, { key }), { cause: error }) : error;
}

/** A delete fails on a foreign key only because other rows still refer to the row, which is a 409. */
export function rethrowAsProtected(error: unknown): never {
  throw databaseErrorOf(error)?.kind === 'reference'
    ? new BuiltInError(409, 'protected', undefined, error)
    : error;
}
