import { cached } from '../common/cache.js';
import { DeclarationError } from '../common/declaration-error.js';
import { isPlainObject, isRecord } from '../common/type-checks.js';
import type { ColumnValues } from '../common/types.js';
import type { RelationField } from '../plan/plan.js';
import { acceptsNull } from '../schema/implied.js';
import type { Relation } from '../schema/model.js';

/** How one relation is written. It is the DTO's field for the relation, or what `writtenByKey` makes where the DTO has none. */
export type WrittenRelation = Pick<
  RelationField,
  'relation' | 'wire' | 'write' | 'onOmit' | 'nested' | 'options' | 'rule'
>;

const byKey = new WeakMap<Relation, WrittenRelation>();

/** A hook or `extra` may give a value for a relation that is no field of the DTO. It is then written by key. */
export function writtenByKey(relation: Relation): WrittenRelation {
  return cached(byKey, relation, () => ({
    relation,
    wire: relation.name,
    write: 'reference',
    onOmit: relation.side === 'reverse' && !acceptsNull(relation.back) ? 'refuse' : 'detach',
    nested: undefined,
    options: {},
    rule: undefined,
  }));
}

/** Whether the relation's value is data to save. Otherwise it is stored rows, which are only connected. */
export const writesNested = ({ write, options }: WrittenRelation): boolean =>
  write === 'owned' || (write === 'shared' && (options.allowCreate === true || options.allowUpdate === true));

/** The column by which the relation's rows are found or else created, where its input is slugs under `allowCreate`. */
export const slugColumnOf = ({ write, options }: WrittenRelation): string | undefined =>
  write === 'reference' && options.allowCreate ? options.slug : undefined;

/** Whether the field can refuse a change to its rows. See `saving/consent.ts`. */
export const needsConsent = ({ rule, options }: WrittenRelation): boolean => !!rule || !!options.createOnly;

/** A related row, which the app's code may give whole or as the one value that the relation joins on. */
export function asRow(value: unknown, columns: readonly string[], relation: Relation): ColumnValues {
  const row =
    isPlainObject(value) || (isRecord(value) && columns.every((name) => name in value))
      ? value
      : { [columns[0] ?? '']: value };
  const missing = columns.find((name) => row[name] === undefined);
  if (missing === undefined) return row;
  throw new DeclarationError(
    `${relation.model.name}.${relation.name}`,
    `was given a value without '${missing}'. Give it a ${relation.target.name} row, or its key.`,
  );
}
