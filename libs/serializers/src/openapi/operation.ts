import { STATUS_CODES } from 'node:http';
import type { SerializerContext } from '../common/context.js';
import { isList, isRecord } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { JsonSchema } from '../fields/field-type.js';
import type { BodyRules } from '../nest/body/bodies.js';
import { invalidStatuses } from '../nest/error-report.js';
import { BODY_TYPES, JSON_TYPE, MULTIPART } from '../nest/http.js';
import type { SerializeOptions } from '../nest/metadata-keys.js';
import type { Responder } from '../nest/responder.js';
import type { NestRuntime } from '../nest/runtime.js';
import { isSentByClient, type Plan, reachablePlans } from '../plan/plan.js';
import type { QueryParameter } from '../query/pagination.js';
import { Session } from '../session/session.js';
import { takesObjects } from '../validation/input-field.js';
import type { BodyKeys } from '../viewsets/definition.js';
import { pageKey } from '../viewsets/wrap-body.js';
import { arrayOf, type Components, objectOf, TEXT } from './components.js';
import { sampleOf } from './examples.js';
import { DtoSchemas, takesFiles } from './schemas.js';

/** A parameter of an operation, as OpenAPI describes it. */
export interface Parameter extends QueryParameter {
  readonly in: 'query' | 'path' | 'header';
  readonly required: boolean;
  readonly explode?: boolean;
}

/** What the library adds to the description of one route. */
export interface Operation {
  readonly summary?: string | undefined;
  readonly parameters: readonly Parameter[];
  readonly requestBody?: Row | undefined;
  readonly responses: Readonly<Record<number, Row>>;
}

/** Describes an optional parameter of the query string. */
export const inQuery = (parameter: QueryParameter): Parameter => ({
  ...parameter,
  in: 'query',
  required: false,
});

/** The schema of what an envelope made, where `known` stands for the parts that were put into it. */
function schemaOfSample(sample: unknown, known: ReadonlyMap<unknown, JsonSchema>): JsonSchema {
  const schema = known.get(sample);
  if (schema) return schema;
  if (isList(sample)) return arrayOf(schemaOfSample(sample[0], known));
  if (isRecord(sample))
    return objectOf(
      Object.entries(sample).map(([name, value]) => ({
        name,
        schema: schemaOfSample(value, known),
        required: value !== undefined,
      })),
    );
  return ['string', 'number', 'boolean'].includes(typeof sample) ? { type: typeof sample } : {};
}

/** Has a form send each item of a list by itself. Swagger UI would otherwise join them with commas. */
function listEncoding({ fields }: Plan): Row | undefined {
  const lists = fields.filter(
    (field) => isSentByClient(field) && (field.many || field.options.type === 'list') && !takesObjects(field),
  );
  return lists.length
    ? Object.fromEntries(lists.map(({ wire }) => [wire, { style: 'form', explode: true }]))
    : undefined;
}

/** Describes the pieces of one route's operation: its body, its responses and its common parameters. */
export class OperationBuilder {
  readonly schemas: DtoSchemas;

  constructor(
    readonly runtime: NestRuntime,
    private readonly responder: Responder,
    private readonly components: Components,
    /** The route's version, if it has just one: an envelope may depend on it. */
    private readonly version: string | undefined,
  ) {
    this.schemas = new DtoSchemas(runtime, components);
  }

  /** The schema of a paginator's page of a DTO, under the `keys` of its viewset. */
  page(
    plan: Plan,
    { parameters = [], properties = {} }: NonNullable<SerializeOptions['page']>,
    keys: BodyKeys = {},
  ): JsonSchema {
    const byCursor = (parameters as QueryParameter[]).some(({ name }) => name === 'cursor');
    const beside = Object.entries(properties as Record<string, JsonSchema>).map(([name, schema]) => ({
      name: pageKey(keys, name),
      schema,
      required: true,
    }));
    return this.components.ref(
      ['page', plan, JSON.stringify([properties, keys.many, keys.count])],
      `${byCursor ? 'Cursor' : ''}Paginated${plan.name}`,
      () =>
        objectOf([
          ...beside,
          { name: pageKey(keys, 'results'), schema: arrayOf(this.schemas.output(plan)), required: true },
        ]),
    );
  }

  /** A successful response, in the module's envelope. */
  success(status: number, schema: JsonSchema | undefined): Row {
    const description = STATUS_CODES[status];
    if (!schema || status === 204) return { description };
    const wrapped = this.enveloped(schema, (data, ctx) => this.responder.envelope?.result(data, ctx));
    return { description, content: { [JSON_TYPE]: { schema: wrapped } } };
  }

