import { HTTP_CODE_METADATA } from '@nestjs/common/constants.js';
import { groupBy } from '../common/lists.js';
import type { Row } from '../common/types.js';
import { isDeclared } from '../declare/registry.js';
import type { JsonSchema } from '../fields/field-type.js';
import { argumentsOf, type RouteInput } from '../nest/inputs.js';
import { metadataList, PERMISSIONS, SERIALIZE } from '../nest/metadata-keys.js';
import { type Route, versionsOf } from '../nest/routing/route-table.js';
import { dtoOfSchema } from '../nest/standard-schema.js';
import type { StandardSchema } from '../serializer/standard-schema.js';
import { API_ROOT } from '../viewsets/api-root.js';
import { endpointOf } from '../viewsets/endpoints.js';
import type { Resources } from '../viewsets/resources.js';
import { Components, TEXT, toOpenApi } from './components.js';
import { inputOperation, outputOperation } from './handler-operation.js';
import { NamedDtos } from './named-dtos.js';
import { type Operation, OperationBuilder, type Parameter } from './operation.js';
import { DtoSchemas } from './schemas.js';
import { viewSetOperation } from './viewset-operation.js';

// The metadata that @nestjs/swagger's own decorators write. Writing it directly keeps the package optional.
const OPERATION = 'swagger/apiOperation';
const PARAMETERS = 'swagger/apiParameters';
const RESPONSES = 'swagger/apiResponse';
const MODELS = 'swagger/apiExtraModels';
const EXTENSION = 'swagger/apiExtension';
const EXCLUDE_HANDLER = 'swagger/apiExcludeEndpoint';
const EXCLUDE_CONTROLLER = 'swagger/apiExcludeController';

/** For each metadata value that we wrote, what the app's own decorators had put there. */
const originals = new WeakMap<object, object | undefined>();

/** The metadata that the app's own decorators wrote. */
function declaredOn(key: string, target: object): object | undefined {
  const current = Reflect.getMetadata(key, target) as object | undefined;
  return current && originals.has(current) ? originals.get(current) : current;
}

/** Replaces metadata with what `create` makes of the app's own. A second document starts from the app's own again. */
function rewrite<T extends object>(
  key: string,
  target: object,
  create: (declared: T | undefined) => T,
): void {
  const declared = declaredOn(key, target) as T | undefined;
  const value = create(declared);
  originals.set(value, declared);
  Reflect.defineMetadata(key, value, target);
}

/**
 * A class that swagger takes for a model. It has no properties, and swagger lays `schema` over it as an extension.
 */
function modelOf(name: string, schema: unknown): object {
  const model = function (): void {
    return undefined;
  };
  Object.defineProperty(model, 'name', { value: name });
  Reflect.defineMetadata(EXTENSION, schema, model);
  return model;
}

/**
 * A response that the app declares wins. If it says nothing of the body, as the CLI plugin's do, our body is kept.
 */
function mergeResponses(generated: Row, declared: Row = {}): Row {
  const merged = { ...generated };
  for (const [status, given] of Object.entries(declared as Record<string, Row>)) {
    const { type, description, ...rest } = given;
    const saysBody = (type !== undefined && type !== Object) || 'schema' in given || 'content' in given;
    merged[status] =
      saysBody || !generated[status]
        ? given
        : { ...generated[status], ...rest, ...(description ? { description } : {}) };
  }
  return merged;
}

function operationOf(
  components: Components,
  resources: Resources,
  route: Route,
  inputs: readonly RouteInput[],
): Operation {
  const { handler, controller, method } = route;
  const [version, another] = [versionsOf(handler), versionsOf(controller)].find(({ length }) => length) ?? [];
  const builder = new OperationBuilder(
    resources.runtime,
    resources.responder,
    components,
    typeof version === 'string' && !another ? version : undefined,
  );
  const status =
    (Reflect.getMetadata(HTTP_CODE_METADATA, handler) as number | undefined) ??
    (method === 'POST' ? 201 : 200);
  if (API_ROOT.get(handler)) {
    return {
      summary: 'The resources',
      parameters: [],
      responses: { 200: builder.success(200, { type: 'object', additionalProperties: TEXT }) },
    };
  }
  const [endpoint, resource] = [endpointOf(route), resources.byController.get(controller)];
  const base =
    endpoint && resource
      ? viewSetOperation(builder, resource, route, endpoint, status)
      : outputOperation(builder, route, status, !inputs.length);
  const input = inputOperation(builder, route, inputs);
  const refusals = !endpoint && PERMISSIONS.get(handler, controller) && builder.errorResponses([401, 403]);
  return {
    summary: base.summary,
    parameters: [
      ...input.parameters,
      ...base.parameters.filter(({ name }) => !input.parameters.some((other) => other.name === name)),
    ],
    requestBody: input.requestBody ?? base.requestBody,
    responses: { ...base.responses, ...input.responses, ...refusals },
  };
}

