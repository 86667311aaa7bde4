import type { RouteInput } from '../nest/inputs.js';
import { SERIALIZE } from '../nest/metadata-keys.js';
import type { Route } from '../nest/routing/route-table.js';
import { bodyRules } from '../nest/serializer.pipe.js';
import type { Plan } from '../plan/plan.js';
import { parametersOf } from '../query/pagination.js';
import { arrayOf } from './components.js';
import { inQuery, type Operation, type OperationBuilder, type Parameter } from './operation.js';
import { isAlwaysRequired } from './schemas.js';

/** A nested object's fields are written with dots, as `address.city`. */
function queryParameters(
  builder: OperationBuilder,
  plan: Plan,
  isOptional: boolean,
  prefix = '',
  outer: readonly Plan[] = [],
): Parameter[] {
  return plan.fields.flatMap((field): Parameter[] => {
    const name = prefix + field.wire;
    const required = !isOptional && isAlwaysRequired(plan, field);
    if (!field.writable || field.hidden) return [];
    if (field.kind !== 'object')
      return [
        {
          name,
          in: 'query',
          required,
          description: field.options.helpText,
          schema: builder.schemas.inputField(plan, field, isOptional),
        },
      ];
    return field.many || outer.includes(plan)
      ? []
      : queryParameters(builder, field.nested(), !required, `${name}.`, [...outer, plan]);
  });
}

/** What `@ValidBody`, `@ValidQuery` and the pipe say of a route. */
export function inputOperation(
  builder: OperationBuilder,
  { handler, controller }: Route,
  inputs: readonly RouteInput[],
): Operation {
  const { planner } = builder.runtime;
  const parameters = inputs.flatMap(({ dto, source, partial = false }) =>
    source === 'query' ? queryParameters(builder, planner.plan(dto), partial) : [],
  );
  const body = inputs.find(({ source }) => source === 'body');
  const plan = body && planner.plan(body.dto);
  const item = plan && builder.schemas.input(plan, body.partial ?? false);
  return {
    parameters,
    requestBody:
      item && builder.body(plan, body.many ? arrayOf(item) : item, bodyRules(handler, controller), body.many),
    responses: builder.errorResponses(inputs.length ? (body ? [400, 413, 415] : [400]) : []),
  };
}

/** What `@Serialize` says of a hand-written route. */
export function outputOperation(
  builder: OperationBuilder,
  { handler, controller, key }: Route,
  status: number,
  hasNoInput: boolean,
): Operation {
  const output = SERIALIZE.get(handler, controller);
  // A route that only has `@Permissions` gets no envelope.
  if (!output && hasNoInput)
    return { parameters: [], responses: { [status]: builder.success(status, undefined) } };
  if (!output) return { parameters: [], responses: { [status]: builder.success(status, {}) } };
  const plan = builder.runtime.planner.plan(output.dto);
  const one = builder.schemas.output(plan);
  const returns: unknown = Reflect.getMetadata('design:returntype', controller.prototype as object, key);
  const many = output.many ?? (returns === Array || undefined);
  // A promise does not say what it holds, so without a word on it the result may be either.
  const rows = many === undefined ? { anyOf: [one, arrayOf(one)] } : many ? arrayOf(one) : one;
  return {
    parameters: [
      ...parametersOf(output.page, builder.runtime.parameterNames).map(inQuery),
      ...builder.shapeParameters(plan),
    ],
    responses: {
      [status]: builder.success(status, output.page ? builder.page(plan, output.page) : rows),
      ...builder.errorResponses([400]),
    },
  };
}
