import { Decimal } from '@prisma/client/runtime/client';
import { cached } from '../../common/cache.js';
import { isList } from '../../common/type-checks.js';
import type { ScalarType } from '../../schema/description.js';
import type { Column } from '../../schema/model.js';
import { doubt } from './doubt.js';

// From the JSON that PostgreSQL writes for a column to the value that Prisma gives for it. A database need not have
// the types that the schema says, so each reader looks at what it gets, and doubts anything unusual.

/** How the values of one column travel as JSON. */
export interface ValueFormat {
  /** What follows the column in SQL, so that JSON loses nothing of it. */
  readonly cast: string;
  readonly read: (json: unknown) => unknown;
}

const unusual = (): never => doubt('a stored value is not of the usual form');
const text = (json: unknown): string => (typeof json === 'string' ? json : unusual());

function integer(json: unknown): number {
  // An `oid` comes as text.
  const number = typeof json === 'string' && /^\d+$/.test(json) ? Number(json) : json;
  return Number.isSafeInteger(number) ? (number as number) : unusual();
}

const MOMENT = /^(?:(\d{4}-\d\d-\d\d)(?:T|$))?(\d\d:\d\d:\d\d(?:\.\d+)?)?(?:[+-]\d\d(?::\d\d)?)?$/;

/** Prisma's adapter drops the offset of a time, and takes what is left for UTC. Its writes do the reverse. */
function moment(json: unknown): Date {
  const [whole, date = '1970-01-01', time = '00:00:00'] = MOMENT.exec(text(json)) ?? [];
  return whole ? new Date(`${date}T${time}Z`) : unusual();
}

function matching(form: RegExp, json: unknown): string {
  return typeof json === 'string' && form.test(json) ? json : unusual();
}

const READERS: Readonly<Record<Exclude<ScalarType, 'Enum'>, ValueFormat['read']>> = {
  String: text,
  Int: integer,
  BigInt: (json) => BigInt(matching(/^-?\d+$/, json)),
  Float: (json) => (typeof json === 'number' ? json : Number(matching(/^(?:NaN|-?Infinity)$/, json))),
  Decimal: (json) => new Decimal(matching(/^-?\d+(?:\.\d+)?$/, json)),
  Boolean: (json) => (typeof json === 'boolean' ? json : unusual()),
  DateTime: moment,
  Json(json) {
    try {
      return JSON.parse(text(json)) as unknown;
    } catch {
      return unusual();
    }
  },
  Bytes: (json) => new Uint8Array(Buffer.from(matching(/^\\x/, json).slice(2), 'hex')),
};

function itemReader({ type, values = [] }: Column): ValueFormat['read'] {
  if (type !== 'Enum') return READERS[type];
  const names = new Map<unknown, string>(values.map(([name, dbName]) => [dbName, name]));
  return (json) => names.get(json) ?? unusual();
}

function newFormat(column: Column): ValueFormat {
  const { type, list, native: [native = ''] = [], model, name } = column;
  if (list && ['Citext', 'Timetz', 'Money'].includes(native))
    doubt(`Prisma reads the list ${model.name}.${name} in a way of its own`);
  const asText = ['BigInt', 'Decimal', 'Json'].includes(type) ? `::text${list ? '[]' : ''}` : '';
  const item = itemReader(column);
  return {
    cast: native === 'Money' ? `::numeric${asText}` : asText,
    read: list
      ? (json) => (json === null ? [] : isList(json) ? json.map(item) : unusual())
      : (json) => (json === null ? null : item(json)),
  };
}

const formats = new WeakMap<Column, ValueFormat>();

/** How a column's values travel. */
export const formatOf = (column: Column): ValueFormat => cached(formats, column, () => newFormat(column));
