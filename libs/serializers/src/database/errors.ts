import { BuiltInError } from '../common/errors.js';
import type { MessageKey } from '../common/messages.en.js';
import { own } from '../common/properties.js';
import { isRecord } from '../common/type-checks.js';
import { columnOf, type Model } from '../schema/model.js';

type DatabaseErrorKind =
  | 'unique'
  | 'reference'
  | 'length'
  | 'range'
  | 'null'
  | 'check'
  | 'value'
  | 'missing'
  | 'binds'
  | 'busy'
  | 'expired'
  | 'offline';

/** Why the database refused, in terms that do not depend on the driver. */
interface DatabaseError {
  readonly kind: DatabaseErrorKind;
  /** Columns as the database names them, or else an index or a constraint. */
  readonly columns?: readonly string[] | undefined;
  readonly index?: string | undefined;
}

interface DriverCause {
  readonly kind?: string;
  readonly originalCode?: string;
  readonly originalMessage?: string;
  readonly column?: string;
  readonly constraint?: { readonly fields?: readonly string[]; readonly index?: string };
}

const table = (kinds: Partial<Record<DatabaseErrorKind, string>>): Record<string, DatabaseErrorKind> =>
  Object.fromEntries(
    Object.entries(kinds).flatMap(([kind, codes]) =>
      codes.split(' ').map((code) => [code, kind as DatabaseErrorKind]),
    ),
  );

/** Prisma's codes, its drivers' kinds, and Node's codes for a socket. */
const BY_NAME = table({
  unique: 'P2002 UniqueConstraintViolation',
  reference: 'P2003 P2014 P2018 ForeignKeyConstraintViolation RestrictViolation',
  length: 'P2000 LengthMismatch',
  range: 'P2020 P2033 ValueOutOfRange',
  null: 'P2011 NullConstraintViolation',
  check: 'P2004',
  value: 'P2007 InvalidInputValue',
  missing: 'P2025',
  binds: 'P2029',
  busy: 'P2034 TransactionWriteConflict',
  offline:
    'P1001 P1002 P1008 P1017 P2024 P2028 P2037 DatabaseNotReachable ConnectionClosed SocketTimeout TooManyConnections ' +
    'ECONNREFUSED ECONNRESET EPIPE ETIMEDOUT',
});

/** What the drivers pass on unexplained: PostgreSQL's states, MySQL's numbers and SQLite's codes. */
const BY_STATE = table({
  check: '23514 23P01 P0001 3819 4025 1644 275 SQLITE_CONSTRAINT_CHECK',
  reference: '787',
  range: '1264 1292 1690',
  value: '1265 1366 3140 3988',
  length: '54000 1118 1153',
  busy: '40P01 55P03 1205 1020 5 6 261 262 517 SQLITE_BUSY SQLITE_BUSY_SNAPSHOT SQLITE_LOCKED',
  offline: '57P01 57P02 57P03 57014 25P03 1053 1927 45009 45013 45028',
});

const CONNECTION_LOST =
  /^(?:Connection terminated|Client has encountered a connection error|timeout exceeded when trying to connect)/;

export function databaseErrorOf(error: unknown): DatabaseError | undefined {
  if (!isRecord(error)) return undefined;
  // libsql's adapter passes on a failed commit as it is.
  if (error.name === 'LibsqlError') {
    const kind = own(BY_STATE, String(error.rawCode));
    return kind && { kind };
  }
  const wrapped = isRecord(error.meta)
    ? error.meta.driverAdapterError
    : error.name === 'DriverAdapterError' && error;
  // The app's own errors may carry a code such as ECONNRESET too.
  const fromPrisma = 'clientVersion' in error || isRecord(wrapped);
  if (!fromPrisma) return CONNECTION_LOST.test(String(error.message)) ? { kind: 'offline' } : undefined;
  if (error.code === 'P2028' && isRecord(error.meta) && 'timeout' in error.meta) return { kind: 'expired' };
  const cause = (isRecord(wrapped) && isRecord(wrapped.cause) ? wrapped.cause : {}) as DriverCause;
  const state = cause.originalCode ?? '';
  // SQLite has one code for a trigger that raises and for ON DELETE RESTRICT.
  const raised =
    /^(?:1811|SQLITE_CONSTRAINT_TRIGGER)$/.test(state) && !cause.originalMessage?.includes('FOREIGN KEY');
  const kind =
    (raised ? 'check' : own(BY_STATE, state)) ??
    own(BY_NAME, cause.kind ?? '') ??
    own(BY_NAME, String(error.code)) ??
    (cause.kind === 'postgres'
      ? own<DatabaseErrorKind>({ 22: 'value', '08': 'offline' }, state.slice(0, 2))
      : undefined) ??
    (CONNECTION_LOST.test(String(error.message).trim().split('\n').at(-1) ?? '') ? 'offline' : undefined);
  const column =
    cause.column ?? /for column (?:\S*\.)?['`]([^'`]+)['`]/.exec(cause.originalMessage ?? '')?.[1];
  return (
    kind && {
      kind,
      columns: cause.constraint?.fields ?? (column ? [column] : undefined),
      index: cause.constraint?.index,
    }
  );
}

/** The model's columns that a database error concerns, by their names in the schema. */
export function blamedColumns(
  { columns, index }: DatabaseError,
  model: Model,
): readonly string[] | undefined {
  const dbName = (name: string): string => columnOf(model, name).dbName ?? name;
  if (columns) {
    const found = columns.map(
      (column) => model.columns.find(({ name }) => dbName(name) === column.replace(/["`]/g, ''))?.name,
    );
    return found.every((name) => name !== undefined) ? found : undefined;
  }
  // Prisma's default names, which it cuts to the database's limit before it adds the ending.
  const isNamed = (names: readonly string[], ending: string): boolean => {
    const stem = [model.dbName, ...names.map(dbName)].join('_');
    return (
      index === stem + ending ||
      (!!index &&
        index.length >= 63 &&
        index.endsWith(ending) &&
        stem.startsWith(index.slice(0, -ending.length)))
    );
  };
  const key = model.uniqueIndexes.find((unique) =>
    unique.primary
      ? index === 'PRIMARY' || index === unique.dbName || isNamed([], '_pkey')
      : index === unique.dbName || isNamed(unique.columns, '_key'),
  );
  return index === undefined
    ? undefined
    : (key?.columns ?? model.relations.find(({ fields }) => fields && isNamed(fields, '_fkey'))?.fields);
}

/** What a client is told of the database errors that its input can cause. None of it comes from the database's text. */
export const INPUT_MESSAGES: Readonly<Partial<Record<DatabaseErrorKind, MessageKey>>> = {
  unique: 'unique.stored',
  reference: 'does_not_exist.stored',
  length: 'max_length.stored',
  range: 'overflow',
  null: 'required',
  check: 'invalid.check',
  value: 'invalid.stored',
};

/** The answer to a database error that no field can be blamed for. */
export function apiErrorFor({ kind }: DatabaseError, cause: unknown): BuiltInError {
  if (kind === 'missing') return new BuiltInError(404, 'not_found', undefined, cause);
  if (kind === 'binds') return new BuiltInError(400, 'too_many_values.query', undefined, cause);
  const key = INPUT_MESSAGES[kind];
  return new BuiltInError(key ? 400 : 503, key ?? 'unavailable', undefined, cause);
}
