import type { SerializerContext } from '../common/context.js';
import { isList, isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { FieldOptions } from '../fields/options.js';
import { toWire } from '../fields/wire.js';
import type { Field } from '../plan/plan.js';
import type { Column } from '../schema/model.js';

/** Whether the output format is the type's own, which reads back as the same value. */
const isStandard = ({ type, format, child }: FieldOptions): boolean =>
  !format && typeof type !== 'object' && type !== 'file' && (!child || isStandard(child));

/** A typed value goes into JSON in its output format, and a nested serializer's fields go under their sources. */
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

/** What a column stores for a field's value. Only a Json column needs the value converted. */
export function storedValue(
  column: Column,
  field: Field | undefined,
  value: unknown,
  ctx: SerializerContext,
): unknown {
  const isTyped = column.type === 'Json' && !column.list && field?.options.type !== 'json';
  return isTyped || field?.kind === 'object' ? toJson(field, value, ctx) : value;
}
