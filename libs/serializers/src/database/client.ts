import { DbNull, JsonNull } from '@prisma/client/runtime/client';
import { isList, isPlainObject, isRecord } from '../common/type-checks.js';
import type { ColumnValues, Row } from '../common/types.js';
import { toWire } from '../fields/wire.js';
import { columnOf, type Model } from '../schema/model.js';
import { withAllDigits } from './plain-values.js';

/** Every method of a Prisma model that the library calls. */
export interface Delegate {
  findUnique(args: Row): PromiseLike<Row | null>;
  findMany(args: Row): PromiseLike<ColumnValues[]>;
  count(args: Row): PromiseLike<number>;
  groupBy(args: Row): PromiseLike<ColumnValues[]>;
  create(args: Row): PromiseLike<ColumnValues>;
  createMany(args: Row): PromiseLike<{ count: number }>;
  createManyAndReturn(args: Row): PromiseLike<ColumnValues[]>;
  update(args: Row): PromiseLike<ColumnValues>;
  updateMany(args: Row): PromiseLike<{ count: number }>;
  delete(args: Row): PromiseLike<ColumnValues>;
  deleteMany(args: Row): PromiseLike<{ count: number }>;
}

/** The methods with which the library creates rows. */
export const CREATE_METHODS = ['create', 'createMany', 'createManyAndReturn'] as const;
/** The methods with which it changes them. */
export const UPDATE_METHODS = ['update', 'updateMany'] as const;

/** A Prisma client, extended or not, or the client of a transaction. */
export interface Client {
  $transaction<T>(work: (client: Client) => Promise<T>, options?: Row): Promise<T>;
  $queryRawUnsafe(sql: string, ...values: unknown[]): PromiseLike<Row[]>;
  $executeRawUnsafe(sql: string, ...values: unknown[]): PromiseLike<number>;
  /** The client of a transaction lacks this. */
  readonly $connect?: unknown;
  /** The client of a transaction and an extended client lack this. */
  readonly $on?: unknown;
}

export function isClient(value: unknown): value is Client {
  return typeof (value as Partial<Client> | null | undefined)?.$transaction === 'function';
}

/** The member of the client for a model, such as `prisma.book`. */
export function delegateOf(client: Client, model: Model): Delegate | undefined {
  return (client as unknown as Partial<Record<string, Delegate>>)[model.delegate];
}

/** Calls one method of a model on the right client. */
export type Send = <Method extends keyof Delegate>(
  model: Model,
  method: Method,
  args: Row,
) => ReturnType<Delegate[Method]>;

/**
 * Prisma takes a stack trace at each call, to quote the calling line in its errors. That line would be one of ours,
 * and the trace costs a tenth of a small query.
 */
export function withoutStackTrace<T>(call: () => T): T {
  const { stackTraceLimit } = Error;
  // Unlike an assignment, this does not throw under --frozen-intrinsics.
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return call();
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

/** An extended client's methods may be the app's own, and keep their stack traces. */
export function callDelegate(
  delegate: Delegate,
  method: keyof Delegate,
  args: Row,
  isExtended: boolean,
): PromiseLike<unknown> {
  return isExtended ? delegate[method](args) : withoutStackTrace(() => delegate[method](args));
}

/**
 * Arguments without those that are `undefined`, which Prisma refuses under `strictUndefinedChecks`. What is inside
 * a `where` stays as it is: dropping a condition would widen it, which is the very mistake that the flag catches.
 */
export function withoutUndefined(args: Row): Row {
  const given: Row = {};
  for (const name in args) {
    const value = args[name];
    if (value !== undefined) given[name] = name === 'select' && isRecord(value) ? cleanSelect(value) : value;
  }
  return given;
}

function cleanSelect(select: Row): Row {
  let cleaned = select;
  for (const name in select) {
    const value = select[name];
    if (typeof value === 'boolean') continue;
    if (cleaned === select) cleaned = { ...select };
    if (isRecord(value)) cleaned[name] = withoutUndefined(value);
    else Reflect.deleteProperty(cleaned, name);
  }
  return cleaned;
}

/** Prisma's `select` of some columns. */
export const selectOf = (columns: readonly string[]): Row =>
  Object.fromEntries(columns.map((name) => [name, true]));

/** Keys and strings for which Prisma drops a part of a JSON value, takes it for something of its own, or throws. */
const MISREAD =
  /"(?:__proto__|constructor|toStringTag|\$type|__prismaRawParameters__)":|^"(?:Db|Json|Any)Null"$|\\ud[89a-f]/;

function toJsonInput(value: unknown): unknown {
  if (!isPlainObject(value) && !isList(value) && typeof value !== 'string') return value;
  const json = toWire(value);
  const text = JSON.stringify(json);
  // What comes from toJSON, Prisma leaves alone. Any other value stays plain, for extensions to read.
  return MISREAD.test(text) ? { toJSON: () => ({ $type: 'Json', value: text }) } : json;
}

/** Column values as Prisma's `data`. */
export function toData(model: Model, values: ColumnValues): Row {
  const data: Row = {};
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined) continue;
    data[name] = value;
    const { type, list, nullable } = columnOf(model, name);
    if (type === 'Float') data[name] = withAllDigits(value);
    if (type !== 'Json') continue;
    // Prisma refuses a bare null for JSON.
    if (value === null) data[name] = nullable ? DbNull : JsonNull;
    else data[name] = list && isList(value) ? value.map(toJsonInput) : toJsonInput(value);
  }
  return data;
}