/** Gives each `standardSchema` on a route the JSON Schema that swagger will ask it for, and returns those schemas. */
function documentStandardSchemas(
  components: Components,
  { runtime }: Resources,
  { controller, key }: Route,
): JsonSchema[] {
  return Object.values(argumentsOf(controller, key)).flatMap(({ schema }) => {
    const dto = schema && dtoOfSchema(schema);
    if (!dto) return [];
    const described = components.resolve(
      new DtoSchemas(runtime, components).input(runtime.planner.plan(dto), false),
    );
    Object.assign((schema as StandardSchema<unknown>)['~standard'], {
      jsonSchema: { input: () => toOpenApi(described) },
    });
    return [described];
  });
}

function documentSummary({ handler }: Route, { summary = '', requestBody }: Operation): void {
  rewrite<Row>(OPERATION, handler, (declared) => ({
    ...(requestBody && { requestBody }),
    ...declared,
    summary: declared?.summary === '' ? summary : (declared?.summary ?? summary),
  }));
}

/** Swagger lets a handler's metadata win over its controller's, and ours must win over neither. */
function documentExchange(
  { handler, controller }: Route,
  { parameters, responses }: Operation,
  named: NamedDtos,
): void {
  rewrite<object[]>(PARAMETERS, handler, (declared = []) => {
    const taken = [...declared, ...metadataList(PARAMETERS, controller)] as Row[];
    const isFree = (generated: Parameter): boolean =>
      !taken.some((other) => other.name === generated.name && other.in === generated.in);
    const own = (declared as Row[]).map((each) => (each.in === 'body' ? named.replace(each, 'input') : each));
    return [...own, ...parameters.filter(isFree)];
  });
  rewrite<Row>(RESPONSES, handler, (declared) => {
    const given = { ...(Reflect.getMetadata(RESPONSES, controller) as Row | undefined), ...declared };
    const entries = Object.entries(given).map(
      ([status, each]) => [status, named.replace(each as Row, 'output')] as const,
    );
    return mergeResponses(responses, Object.fromEntries(entries));
  });
}

function documentRoute(
  components: Components,
  resources: Resources,
  route: Route,
  all: readonly RouteInput[],
): void {
  const { handler, controller } = route;
  const endpoint = endpointOf(route);
  if (endpoint?.action === 'metadata') Reflect.defineMetadata(EXCLUDE_HANDLER, { disable: true }, handler);
  // The schemas of a route that is left out would take names from those that are shown.
  if ((Reflect.getMetadata(EXCLUDE_HANDLER, handler) as Row | undefined)?.disable) return;
  const inputs = all.filter(({ standard }) => !standard);
  const described: unknown[] = documentStandardSchemas(components, resources, route);
  const isOurs = endpoint ?? SERIALIZE.get(handler, controller) ?? API_ROOT.get(handler);
  const named = new NamedDtos(resources.runtime, components);
  if (isOurs || inputs.length || PERMISSIONS.get(handler, controller)) {
    const operation = toOpenApi(operationOf(components, resources, route, inputs)) as Operation;
    documentSummary(route, operation);
    documentExchange(route, operation, named);
    described.push(operation);
  } else if (namesDto(route)) documentExchange(route, { parameters: [], responses: {} }, named);
  rewrite<object[]>(MODELS, controller, (declared = []) => named.withoutOurs(declared));
  rewrite<object[]>(MODELS, handler, (declared = []) => {
    const others = named.withoutOurs(declared);
    const used = [...components.usedBy([described, named.used])];
    for (const [name, schema] of used) describeClass(resources, name, schema);
    return [...others, ...used.map(([name, schema]) => modelOf(name, toOpenApi(schema)))];
  });
}

/** Whether the app's own decorators on a route give one of our DTOs as a `type`. */
function namesDto({ handler, controller }: Route): boolean {
  return [handler, controller].some((target) =>
    [RESPONSES, PARAMETERS].some((key) =>
      Object.values(declaredOn(key, target) ?? {}).some((each) => isDeclared((each as Row).type)),
    ),
  );
}

/** Swagger can still come to a DTO by itself, as through another class's `@ApiProperty`, and then overwrites its schema. */
function describeClass({ runtime }: Resources, name: string, schema: JsonSchema): void {
  for (const { dto } of runtime.planner.soundPlans)
    if (dto?.name === name) Reflect.defineMetadata(EXTENSION, toOpenApi(schema), dto);
}

/**
 * Describes our routes to `SwaggerModule.createDocument`. No hook of ours runs then, and an app that creates no
 * document should not pay for one. So the work is done when swagger asks its first question of a controller,
 * which is whether to leave it out.
 */
export function documentRoutes(
  resources: Resources,
  inputs: ReadonlyMap<Route, readonly RouteInput[]>,
): void {
  const components = new Components();
  for (const [controller, routes] of groupBy(inputs, ([route]) => route.controller)) {
    rewrite<{ readonly 0: unknown }>(EXCLUDE_CONTROLLER, controller, (declared) => ({
      get 0() {
        if (declared?.[0] === true) return true;
        resources.runtime.report.requireSound(() => {
          for (const [route, all] of routes) documentRoute(components, resources, route, all);
        });
        return false;
      },
    }));
  }
}
