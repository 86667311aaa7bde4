import { cached } from '../common/cache.js';
import { isList, isPlainObject, must } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import type { JsonSchema } from '../fields/field-type.js';

const PREFIX = '#/components/schemas/';

/** The keywords that input has to meet. A row that was stored some other way need not meet them. */
const BOUNDS = [
  'minLength',
  'maxLength',
  'pattern',
  'minimum',
  'maximum',
  'minItems',
  'maxItems',
  'minProperties',
  'maxProperties',
];

/** A value's schema without its bounds, which is all that a response can promise. */
export function unbounded(schema: JsonSchema): JsonSchema {
  // Text that is either well-formed or blank is just text.
  if (schema.type === 'string' && schema.anyOf) return { type: 'string' };
  const { anyOf, items, additionalProperties: values } = schema;
  return {
    ...Object.fromEntries(Object.entries(schema).filter(([keyword]) => !BOUNDS.includes(keyword))),
    ...(isList(anyOf) && { anyOf: (anyOf as JsonSchema[]).map(unbounded) }),
    ...(isPlainObject(items) && { items: unbounded(items) }),
    ...(isPlainObject(values) && { additionalProperties: unbounded(values) }),
  };
}

/** Flattens nested `anyOf`s into one list. */
function alternatives(schema: Row): Row[] {
  const { anyOf, type: _, ...rest } = schema;
  return isList(anyOf) && !Object.keys(rest).length ? (anyOf as Row[]).flatMap(alternatives) : [schema];
}

/** OpenAPI 3.0 has no null type. Nest turns `nullable` back into one for a 3.1 document. */
function withNullable(options: readonly Row[]): readonly Row[] {
  const others = options.filter(({ type }) => type !== 'null');
  if (others.length === options.length) return options;
  // `nullable` counts only beside a type, and does not reach into a reference.
  const typed = others.find(({ type }) => type);
  if (!typed) return [...others, { type: 'object', nullable: true, enum: [null] }];
  const nullable = { ...typed, nullable: true, ...(isList(typed.enum) && { enum: [...typed.enum, null] }) };
  return others.map((option) => (option === typed ? nullable : option));
}

function mapValues(source: Row, convert: (value: unknown, key: string) => unknown): Row {
  const entries = Object.entries(source).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries.map(([key, value]) => [key, convert(value, key)]));
}

/** A JSON Schema, or anything that holds some, as OpenAPI 3.0 writes it. */
export function toOpenApi(value: unknown): unknown {
  if (isList(value)) return value.map(toOpenApi);
  if (!isPlainObject(value)) return value;
  const { $ref, anyOf, ...rest } = value;
  const schema = mapValues(rest, (inner, key) => {
    if (key === 'default' || key === 'enum' || key === 'example') return inner;
    // A field may be named like a keyword.
    return key === 'properties' && isPlainObject(inner) ? mapValues(inner, toOpenApi) : toOpenApi(inner);
  });
  // Whatever stands beside a reference is ignored.
  if ($ref) return Object.keys(schema).length ? { ...schema, allOf: [{ $ref }] } : { $ref };
  if (!anyOf) return schema;
  const options = withNullable(alternatives({ anyOf })).map(toOpenApi) as Row[];
  return options.length === 1 ? { ...options[0], ...schema } : { ...schema, anyOf: options };
}

/** The named schemas of one app. */
export class Components {
  private readonly names = new Map<string, string>();
  private readonly schemas = new Map<string, JsonSchema>();
  private readonly ids = new Map<object, number>();

  /**
   * A reference to the schema that `key` identifies. The first call creates it, under the name `wanted` or, if that
   * is taken, under that name with a number. The schema may refer to itself.
   */
  ref(
    key: readonly (object | string | boolean | undefined)[],
    wanted: string,
    create: () => JsonSchema,
  ): JsonSchema {
    const id = key
      .map((part) => (typeof part === 'object' ? cached(this.ids, part, () => this.ids.size) : part))
      .join();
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

  /** The schema that a reference from `ref` stands for. */
  resolve({ $ref }: JsonSchema): JsonSchema {
    return must(this.schemas.get(String($ref).slice(PREFIX.length)));
  }

  /** The schemas that a part of the document refers to, however indirectly. */
  usedBy(part: unknown, found = new Map<string, JsonSchema>()): Map<string, JsonSchema> {
    for (const [, name = ''] of JSON.stringify(part).matchAll(/"#\/components\/schemas\/([\w-]+)"/g)) {
      const schema = this.schemas.get(name);
      if (schema && !found.has(name)) this.usedBy(schema, found.set(name, schema));
    }
    return found;
  }
}

/** The schema of a string. */
export const TEXT = { type: 'string' };
/** The schema of a list. */
export const arrayOf = (items: JsonSchema): JsonSchema => ({ type: 'array', items });

/** The schema of an object with these properties. */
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
