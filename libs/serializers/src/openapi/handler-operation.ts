import type { RouteInput } from '../nest/inputs.js';
import { SERIALIZE } from '../nest/marks.js';
import type { Route } from '../nest/routing/route-table.js';
import { bodyRules } from '../nest/serializer.pipe.js';
import type { Plan } from '../plan/plan.js';
import type { QueryParameter } from '../query/pagination.js';
import { arrayOf } from './components.js';
import { inQuery, type Operation, type Parameter, type Parts } from './operation.js';
import { isAsked } from './schemas.js';

/** A nested object's fields are written with dots, as `address.city`. */
function queryParameters(
  parts: Parts,
  plan: Plan,
  isOptional: boolean,
  prefix = '',
  outer: readonly Plan[] = [],
): Parameter[] {
  return plan.fields.flatMap((field): Parameter[] => {
    const name = prefix + field.wire;
    const required = !isOptional && isAsked(plan, field);
    if (!field.writable || field.hidden) return [];
    if (field.kind !== 'object')
      return [
        {
          name,
          in: 'query',
          required,
          description: field.options.helpText,
          schema: parts.schemas.taken(plan, field, isOptional),
        },
      ];
    return field.many || outer.includes(plan)
      ? []
      : queryParameters(parts, field.nested(), !required, `${name}.`, [...outer, plan]);
  });
}

/** What `@ValidBody`, `@ValidQuery` and the pipe say of a route. */
export function inputOperation(
  parts: Parts,
  { handler, controller }: Route,
  inputs: readonly RouteInput[],
): Operation {
  const { planner } = parts.runtime;
  const parameters = inputs.flatMap(({ dto, source, partial = false }) =>
    source === 'query' ? queryParameters(parts, planner.plan(dto), partial) : [],
  );
  const body = inputs.find(({ source }) => source === 'body');
  const plan = body && planner.plan(body.dto);
  const item = plan && parts.schemas.input(plan, body.partial ?? false);
  return {
    parameters,
    requestBody:
      item && parts.body(plan, body.many ? arrayOf(item) : item, bodyRules(handler, controller), body.many),
    responses: parts.failures(inputs.length ? (body ? [400, 413, 415] : [400]) : []),
  };
}

/** What `@Serialize` says of a hand-written route. */
export function outputOperation(
  parts: Parts,
  { handler, controller, key }: Route,
  status: number,
): Operation {
  const output = SERIALIZE.get(handler, controller);
  if (!output) return { parameters: [], responses: { [status]: parts.success(status, {}) } };
  const plan = parts.runtime.planner.plan(output.dto);
  const one = parts.schemas.output(plan);
  const returns: unknown = Reflect.getMetadata('design:returntype', controller.prototype as object, key);
  const many = output.many ?? (returns === Array || undefined);
  // A promise does not say what it holds, so without a word on it the result may be either.
  const rows = many === undefined ? { anyOf: [one, arrayOf(one)] } : many ? arrayOf(one) : one;
  return {
    parameters: [
      ...((output.page?.parameters ?? []) as QueryParameter[]).map(inQuery),
      ...parts.shaping(plan),
    ],
    responses: {
      [status]: parts.success(status, output.page ? parts.page(plan, output.page) : rows),
      ...parts.failures([400]),
    },
  };
}
