import { isList, isPlainObject, type Row } from '../common/objects.js';
import type { JsonSchema } from '../fields/codec.js';

const PREFIX = '#/components/schemas/';

/** OpenAPI 3.0 has no null type. Nest turns `nullable` back into one for a 3.1 document. */
function withNullable({ anyOf, ...rest }: Row): Row {
  if (!isList(anyOf)) return rest;
  const options = (anyOf as Row[]).filter(({ type }) => type !== 'null');
  const [only, another] = options;
  if (options.length === anyOf.length) return { ...rest, anyOf };
  if (only?.type && !another && !only.anyOf) {
    return { ...only, ...rest, nullable: true, ...(isList(only.enum) && { enum: [...only.enum, null] }) };
  }
  // `nullable` counts only beside a type, and does not reach into a reference.
  return { ...rest, anyOf: [...options, { type: 'object', nullable: true, enum: [null] }] };
}

/** A JSON Schema, or anything that holds some, as OpenAPI 3.0 writes it. */
export function toOpenApi(value: unknown): unknown {
  if (isList(value)) return value.map(toOpenApi);
  if (!isPlainObject(value)) return value;
  const entries = Object.entries(value).filter(([, inner]) => inner !== undefined);
  const schema = Object.fromEntries(
    entries.map(([key, inner]) => [key, key === 'default' || key === 'enum' ? inner : toOpenApi(inner)]),
  );
  const { $ref, ...beside } = schema;
  // Whatever stands beside a reference is ignored.
  if (typeof $ref === 'string') return Object.keys(beside).length ? { ...beside, allOf: [{ $ref }] } : schema;
  return isList(schema.anyOf) ? withNullable(schema) : schema;
}

/** The named schemas of one app. */
export class Components {
  private readonly names = new Map<string, string>();
  private readonly schemas = new Map<string, JsonSchema>();
  private readonly ids = new Map<object, number>();

  /** A reference to the schema that `key` identifies. It may refer to itself. */
  ref(
    key: readonly (object | string | boolean | undefined)[],
    wanted: string,
    create: () => JsonSchema,
  ): JsonSchema {
    const id = key.map((part) => (typeof part === 'object' ? this.idOf(part) : part)).join();
    let name = this.names.get(id);
    if (name === undefined) {
      const stem = wanted
        .replace(/\.(.)/g, (_, letter: string) => letter.toUpperCase())
        .replace(/[^\w-]/g, '_');
      name = stem;
      for (let count = 2; this.schemas.has(name); count++) name = `${stem}${count}`;
      this.names.set(id, name);
      this.schemas.set(name, {});
      this.schemas.set(name, create());
    }
    return { $ref: PREFIX + name };
  }

  /** The schemas that a part of the document refers to, however indirectly. */
  usedBy(part: unknown, found = new Map<string, JsonSchema>()): Map<string, JsonSchema> {
    for (const [, name = ''] of JSON.stringify(part).matchAll(/"#\/components\/schemas\/([\w-]+)"/g)) {
      const schema = this.schemas.get(name);
      if (schema && !found.has(name)) this.usedBy(schema, found.set(name, schema));
    }
    return found;
  }

  private idOf(part: object): number {
    if (!this.ids.has(part)) this.ids.set(part, this.ids.size);
    return this.ids.get(part) ?? 0;
  }
}

export const arrayOf = (items: JsonSchema): JsonSchema => ({ type: 'array', items });

export function objectOf(
  properties: readonly { name: string; schema: JsonSchema; required: boolean }[],
  description?: string,
): JsonSchema {
  const required = properties.filter((property) => property.required).map(({ name }) => name);
  return {
    type: 'object',
    description,
    properties: Object.fromEntries(properties.map(({ name, schema }) => [name, schema])),
    required: required.length ? required : undefined,
  };
}
