import { HttpException } from '@nestjs/common';
import { humanize } from '../common/names.js';
import type { Row } from '../common/types.js';
import { choicesOf } from '../fields/choices.js';
import { schemaOf } from '../fields/codec.js';
import { toWire } from '../fields/wire.js';
import { BODY_TYPES, JSON_TYPE } from '../nest/http.js';
import { ACCEPTS } from '../nest/metadata-keys.js';
import { type Field, isSentByClient, isVisible, type Plan } from '../plan/plan.js';
import { targetOf } from '../plan/target.js';
import { typeName } from '../serializer/describe.js';
import { type ActionCall, judgeOf } from './action-call.js';
import { type Endpoint, standardEndpoint } from './endpoints.js';
import { EXPORT_TYPES } from './export.js';
import { getObject } from './get-object.js';

/** What a person sees as the field's name. */
export const labelOf = ({ options, wire }: Field): string => options.label ?? humanize(wire);

/** The fields that a caller gets to know of. */
export function knownFields(call: ActionCall, plan: Plan): Field[] {
  return plan.fields.filter(
    (field) => (field.readable || isSentByClient(field)) && isVisible(field, call.ctx),
  );
}

/** Describes the fields under DRF's names, which its clients read. It never lists the rows that a relation could take. */
function describeFields(call: ActionCall, plan: Plan, outer: readonly Plan[], isPartial = false): Row {
  const entries = knownFields(call, plan).map((field) => {
    const { helpText, minLength, maxLength, min, max, maxDigits, decimalPlaces, choices, display } =
      field.options;
    const nested = field.nested?.();
    const children =
      nested && ![...outer, plan].includes(nested)
        ? describeFields(call, nested, [...outer, plan])
        : undefined;
    const { many } = field;
    const isReference = !nested && field.kind !== 'value';
    const info = schemaOf({
      type: isReference ? 'field' : nested ? (many ? 'list' : 'nested object') : typeName(field),
      required: field.required && !isPartial && !(field.createOnly && call.row),
      read_only: !isSentByClient(field),
      write_only: !field.readable || undefined,
      allow_null: field.allowNull || undefined,
      label: labelOf(field),
      help_text: helpText,
      target: targetOf(field),
      ...(field.options.take && { max_length: field.options.take }),
      ...(isSentByClient(field) && {
        min_length: minLength,
        max_length: maxLength,
        max_digits: maxDigits,
        decimal_places: decimalPlaces,
      }),
      ...(isSentByClient(field) && !choices && { min_value: toWire(min), max_value: toWire(max) }),
      choices:
        choices && !display
          ? choicesOf(field.options).map(({ value, label }) => ({ value, display_name: label }))
          : undefined,
      ...(many ? { child: children && { type: 'nested object', children } } : { children }),
    });
    return [field.wire, info] as const;
  });
  return Object.fromEntries(entries);
}

/** The call for another action at the same URL, unless that action would be refused before it reads its body. */
export async function attempt(
  call: ActionCall,
  action: string,
  method: string,
  detail: boolean,
): Promise<ActionCall | undefined> {
  const other = call.as(action, method);
  try {
    await judgeOf(call.resource, other.session)?.check();
    await (detail ? getObject(other) : other.ancestry());
    return other;
  } catch (error) {
    if (error instanceof HttpException && error.getStatus() < 500) return undefined;
    throw error;
  }
}

/** The call for another action at the same URL, if the viewset has it and the caller's permissions and scope allow it. */
export async function permitted(call: ActionCall, action: string): Promise<ActionCall | undefined> {
  const endpoint = call.resource.actions.includes(action) && standardEndpoint(action);
  return endpoint ? attempt(call, action, endpoint.method, endpoint.detail) : undefined;
}

/** The answer to OPTIONS. */
export async function metadata(call: ActionCall, endpoint: Endpoint): Promise<object> {
  const { name, model, options, extraActions, controller, detailParams } = call.resource;
  const detail = detailParams.every((param) => param in call.ctx.params);
  const describes =
    endpoint.describes?.filter((other) => other.detail === detail || !detailParams.length) ?? [];
  // As in DRF, PATCH is left out where it would repeat PUT.
  const hasPut = describes.some(({ method }) => method === 'PUT');
  const writes = describes.filter(
    ({ method, bulk }) => !bulk && (method === 'POST' || method === (hasPut ? 'PUT' : 'PATCH')),
  );
  const actions: Row = {};
  for (const { action, method, detail: hasRow } of writes) {
    const other = await attempt(call, action, method, hasRow);
    const isPartial = method === 'PUT' && action === 'update' && options.put === 'partial';
    if (other) actions[method] = describeFields(other, other.plan(), [], isPartial);
  }
  const extra = describes.find(({ action }) => extraActions.has(action))?.action;
  const handlers = writes.map(({ action }) => (controller.prototype as Row)[action] as object);
  const formats = detail || extra ? [] : (options.export ?? []);
  return {
    name: humanize(`${name} ${extra ?? (detail ? 'instance' : 'list')}`),
    description: model.doc ?? '',
    renders: [JSON_TYPE, ...formats.map((format) => EXPORT_TYPES[format])],
    parses: ACCEPTS.get(...handlers, controller) ?? BODY_TYPES,
    ...(Object.keys(actions).length && { actions }),
  };
}
