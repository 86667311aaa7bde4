import { cached } from '../common/cache.js';
import type { SerializerContext } from '../common/context.js';
import { DeclarationError } from '../common/declaration-error.js';
import { isList, isPlainObject, isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { FieldOptions } from '../fields/options.js';
import { toWire } from '../fields/wire.js';
import { type Field, type Plan, type RelationField, storedIn } from '../plan/plan.js';
import type { Relation } from '../schema/model.js';
import { foreignKey } from '../schema/relations.js';

/** How one relation is written: as its field says, or by key where the DTO has no field for it. */
export type Link = Pick<RelationField, 'relation' | 'wire' | 'write' | 'onOmit' | 'nested' | 'options'>;

/** Validated data in the model's terms. */
interface Split {
  readonly values: Row;
  /** The relations that need more than a foreign key set. */
  readonly links: Map<Link, unknown>;
}

/** Whether the field's values are data to be saved, and not rows to be linked. */
export const writesNested = ({ write, options }: Link): boolean =>
  write === 'owned' || (write === 'shared' && !!(options.allowCreate ?? options.allowUpdate));

/** A related row, given as itself or as the one value that the relation joins on. */
export function asRow(value: unknown, columns: readonly string[], relation: Relation): Row {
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

/** Whether the output format is the type's own, which reads back as the same value. */
const isStandard = ({ type, format, child }: FieldOptions): boolean =>
  !format && typeof type !== 'object' && type !== 'file' && (!child || isStandard(child));

/** A field's value as a Json column stores it: in its output format, and a nested serializer's under its sources. */
function toJson(field: Field | undefined, value: unknown, ctx: SerializerContext): unknown {
  if (field?.kind === 'value' && value !== null && isStandard(field.options))
    return field.codec.format(value, ctx);
  if (field?.kind !== 'object') return value;
  if (isList(value)) return value.map((item) => toJson(field, item, ctx));
  if (!isRecord(value)) return value;
  const json: Row = {};
  for (const [name, inner] of Object.entries(value)) {
    const member = field.nested().byName.get(name);
    if (inner !== undefined) json[member?.options.source ?? name] = toWire(toJson(member, inner, ctx));
  }
  return json;
}

const bareLinks = new WeakMap<Relation, Link>();

function bareLink(relation: Relation): Link {
  return cached(bareLinks, relation, () => ({
    relation,
    wire: relation.name,
    write: 'reference',
    onOmit: relation.side === 'reverse' && !relation.back.nullable ? 'refuse' : 'detach',
    nested: undefined,
    options: {},
  }));
}

/** Maps field names to sources. A key that a hook added may name any field of the model. */
export function splitData(plan: Plan, data: Row, ctx: SerializerContext): Split {
  const values: Row = {};
  const links = new Map<Link, unknown>();
  for (const name of Object.keys(data)) {
    const value = data[name];
    const field = plan.byName.get(name);
    const stored = field ? storedIn(field) : plan.model?.fields.get(name);
    if (value === undefined || !stored) continue;
    if (stored.kind === 'column') {
      const isTyped = stored.type === 'Json' && !stored.list && field?.options.type !== 'json';
      values[stored.name] = isTyped || field?.kind === 'object' ? toJson(field, value, ctx) : value;
      continue;
    }
    const link = field?.kind === 'relation' ? field : bareLink(stored);
    const nested = writesNested(link);
    if (stored.side !== 'forward' || nested || value === null) links.set(link, value);
    if (stored.side !== 'forward') continue;
    const target =
      value === null
        ? null
        : nested && link.nested
          ? splitData(link.nested(), value as Row, ctx).values
          : asRow(value, stored.to, stored);
    Object.assign(values, foreignKey(stored, target));
  }
  return { values, links };
}
