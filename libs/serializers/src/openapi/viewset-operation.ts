import { takesBody } from '../audit/graph.js';
import { listsRows } from '../audit/graph.js';
import { humanize } from '../common/names.js';
import { own } from '../common/properties.js';
import type { JsonSchema } from '../fields/field-type.js';
import { type Route, routeParams } from '../nest/routing/route-table.js';
import { bodyRules } from '../nest/serializer.pipe.js';
import { nestedWriters } from '../plan/creatable.js';
import type { Plan } from '../plan/plan.js';
import { describeFilter, type FieldFilter } from '../query/filters.js';
import type { ListQuery } from '../query/list-query.js';
import { parametersOf } from '../query/pagination.js';
import { identitiesOf } from '../viewsets/bulk.js';
import { declaresSerializer } from '../viewsets/action-output.js';
import type { BodyKeys } from '../viewsets/definition.js';
import type { Endpoint } from '../viewsets/endpoints.js';
import { overrides } from '../viewsets/overrides.js';
import { parentColumns } from '../viewsets/parents.js';
import type { Resource } from '../viewsets/resource.js';
import { arrayOf, objectOf, TEXT } from './components.js';
import { inQuery, type Operation, type OperationBuilder, type Parameter } from './operation.js';
import { takesFiles } from './schemas.js';

function filterParameter(filter: FieldFilter): Parameter {
  const { name, rule, codec } = filter;
  const described = (schema: JsonSchema): Parameter =>
    inQuery({ name, description: describeFilter(filter), schema });
  if (rule.takes === 'one')
    return described(rule.repeats?.(filter) && !filter.column.list ? arrayOf(codec.schema) : codec.schema);
  const length = rule.takes === 'pair' && { minItems: 2, maxItems: 2 };
  return { ...described({ ...arrayOf(codec.schema), ...length }), explode: false };
}

function listParameters(
  { fieldFilters, filters, search, sortables, paginator }: ListQuery,
  { options, runtime: { parameterNames } }: Resource,
): Parameter[] {
  const names = (paths: readonly { path: { name: string } }[]): string =>
    paths.map(({ path }) => path.name).join(', ');
  const others = [
    ...filters.flatMap(({ parameters = [] }) => parameters),
    ...(search.length
      ? [{ name: parameterNames.search, description: `Terms to find in: ${names(search)}.`, schema: TEXT }]
      : []),
    ...(sortables.length
      ? [
          {
            name: parameterNames.ordering,
            description: `Any of ${names(sortables)}, with commas between them. A minus reverses one.`,
            schema: TEXT,
          },
        ]
      : []),
    ...parametersOf(paginator, parameterNames),
    ...(options.export?.length
      ? [
          {
            name: parameterNames.format,
            // As media types of the response, these would make every typed client's page `Page | string`.
            description: 'Streams the whole list as a file, in place of a page of JSON.',
            schema: { ...TEXT, enum: options.export },
          },
        ]
      : []),
  ];
  return [...fieldFilters.map(filterParameter), ...others.map(inQuery)];
}

function pathParameters(resource: Resource, route: Route): Parameter[] {
  const known = [
    ...resource.parents().map(({ param: name, codec }) => ({ name, codec })),
    ...resource.urlParts(),
  ];
  return routeParams(route).map((name) => ({
    name,
    in: 'path',
    required: true,
    schema: known.find((part) => part.name === name)?.codec.schema ?? TEXT,
  }));
}

/** A body under its key, if it has one. */
const under = (name: string | undefined, schema: JsonSchema): JsonSchema =>
  name === undefined ? schema : objectOf([{ name, schema, required: true }]);

/** A list in a response, with its key and its count. */
function listBody({ many, count }: BodyKeys, item: JsonSchema): JsonSchema {
  if (many === undefined) return arrayOf(item);
  const length = count === undefined ? [] : [{ name: count, schema: { type: 'integer' }, required: true }];
  return objectOf([{ name: many, schema: arrayOf(item), required: true }, ...length]);
}

/** Whether a create is described as taking a list too. No generated client could then send it a file. */
const createsLists = ({ options, runtime }: Resource, action: string, plan: Plan): boolean =>
  action === 'create' && !!options.bulk && !takesFiles(runtime, plan);

function requestBody(
  builder: OperationBuilder,
  resource: Resource,
  route: Route,
  endpoint: Endpoint,
  plan: Plan,
): Operation['requestBody'] {
  const { action, bulk, method } = endpoint;
  const rules = bodyRules(route.handler, resource.controller);
  const keys = resource.bodyKeys;
  const supplied = parentColumns(resource.parents());
  const role = { name: supplied.length ? 'InParent' : '', supplied };
  if (bulk) {
    const [identity] = identitiesOf({ resource, plan: () => plan });
    const item = builder.schemas.input(plan, action !== 'destroy', {
      ...role,
      identity,
      onlyKey: action === 'destroy',
      name: action === 'destroy' ? 'Key' : 'Item',
    });
    const [only, more] = resource.urlParts().filter(({ name }) => resource.detailParams.includes(name));
    const list = arrayOf(action === 'destroy' && only && !more ? { anyOf: [only.codec.schema, item] } : item);
    return builder.body(plan, under(keys.many, list), rules, true);
  }
  const hasBody =
    method !== 'GET' &&
    method !== 'DELETE' &&
    !own(resource.options.toggles, action) &&
    (!resource.extraActions.has(action) ||
      declaresSerializer(resource, action) ||
      takesBody(resource, endpoint));
  if (!hasBody || !plan.fields.some(({ writable }) => writable)) return undefined;
  const differsOnPut = method === 'PUT' && plan.fields.some((field) => field.createOnly && field.required);
  const one = builder.schemas.input(
    plan,
    method === 'PATCH' || (action === 'update' && resource.options.put === 'partial'),
    differsOnPut ? { ...role, name: `${role.name}Update`, updates: true } : role,
  );
  const asJson = createsLists(resource, action, plan)
    ? { anyOf: [under(keys.one, one), under(keys.many, arrayOf(one))] }
    : under(keys.one, one);
  return builder.body(plan, one, rules, false, asJson);
}