  /** The responses for these error statuses, in the module's error format and envelope. */
  errorResponses(statuses: readonly number[]): Record<number, Row> {
    const { components } = this;
    const detailed = (): JsonSchema =>
      objectOf(['message', 'code'].map((name) => ({ name, schema: TEXT, required: true })));
    const message =
      this.runtime.options.errorFormat === 'details'
        ? components.ref(['message'], 'ErrorMessage', detailed)
        : TEXT;
    const detail = components.ref(['detail'], 'ErrorDetail', () =>
      objectOf([{ name: 'detail', schema: message, required: true }]),
    );
    const byField = (): JsonSchema =>
      components.ref(['errors'], 'ValidationErrors', () => ({
        type: 'object',
        description: 'Messages by field, by index in a list, or under non_field_errors.',
        additionalProperties: { anyOf: [arrayOf(message), { type: 'object', additionalProperties: true }] },
      }));
    const invalid = Object.values(invalidStatuses(this.runtime.options));
    const declared = this.responder.envelope?.errorSchema;
    const sampled = (status: number): JsonSchema =>
      this.enveloped(
        invalid.includes(status) || status === 409 ? { anyOf: [byField(), detail] } : detail,
        (errors, ctx) =>
          this.responder.envelope?.error({ status, code: 'error', message: 'message', errors }, ctx),
      );
    const all = statuses.includes(400) ? new Set([...statuses, ...invalid]) : statuses;
    const entries = [...all].map((status) => {
      const schema = declared ? components.ref(['envelope'], 'Error', () => declared) : sampled(status);
      return [status, { description: STATUS_CODES[status], content: { [JSON_TYPE]: { schema } } }] as const;
    });
    return Object.fromEntries(entries);
  }

  /** A request body, under each media type that the route takes. `asJson` is its schema where that differs from a form's. */
  body(
    plan: Plan,
    schema: JsonSchema,
    { accepts, rawField }: BodyRules,
    isList = false,
    asJson = schema,
  ): Row {
    const raw = plan.fields.find(({ wire }) => wire === rawField);
    const hasFiles = takesFiles(this.runtime, plan);
    // orval sends no Content-Type at all where the types differ in their schema.
    const withoutFiles = asJson === schema ? BODY_TYPES : [JSON_TYPE];
    const usual = isList ? [JSON_TYPE] : hasFiles ? [MULTIPART, JSON_TYPE] : withoutFiles;
    const types =
      accepts ?? (raw ? [...(raw.options.contentTypes ?? ['application/octet-stream']), MULTIPART] : usual);
    const mediaOf = (type: string): Row => {
      if (raw && type !== MULTIPART) return { schema: { type: 'string', format: 'binary' } };
      if (!type.includes('json')) return { schema, encoding: listEncoding(plan) };
      // JSON can hold no file, and the example that Swagger UI would make up has a text for each.
      return { schema: asJson, example: hasFiles && !isList ? sampleOf(asJson, this.components) : undefined };
    };
    const content = types.map((type) => [type, mediaOf(type)] as const);
    return { required: true, content: Object.fromEntries(content) };
  }

  /** `fields` and `omit`, and `expand` if any relation can be expanded. */
  shapeParameters(plan: Plan): Parameter[] {
    const expandable = ({ fields }: Plan): string[] =>
      fields.flatMap((field) => (field.kind === 'relation' && field.expand ? [field.wire] : []));
    const expands = [...reachablePlans(plan)].some((each) => expandable(each).length);
    const names = expandable(plan).join(', ');
    const { fields, omit, expand } = this.runtime.parameterNames;
    return [
      {
        name: fields,
        description: 'Only these fields, with commas between them and dots for nested ones.',
      },
      { name: omit, description: 'All fields but these.' },
      ...(expands
        ? [{ name: expand, description: `Relations to show as objects${names && `: ${names}`}.` }]
        : []),
    ].map((parameter) => inQuery({ ...parameter, schema: TEXT }));
  }

  /**
   * The schema of a body in the envelope. An envelope is a function, so we call it with a sample and describe what
   * comes back. One that throws without a real request is described as any value.
   */
  private enveloped(
    schema: JsonSchema,
    wrap: (inner: object, ctx: SerializerContext) => unknown,
  ): JsonSchema {
    if (!this.responder.envelope) return schema;
    const inner = {};
    try {
      return schemaOfSample(
        wrap(inner, Session.open(this.runtime, { version: this.version }).ctx),
        new Map([[inner, schema]]),
      );
    } catch {
      return {};
    }
  }
}
