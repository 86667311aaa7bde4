import { types } from 'node:util';
import { toList } from '../common/lists.js';
import { pick } from '../common/properties.js';
import type { Row } from '../common/types.js';
import { selectOf } from '../database/client.js';
import { ANY_COMPUTED, type Load } from '../plan/load.js';
import type { Session } from '../session/session.js';
import type { NestedReads } from './nested-select.js';

// A result extension (`$extends({ result })`) adds computed fields to Prisma's rows, or overrides their columns. Under a
// `select`, Prisma computes only those that it names, even where one of them needs another.

/** For each row that `plainRows` made: Prisma's own row, and the fields that are computed only if they are read. */
const origins = new WeakMap<object, { readonly source: Row; readonly lazy: readonly string[] }>();

/** The computed fields that a load asks for, of those that this request's client has. None of them is a column. */
export function wantedComputed(session: Session, { model, computed }: Load): string[] {
  if (!computed?.length || !session.runtime.hasDatabase) return [];
  const names = Object.keys(session.database.computedFields(model) ?? {}).filter(
    (name) => !model.fields.has(name),
  );
  return computed.includes(ANY_COMPUTED) ? names : names.filter((name) => computed.includes(name));
}

/** What has to be added to a `select`: the load's computed fields, and any others from which those may be computed. */
function addedNames(session: Session, load: Load, select: Row): string[] {
  const { model } = load;
  const fields = Object.entries(session.database.computedFields(model) ?? {});
  if (!fields.length) return [];
  const wanted = wantedComputed(session, load);
  const asked = fields.filter(([name]) => wanted.includes(name) || name in select);
  // Prisma records only the columns at the bottom of a chain, so any field that needs no more than those may be in it.
  const columns = new Set(asked.flatMap(([, { needs }]) => needs));
  const omitted = session.runtime.omitted(model, model.name);
  return fields
    .filter(
      ([name, { needs }]) =>
        asked.length > 0 &&
        !(name in select) &&
        !omitted.has(name) &&
        needs.every((each) => columns.has(each)),
    )
    .map(([name]) => name);
}

const innerSelect = (select: Row, name: string): Row => (select[name] as { select: Row }).select;

/** Whether an extension computes anything for the rows of one query, at any level. */
export function hasComputed(session: Session, { model }: Load, nested: NestedReads): boolean {
  if (session.database.computedFields(model)) return true;
  for (const [{ load }, deeper] of nested) if (hasComputed(session, load, deeper)) return true;
  return false;
}

/** A load's `select` with its computed fields, at every level. */
export function withComputed(session: Session, load: Load, nested: NestedReads, select: Row): Row {
  const added = selectOf(addedNames(session, load, select));
  for (const [
    {
      relation: { name },
      load: inner,
    },
    deeper,
  ] of nested) {
    added[name] = {
      ...(select[name] as Row),
      select: withComputed(session, inner, deeper, innerSelect(select, name)),
    };
  }
  return { ...select, ...added };
}

/**
 * Copies the rows that `withComputed` read, without what it added for Prisma's sake. `select` is the one that it was
 * given. Nothing is then computed or shown only because some code spreads a row.
 */
export function plainRows(
  session: Session,
  load: Load,
  nested: NestedReads,
  select: Row,
  rows: readonly Row[],
): Row[] {
  const added = addedNames(session, load, select);
  const wanted = wantedComputed(session, load);
  const copies = rows.map((row) => {
    const copy = pick(
      row,
      Object.keys(row).filter((name) => !added.includes(name)),
    );
    addComputed(load, copy, row, wanted);
    return copy;
  });
  for (const [
    {
      relation: { name, list },
      load: inner,
    },
    deeper,
  ] of nested) {
    for (const copy of copies.filter((each) => each[name])) {
      const children = plainRows(
        session,
        inner,
        deeper,
        innerSelect(select, name),
        toList<Row>(copy[name] as Row | Row[]),
      );
      copy[name] = list ? children : children[0];
    }
  }
  return copies;
}

/** Gives a row some computed fields of `source`. Those that the load does not name can be read, but are not listed. */
export function addComputed({ computed = [] }: Load, row: Row, source: Row, names: readonly string[]): void {
  for (const name of names) if (computed.includes(name)) row[name] = source[name];
  defineLazy(
    row,
    source,
    names.filter((name) => !computed.includes(name)),
  );
}

/** Gives the copy of a row what spreading it has left behind. */
export function copyComputed(row: object, copy: Row): void {
  const origin = origins.get(row);
  if (origin) defineLazy(copy, origin.source, origin.lazy);
}

function defineLazy(row: Row, source: Row, lazy: readonly string[]): void {
  origins.set(row, { source, lazy });
  for (const name of lazy) {
    Object.defineProperty(row, name, {
      configurable: true,
      get: () => source[name],
      set: (value: unknown) => Object.defineProperty(row, name, { value, enumerable: true, writable: true }),
    });
  }
}

/**
 * A column as the database has it, where an extension may have overridden it. Prisma's row is a proxy, which shows the
 * stored value once the property has been defined anew. So the row must be one that `plainRows` made, or one to discard.
 */
export function valueInDatabase(row: Row, name: string): unknown {
  const source = origins.get(row)?.source ?? row;
  if (types.isProxy(source)) Object.defineProperty(source, name, {});
  return source[name];
}
