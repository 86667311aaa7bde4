import { HTTP_CODE_METADATA } from '@nestjs/common/constants.js';
import { cached, lazy, type Row } from '../common/objects.js';
import type { JsonSchema } from '../fields/codec.js';
import { argumentsOf, type RouteInput } from '../nest/inputs.js';
import { listAt, SERIALIZE } from '../nest/marks.js';
import { type Route, versionsOf } from '../nest/routing/route-table.js';
import { dtoOfSchema } from '../nest/standard-schema.js';
import type { StandardSchema } from '../serializer/standard-schema.js';
import { API_ROOT } from '../viewsets/api-root.js';
import { ENDPOINT } from '../viewsets/endpoints.js';
import type { Resources } from '../viewsets/resources.js';
import { Components, TEXT, toOpenApi } from './components.js';
import { inputOperation, outputOperation } from './handler-operation.js';
import { type Operation, type Parameter, Parts } from './operation.js';
import { Schemas } from './schemas.js';
import { viewSetOperation } from './viewset-operation.js';

// The metadata that @nestjs/swagger's own decorators write. Writing it directly keeps the package optional.
const OPERATION = 'swagger/apiOperation';
const PARAMETERS = 'swagger/apiParameters';
const RESPONSES = 'swagger/apiResponse';
const MODELS = 'swagger/apiExtraModels';
const EXTENSION = 'swagger/apiExtension';
const EXCLUDE = 'swagger/apiExcludeEndpoint';

/** What the app's own decorators had put on a handler, before any app in this process added to it. */
const originals = new WeakMap<object, Map<string, unknown>>();

/**
 * Metadata that is made when first read. A document is created after the app's providers and before
 * its start, when no hook of ours runs, and an app that creates none should not pay for one.
 */
function defineLazily<T extends object>(
  key: string,
  handler: object,
  empty: T,
  create: (theirs: T | undefined) => T,
): void {
  const saved = cached(originals, handler, () => new Map());
  if (!saved.has(key)) saved.set(key, Reflect.getMetadata(key, handler));
  const filled = lazy(() => Object.assign(empty, create(saved.get(key) as T | undefined)));
  const traps: ProxyHandler<T> = {
    get: (_, name) => Reflect.get(filled(), name),
    has: (_, name) => Reflect.has(filled(), name),
    ownKeys: () => Reflect.ownKeys(filled()),
    getOwnPropertyDescriptor: (_, name) => Reflect.getOwnPropertyDescriptor(filled(), name),
  };
  Reflect.defineMetadata(key, new Proxy(empty, traps), handler);
}

/** A class that swagger takes for a model. Its "extensions" are laid over the empty schema that it finds there. */
function modelOf(name: string, schema: unknown): object {
  const model = function (): void {
    return undefined;
  };
  Object.defineProperty(model, 'name', { value: name });
  Reflect.defineMetadata(EXTENSION, schema, model);
  return model;
}

/** The app's word on a response wins. One that says nothing of the body, as the CLI plugin's does, keeps ours. */
function mergeResponses(ours: Row, theirs: Row = {}): Row {
  const merged = { ...ours };
  for (const [status, given] of Object.entries(theirs as Record<string, Row>)) {
    const { type, description, ...rest } = given;
    const saysBody = (type !== undefined && type !== Object) || 'schema' in given || 'content' in given;
    merged[status] =
      saysBody || !ours[status]
        ? given
        : { ...ours[status], ...rest, ...(description ? { description } : {}) };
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
  const parts = new Parts(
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
      responses: { 200: parts.success(200, { type: 'object', additionalProperties: TEXT }) },
    };
  }
  const [endpoint, resource] = [ENDPOINT.get(handler), resources.byController.get(controller)];
  const base =
    endpoint && resource
      ? viewSetOperation(parts, resource, route, endpoint, status)
      : outputOperation(parts, route, status);
  const input = inputOperation(parts, route, inputs);
  return {
    summary: base.summary,
    parameters: [
      ...input.parameters,
      ...base.parameters.filter(({ name }) => !input.parameters.some((other) => other.name === name)),
    ],
    requestBody: input.requestBody ?? base.requestBody,
    responses: { ...base.responses, ...input.responses },
  };
}

/** Swagger describes a parameter that has a Standard Schema by asking the schema. Gives what the answers refer to. */
function documentStandardSchemas(
  components: Components,
  { runtime }: Resources,
  { controller, key }: Route,
): (() => JsonSchema)[] {
  return Object.values(argumentsOf(controller, key)).flatMap(({ schema }) => {
    const dto = schema && dtoOfSchema(schema);
    if (!dto) return [];
    const described = (): JsonSchema =>
      components.resolve(new Schemas(runtime, components).input(runtime.planner.plan(dto), false));
    Object.assign((schema as StandardSchema<unknown>)['~standard'], {
      jsonSchema: { input: () => toOpenApi(described()) },
    });
    return [described];
  });
}

function documentOperation({ handler, controller }: Route, operation: () => Operation): void {
  defineLazily<Row>(OPERATION, handler, {}, (theirs) => {
    const { summary = '', requestBody } = operation();
    return {
      ...(requestBody && { requestBody }),
      ...theirs,
      summary: theirs?.summary === '' ? summary : (theirs?.summary ?? summary),
    };
  });
  // Swagger lets a handler's metadata win over its controller's, and ours must win over neither.
  defineLazily<Row[]>(PARAMETERS, handler, [], (theirs = []) => {
    const taken = [...theirs, ...(listAt(PARAMETERS, controller) as Row[])];
    const isFree = (ours: Parameter): boolean =>
      !taken.some((other) => other.name === ours.name && other.in === ours.in);
    return [
      ...theirs,
      ...operation()
        .parameters.filter(isFree)
        .map((ours) => ({ ...ours })),
    ];
  });
  defineLazily<Row>(RESPONSES, handler, {}, (theirs) =>
    mergeResponses(operation().responses, {
      ...(Reflect.getMetadata(RESPONSES, controller) as Row | undefined),
      ...theirs,
    }),
  );
}

/** Describes our routes to `SwaggerModule.createDocument`. */
export function documentRoutes(
  resources: Resources,
  inputsByRoute: ReadonlyMap<Route, readonly RouteInput[]>,
): void {
  const components = new Components();
  for (const [route, all] of inputsByRoute) {
    const { handler, controller } = route;
    const endpoint = ENDPOINT.get(handler);
    if (endpoint?.action === 'metadata') {
      Reflect.defineMetadata(EXCLUDE, { disable: true }, handler);
      continue;
    }
    const inputs = all.filter(({ standard }) => !standard);
    const parts: (() => unknown)[] = documentStandardSchemas(components, resources, route);
    if (endpoint || inputs.length || SERIALIZE.get(handler, controller) || API_ROOT.get(handler)) {
      const operation = lazy(() => toOpenApi(operationOf(components, resources, route, inputs)) as Operation);
      documentOperation(route, operation);
      parts.push(operation);
    }
    if (!parts.length) continue;
    defineLazily<object[]>(MODELS, handler, [], (theirs = []) => [
      ...theirs,
      ...[...components.usedBy(parts.map((part) => part()))].map(([name, schema]) =>
        modelOf(name, toOpenApi(schema)),
      ),
    ]);
  }
}
