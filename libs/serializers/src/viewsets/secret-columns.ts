import type { Row } from '../common/types.js';
import type { Field, Plan } from '../plan/plan.js';
import { isConcealed } from '../runtime/columns.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Column, Model } from '../schema/model.js';

/** The keys by which a raw row of a model with write-only columns is known. */
export interface RowForm {
  readonly model: Model;
  readonly secrets: readonly string[];
  /** Its other columns. */
  readonly open: readonly string[];
}

/** The forms of every model that has write-only columns: as Prisma names them, and as a raw query does. */
export function secretForms(runtime: Runtime, plans: ReadonlySet<Plan>, schema: Iterable<Model>): RowForm[] {
  const fields = [...plans].flatMap((plan) => plan.fields);
  const served = new Set([...plans].map(({ model }) => model));
  const columnsWhere = (test: (field: Field) => boolean): Set<unknown> =>
    new Set(fields.filter(test).flatMap((field) => (field.kind === 'value' ? [field.column] : [])));
  const shown = columnsWhere(({ readable }) => readable);
  const taken = columnsWhere(({ declared }) => !!declared.writeOnly);
  // The client need not have a model that no DTO is of, so its `omit` is not asked for that.
  const isMarked = (column: Column): boolean =>
    served.has(column.model) ? isConcealed(runtime, column) : column.options?.writeOnly === true;
  // A column counts too if a DTO marks it write-only and none shows it.
  const isSecret = (column: Column): boolean => isMarked(column) || (taken.has(column) && !shown.has(column));
  return [...schema].flatMap((model) => {
    const secrets = model.columns.filter(isSecret);
    if (!secrets.length) return [];
    const open = model.columns.filter((column) => !secrets.includes(column));
    const formBy = (nameOf: (column: Column) => string): RowForm => ({
      model,
      secrets: secrets.map(nameOf),
      open: open.map(nameOf),
    });
    const isMapped = model.columns.some(({ dbName, name }) => (dbName ?? name) !== name);
    return [formBy(({ name }) => name), ...(isMapped ? [formBy(({ dbName, name }) => dbName ?? name)] : [])];
  });
}

/** An app hands out such a value on purpose, once, in an answer that it builds by hand. */
const HANDED_OUT = /token|key|secret|code/i;

/** It never hands out one of these, whatever else the name says. */
const DERIVED = /hash|digest|salt|crypt/i;

/** What is known of an object besides its keys. */
export interface Setting {
  /** Whether it stands under the name of a relation to the form's model. */
  readonly isRelated: boolean;
  /** Whether it is in a list, or answers a request that only reads. Neither is how a new secret is handed out. */
  readonly isPlainRead: boolean;
}

/**
 * The write-only columns that an object holds as a row, or as a part of one. An answer of the app's own that only
 * shares a name with a column, such as `{ token }`, holds none.
 */
export function secretsIn(object: Row, { model, secrets, open }: RowForm, setting: Setting): string[] {
  const held = secrets.filter((name) => name in object);
  if (!held.length || setting.isRelated) return held;
  const isKept = held.some((name) => !HANDED_OUT.test(name));
  const present = open.filter((name) => name in object).length;
  const isPure = Object.keys(object).every(
    (key) => model.fields.has(key) || open.includes(key) || held.includes(key) || key === '_count',
  );
  const isRow = present
    ? present === open.length || isPure || isKept || setting.isPlainRead
    : !open.length || (isPure && isKept && setting.isPlainRead);
  // A bare `hash` is as likely that of a file or a commit.
  return isRow ? held : held.filter((name) => DERIVED.test(name) && name !== 'hash');
}