/** Whether an action answers as `list` does. One with a DTO of its own does so if it calls `getList`. */
function answersAsList(resource: Resource, endpoint: Endpoint, plan: Plan): boolean {
  const { action } = endpoint;
  if (!resource.extraActions.get(action)?.many) return action === 'list';
  return (
    !declaresSerializer(resource, action) || (plan.model === resource.model && listsRows(resource, endpoint))
  );
}

function resultSchema(
  builder: OperationBuilder,
  resource: Resource,
  endpoint: Endpoint,
  plan: Plan,
): JsonSchema {
  const { action, bulk } = endpoint;
  const extra = resource.extraActions.get(action);
  if (extra && !declaresSerializer(resource, action) && !extra.many) return {};
  const keys = resource.bodyKeys;
  const item = builder.schemas.output(plan);
  const [one, list] = [under(keys.one, item), listBody(keys, item)];
  if (answersAsList(resource, endpoint, plan)) {
    const { paginator } = resource.listQuery(plan);
    return paginator ? builder.page(plan, paginator, keys) : list;
  }
  if (createsLists(resource, action, plan)) return { anyOf: [one, list] };
  return bulk || extra?.many ? list : one;
}

/** Whether a built-in write can be a 403 whatever the viewset's permissions say: by a scope, a field's rule or a policy. */
function mayRefuseWrite({ runtime, controller, model }: Resource, plan: Plan, action: string): boolean {
  if (runtime.options.onBegin) return true;
  if (action === 'destroy') return false;
  if (runtime.scopeOf(model) || overrides(controller.prototype as object, 'scope')) return true;
  const writers = nestedWriters(plan);
  return (
    writers.some(({ field }) => field.options.where ?? runtime.scopeOf(field.target)) ||
    [plan, ...writers.map((writer) => writer.plan)].some(({ fields }) =>
      fields.some((field) => field.kind === 'relation' && field.writable && field.rule),
    )
  );
}

/** Describes one route of a viewset. */
export function viewSetOperation(
  builder: OperationBuilder,
  resource: Resource,
  route: Route,
  endpoint: Endpoint,
  status: number,
): Operation {
  const { action, method, detail, bulk } = endpoint;
  const { options, extraActions } = resource;
  const plan = resource.planOf(resource.dtoFor(action), action);
  const extra = extraActions.get(action);
  const lists = answersAsList(resource, endpoint, plan);
  const isToggle = !!own(options.toggles, action);
  const hasTag = !!options.etag && detail && !extra;
  const header = method === 'GET' ? 'If-None-Match' : 'If-Match';
  const body = requestBody(builder, resource, route, endpoint, plan);
  const headers = [
    ...(action === 'create' && resource.actions.includes('retrieve') ? ['Location'] : []),
    ...(hasTag && status !== 204 ? ['ETag'] : []),
  ];
  const errorStatuses = {
    400: status !== 204 || bulk,
    401: !!resource.ruleFor(action) || isToggle || !!options.singleton,
    403:
      !!resource.ruleFor(action) ||
      isToggle ||
      (!extra && method !== 'GET' && mayRefuseWrite(resource, plan, action)),
    404: detail || lists || resource.parents().length > 0,
    409:
      action === 'destroy' ||
      (/^(?:update|partialUpdate)$/.test(action) &&
        nestedWriters(plan).some(({ field }) => field.onOmit === 'delete')),
    412: hasTag && method !== 'GET',
    413: !!body,
    415: !!body,
  };
  return {
    summary: humanize(`${endpoint.operation} ${resource.name}`),
    parameters: [
      ...pathParameters(resource, route),
      ...(lists ? listParameters(resource.listQuery(plan), resource) : []),
      ...(status === 204 ? [] : builder.shapeParameters(plan)),
      ...(hasTag ? [{ name: header, in: 'header' as const, required: false, schema: TEXT }] : []),
    ],
    requestBody: body,
    responses: {
      [status]: {
        ...builder.success(
          status,
          status === 204 ? undefined : resultSchema(builder, resource, endpoint, plan),
        ),
        headers: headers.length
          ? Object.fromEntries(headers.map((name) => [name, { schema: TEXT }]))
          : undefined,
      },
      ...Object.fromEntries(hasTag && method === 'GET' ? [[304, builder.success(304, undefined)]] : []),
      ...builder.errorResponses(
        Object.entries(errorStatuses).flatMap(([code, occurs]) => (occurs ? [Number(code)] : [])),
      ),
    },
  };
}
