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
  /** Text that the column's character set cannot hold was compared with it. */
  | 'charset'
  /** A value was given for a column that only the database may fill. */
  | 'generated'
  /** Row-level security, the check option of a view, or a missing privilege. */
  | 'forbidden'
  /** The statement cannot be run on this kind of table. */
  | 'unsupported'
  | 'missing'
  /** The statement holds too many values. */
  | 'binds'
  /** A deadlock or a lock that was not granted. Another attempt may well succeed. */
  | 'busy'
  /** The transaction ran out of time. */
  | 'expired'
  /** The database is out of reach, read-only, out of time or out of room. */
  | 'offline';

/** Ends an attempt at a write that has learnt how the next one can succeed. It counts as `busy`. */
export class TryAgain extends Error {}

/** Ends a transaction that has run past `transactionTime`. It counts as `expired`. */
export class TimeIsUp extends Error {}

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

/** PostgreSQL's SQLSTATE codes, and their classes of two characters. */
const POSTGRESQL = table({
  check: '23000 23514 23P01 27000 40002 P0001 P0002 P0003 P0004',
  value: '22',
  length: '54000',
  generated: '428C9',
  forbidden: '42501 44000',
  unsupported: '0A000 42809',
  binds: '54001 54023',
  busy: '40000 40P01 55P03 55006',
  // A sequence that has run out (2200H) is no fault of the input.
  offline: '08 53 57 58 72 2200H 25006 25P03 25P04 28000 28P01 3D000 40003',
});

/** The error numbers of MySQL and MariaDB, and from 45000 those of their driver. */
const MYSQL = table({
  unique: '1022 1169 1586 1859',
  reference: '1216 1217',
  check: '1526 1643 1644 3819 4025',
  range: '1264 1292 1441 1690',
  value: '1265 1300 1365 1366 1367 1411 1416 1977 3140 3141 3157 3854 3988 4035 4036 4037 4038 4039 4040',
  length: '1118 1153 1301',
  generated: '1906 3105',
  forbidden: '1142 1143 1227 1369 1370',
  binds: '1390',
  busy: '1020 1205 1689 3058 3101 3572',
  offline:
    '1021 1030 1036 1037 1038 1041 1044 1045 1047 1049 1053 1114 1129 1135 1158 1159 1160 1161 1197 1206 1207 1223 ' +
    '1226 1290 1317 1461 1637 1792 1836 1874 1927 1969 3019 3024 3032 3170 4139 45009 45012 45013 45026 45028',
});

/** SQLite's result codes: libsql gives their numbers, and better-sqlite3 their names. A primary code covers its extended ones. */
const SQLITE = table({
  check: '275 SQLITE_CONSTRAINT_CHECK',
  reference: '787',
  value: '20 3091 SQLITE_MISMATCH SQLITE_CONSTRAINT_DATATYPE',
  length: '18 SQLITE_TOOBIG',
  forbidden: '23 SQLITE_AUTH',
  busy: '5 6 15 SQLITE_BUSY SQLITE_LOCKED SQLITE_PROTOCOL',
  offline:
    '3 7 8 9 10 13 14 SQLITE_PERM SQLITE_NOMEM SQLITE_READONLY SQLITE_INTERRUPT SQLITE_IOERR SQLITE_FULL SQLITE_CANTOPEN',
});

const CONNECTION_LOST =
  /^(?:Connection terminated|Client has encountered a connection error|timeout exceeded when trying to connect|Query read timeout)/;

const SQLITE_GENERATED = /cannot (?:INSERT into|UPDATE) generated column/;

/** How each database names the column in its message: SQLite and PostgreSQL, then MySQL and MariaDB. */
const COLUMN_IN_MESSAGE = [
  /(?:generated column|value into column|^column) "(.+?)"(?:$| can only be updated)/,
  /^null value in column "(.+?)" (?:of relation|violates)/,
  /for (?:generated )?column (?:\S*\.)?['`]([^'`]+)['`]/,
];

function sqliteKind(code: string, message: string): DatabaseErrorKind | undefined {
  if (SQLITE_GENERATED.test(message)) return 'generated';
  // SQLite has one code for a trigger that raises and for ON DELETE RESTRICT.
  if (/^(?:1811|SQLITE_CONSTRAINT_TRIGGER)$/.test(code))
    return message.includes('FOREIGN KEY') ? 'reference' : 'check';
  const primary = /^\d+$/.test(code) ? String(Number(code) & 0xff) : code.split('_', 2).join('_');
  return own(SQLITE, code) ?? own(SQLITE, primary);
}

function mysqlKind(code: string, message: string): DatabaseErrorKind | undefined {
  // Two columns of different collations are the schema's mistake. A value of the query is marked COERCIBLE.
  if (code === '1271' || (/^(?:1267|1270)$/.test(code) && message.includes('COERCIBLE'))) return 'charset';
  return own(MYSQL, code);
}

/** The kind that the database's own code tells. The three number their errors in ranges that overlap. */
function kindByCode(cause: DriverCause): DatabaseErrorKind | undefined {
  const { kind = '', originalCode: code = '', originalMessage: message = '' } = cause;
  if (kind === 'postgres') return own(POSTGRESQL, code) ?? own(POSTGRESQL, code.slice(0, 2));
  if (kind === 'mysql') return mysqlKind(code, message);
  if (kind === 'sqlite' || code.startsWith('SQLITE_') || /^(?:\d{1,3}|1811)$/.test(code))
    return sqliteKind(code, message);
  // The adapter has given the error a kind of its own, which only these codes make more exact.
  return own(POSTGRESQL, code) ?? own(MYSQL, code);
}

/** What the database refused, if that is what an error says. A mistake in the schema or in a query gives nothing. */
export function databaseErrorOf(error: unknown): DatabaseError | undefined {
  if (!isRecord(error)) return undefined;
  if (error instanceof TimeIsUp) return { kind: 'expired' };
  if (error instanceof TryAgain) return { kind: 'busy' };
  // libsql's adapter passes on a failed commit as it is.
  if (error.name === 'LibsqlError') {
    const kind = sqliteKind(String(error.rawCode), String(error.message));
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
  const kind =
    kindByCode(cause) ??
    own(BY_NAME, cause.kind ?? '') ??
    own(BY_NAME, String(error.code)) ??
    (CONNECTION_LOST.test(String(error.message).trim().split('\n').at(-1) ?? '') ? 'offline' : undefined);
  const column =
    cause.column ??
    COLUMN_IN_MESSAGE.map((pattern) => pattern.exec(cause.originalMessage ?? '')?.[1]).find(Boolean);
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
  charset: 'invalid.stored',
  generated: 'invalid.generated',
};

/** The answer to a database error that no field can be blamed for. */
export function apiErrorFor({ kind }: DatabaseError, cause: unknown): BuiltInError {
  if (kind === 'missing') return new BuiltInError(404, 'not_found', undefined, cause);
  if (kind === 'forbidden') return new BuiltInError(403, 'permission_denied', undefined, cause);
  if (kind === 'binds') return new BuiltInError(400, 'too_many_values.query', undefined, cause);
  const key = INPUT_MESSAGES[kind];
  return new BuiltInError(key ? 400 : 503, key ?? 'unavailable', undefined, cause);
}

/** Turns an error of the database's into the answer that a client gets, and passes any other on. */
export function rethrowAsApiError(error: unknown): never {
  const refusal = databaseErrorOf(error);
  throw refusal && refusal.kind !== 'unsupported' ? apiErrorFor(refusal, error) : error;
}
