import { DbNull } from '@prisma/client/runtime/client';
import { isPlainObject, type Row } from '../common/objects.js';
import { columnOf, type Model } from '../schema/model.js';

/** Every Prisma method that the library calls. */
export interface Delegate {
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
  // Prisma offers no public way to read these two. Tests fail if a release moves them.
  readonly _globalOmit?: Readonly<Record<string, Readonly<Record<string, boolean>> | undefined>>;
  readonly _engineConfig?: {
    readonly adapter?: { readonly provider?: string; readonly adapterName?: string };
  };
}

export function delegateOf(client: Client, model: Model): Delegate | undefined {
  return (client as unknown as Partial<Record<string, Delegate>>)[model.delegate];
}

/** Column values as Prisma's `data`. */
export function toData(model: Model, values: Row): Row {
  const data = { ...values };
  for (const [name, value] of Object.entries(values)) {
    if (columnOf(model, name).type !== 'Json') continue;
    // Prisma refuses a bare null for JSON. It also rebuilds objects, dropping a key named __proto__,
    // and reads some shapes as its own; what comes from toJSON it leaves alone.
    if (value === null) data[name] = DbNull;
    else if (isPlainObject(value))
      data[name] = { toJSON: () => ({ $type: 'Json', value: JSON.stringify(value) }) };
  }
  return data;
}
