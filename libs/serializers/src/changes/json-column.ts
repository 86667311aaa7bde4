import type { SerializerContext } from '../common/context.js';
import { own } from '../common/properties.js';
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

/** Whether stored JSON says all that `json` does. Keys that the nested DTO does not write are not compared. */
export function sameJson(field: Field | undefined, json: unknown, stored: unknown): boolean {
  if (field?.kind === 'object' && isList(json) && isList(stored))
    return json.length === stored.length && json.every((item, index) => sameJson(field, item, stored[index]));
  if (field?.kind !== 'object' || !isRecord(json) || !isRecord(stored))
    return JSON.stringify(toWire(json)) === JSON.stringify(stored);
  const members = new Map(
    field
      .nested()
      .fields.filter(({ writable }) => writable)
      .map((member) => [member.options.source ?? member.name, member]),
  );
  return [...members.keys(), ...Object.keys(json)].every((key) =>
    sameJson(members.get(key), own(json, key), own(stored, key)),
  );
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
