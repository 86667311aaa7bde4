import { types } from 'node:util';
import { Decimal } from '@prisma/client/runtime/client';
import { cached } from '../common/cache.js';
import { toWire } from '../fields/wire.js';
import type { Column, Model } from '../schema/model.js';
import type { Client } from './client.js';
import { type Adapter, adapterOf } from './internals.js';
import { withAllDigits } from './plain-values.js';

/** A name as the model's database takes it, whatever characters it has. */
export function quoteName(model: Model, name: string): string {
  const mark = model.provider === 'mysql' ? '`' : '"';
  return mark + name.replaceAll(mark, mark + mark) + mark;
}

/** A column's name in the database, quoted. */
export const columnName = (column: Column): string => quoteName(column.model, column.dbName ?? column.name);

/** SQL of our own, with the values for its placeholders. */
export interface Statement {
  readonly sql: string;
  readonly values: readonly unknown[];
}

/** The schema that Prisma puts before the name of a table without `@@schema`. `null` means that it puts none. */
type DefaultSchema = string | null;

const defaultSchemas = new WeakMap<Adapter, Promise<DefaultSchema | undefined>>();

/** Gives nothing for an adapter of which we cannot be sure. */
async function askDefaultSchema(adapter: Adapter): Promise<DefaultSchema | undefined> {
  if (/^@prisma\/adapter-(?:pg|neon)$/.test(adapter.adapterName ?? '') && 'options' in adapter)
    return adapter.options?.schema ?? 'public';
  if (adapter.adapterName !== '@prisma/adapter-mariadb') return undefined;
  // This adapter tells its `database` option only once it is connected. It refuses if it owns a pool of the app's.
  try {
    const connected = await adapter.connect();
    const name = connected.getConnectionInfo?.().schemaName;
    await connected.dispose();
    return name ?? null;
  } catch {
    return undefined;
  }
}

/**
 * A model's table, qualified as Prisma does it for this client. It gives nothing where that is not known for sure,
 * since a bare name could reach the table of another tenant.
 */
export async function tableOf(client: Client, model: Model): Promise<string | undefined> {
  const table = quoteName(model, model.dbName);
  const adapter = adapterOf(client);
  if (!adapter) return undefined;
  if (model.provider === 'sqlite') return `"main".${table}`;
  if (!model.knowsDbSchema) return undefined;
  const schema = model.dbSchema ?? (await cached(defaultSchemas, adapter, () => askDefaultSchema(adapter)));
  if (schema === undefined) return undefined;
  return schema === null ? table : `${quoteName(model, schema)}.${table}`;
}

/** Collects the values of one statement, and gives the placeholder of each. */
export class SqlValues {
  readonly values: unknown[] = [];

  /** A value as Prisma gave it for a column, in the form that the database compares exactly with that column. */
  add(column: Column, value: unknown): string {
    const { provider } = column.model;
    const count = this.values.push(toParameter(column, value));
    // PostgreSQL takes the type from the column. MySQL would compare text with a decimal as a float.
    if (provider === 'sqlite') return '?';
    if (provider !== 'mysql') return `$${count}`;
    return column.type === 'Decimal'
      ? `CAST(? AS DECIMAL(65, ${Number(column.native?.[2] ?? (column.native ? 0 : 30))}))`
      : '?';
  }
}

function toParameter({ type, native, values, model }: Column, value: unknown): unknown {
  if (value === null) return null;
  if (type === 'Json') return JSON.stringify(toWire(value));
  if (type === 'Enum') return values?.find(([name]) => name === value)?.[1] ?? value;
  if (type === 'Decimal' && Decimal.isDecimal(value))
    return model.provider === 'sqlite' ? value.toNumber() : value.toFixed();
  if (type !== 'DateTime' || !types.isDate(value)) return withAllDigits(value);
  if (native?.[0] === 'Date') return value.toISOString().slice(0, 10);
  return /^Time(?:tz)?$/.test(native?.[0] ?? '') ? value.toISOString().slice(11, 23) : value;
}
