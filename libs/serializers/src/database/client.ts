import { DbNull, Decimal, JsonNull } from '@prisma/client/runtime/client';
import { isList, isPlainObject, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { toWire } from '../fields/wire.js';
import { columnOf, type Model } from '../schema/model.js';

/** Every Prisma method that the library calls. */
interface Delegate {
  findMany(args: Row): PromiseLike<Row[]>;
  count(args: Row): PromiseLike<number>;
  groupBy(args: Row): PromiseLike<Row[]>;
  create(args: Row): PromiseLike<Row>;
  createMany(args: Row): PromiseLike<{ count: number }>;
  createManyAndReturn(args: Row): PromiseLike<Row[]>;
  update(args: Row): PromiseLike<Row>;
  updateMany(args: Row): PromiseLike<{ count: number }>;
  delete(args: Row): PromiseLike<Row>;
  deleteMany(args: Row): PromiseLike<{ count: number }>;
}

export interface Client {
  $transaction<T>(work: (client: Client) => Promise<T>, options?: Row): Promise<T>;
  /** A transaction's client has none. */
  readonly $connect?: unknown;
  /** Nor has an extended client this. */
  readonly $on?: unknown;
  // Prisma offers no public way to read these two. Tests fail if a release moves them.
  readonly _globalOmit?: Readonly<Record<string, Readonly<Record<string, boolean>> | undefined>>;
  readonly _engineConfig?: {
    readonly adapter?: { readonly provider?: string; readonly adapterName?: string };
  };
}

export function delegateOf(client: Client, model: Model): Delegate | undefined {
  return (client as unknown as Partial<Record<string, Delegate>>)[model.delegate];
}

export type Send = <Method extends keyof Delegate>(
  model: Model,
  method: Method,
  args: Row,
) => ReturnType<Delegate[Method]>;

/**
 * Prisma takes a stack trace at each call, to quote the calling line in its errors. That line would be this one,
 * and the trace costs a tenth of a small query. An extended client's methods may be the app's own, and keep theirs.
 */
export function sender(clientOf: () => Client, isExtended: boolean): Send {
  return <Method extends keyof Delegate>(model: Model, method: Method, args: Row) => {
    const delegate = must(delegateOf(clientOf(), model));
    const { stackTraceLimit } = Error;
    // Unlike an assignment, this does not throw under --frozen-intrinsics.
    if (!isExtended) Reflect.set(Error, 'stackTraceLimit', 0);
    try {
      return delegate[method](args) as ReturnType<Delegate[Method]>;
    } finally {
      Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
    }
  };
}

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
export function toData(model: Model, values: Row): Row {
  const data = { ...values };
  for (const [name, value] of Object.entries(values)) {
    const { type, list, nullable } = columnOf(model, name);
    // Prisma may change the last digit of a number this large, but not of a Decimal.
    if (type === 'Float' && typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
      data[name] = new Decimal(value);
    if (type !== 'Json') continue;
    // Prisma refuses a bare null for JSON.
    if (value === null) data[name] = nullable ? DbNull : JsonNull;
    else data[name] = list && isList(value) ? value.map(toJsonInput) : toJsonInput(value);
  }
  return data;
}
