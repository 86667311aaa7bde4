import type { SerializerContext } from '../common/context.js';
import { own } from '../common/properties.js';
import { isList } from '../common/type-checks.js';
import type { Row } from '../common/types.js';
import { Failure } from '../fields/codec.js';
import type { JsonSchema } from '../fields/field-type.js';
import type { FieldOptions } from '../fields/options.js';
import { toText } from '../fields/wire.js';
import type { Field } from '../plan/plan.js';
import { takesObjects } from '../validation/input-field.js';
import type { Components } from './components.js';

// Swagger UI makes up a body from a schema. Where what it would make up is refused, the schema gives an example.

const CANDIDATES: Readonly<Record<string, readonly unknown[]>> = {
  decimal: ['1.5', '1', '0.5', '0'],
  bigint: ['1'],
  json: [{}],
  duration: ['00:30:00'],
  time: ['12:30:00'],
  ip: ['192.0.2.1', '2001:db8::1'],
  slug: ['a-slug'],
  bytes: ['AQID'],
};

function candidatesFor({ type, min, max, child, choices }: FieldOptions): readonly unknown[] {
  if (type === 'list') return child ? candidatesFor(child).map((item) => [item]) : [];
  const usual = typeof type === 'string' && !choices ? own(CANDIDATES, type) : undefined;
  return usual
    ? [...usual, ...[min, max].flatMap((bound) => (bound === undefined ? [] : [toText(bound)]))]
    : [];
}

/** The example of a field of input, if it needs one. No row is known to exist, so a relation is left empty where it may be. */
export function exampleOf(field: Field, ctx: () => SerializerContext): unknown {
  if (field.options.default !== undefined && typeof field.options.default !== 'function') return undefined;
  if (field.kind === 'value')
    return candidatesFor(field.options).find(
      (each) => !(field.codec.parse(each, ctx(), false) instanceof Failure),
    );
  if ((field.kind !== 'relation' && field.kind !== 'reference') || takesObjects(field)) return undefined;
  if (field.many && !field.options.minLength) return [];
  if (!field.many && field.allowNull) return null;
  const [part, more] = field.reference.parts;
  if (more || field.reference.kind === 'link' || part?.codec.schema.type !== 'integer') return undefined;
  return field.many ? [1] : 1;
}

const TEXTS: Readonly<Record<string, string | undefined>> = {
  date: '2030-01-31',
  'date-time': '2030-01-31T12:30:00Z',
  email: 'user@example.com',
  uri: 'https://example.com/',
  uuid: '123e4567-e89b-42d3-a456-426614174000',
};

function sampleText({ format, minLength = 0, maxLength = Infinity }: Row): string {
  return own(TEXTS, String(format)) ?? 'string'.padEnd(Number(minLength), 'g').slice(0, Number(maxLength));
}

/** A value that fits a schema. It is undefined for a file, and for a schema that is still being made since it holds this one. */
export function sampleOf(given: JsonSchema, components: Components, outer: readonly unknown[] = []): unknown {
  if (given.$ref && outer.includes(given.$ref)) return undefined;
  const schema = given.$ref ? components.resolve(given) : given;
  if (schema.format === 'binary') return undefined;
  const inner = (part: unknown): unknown => sampleOf(part as JsonSchema, components, [...outer, given.$ref]);
  const { example, default: fallback, enum: values, anyOf, minimum = -Infinity, maximum = Infinity } = schema;
  if (example !== undefined || fallback !== undefined) return example === undefined ? fallback : example;
  if (isList(values)) return values[0];
  if (isList(anyOf)) return inner(anyOf[0]);
  switch (schema.type) {
    case 'string':
      return sampleText(schema);
    case 'integer':
    case 'number':
      return Math.min(Math.max(1, Number(minimum)), Number(maximum));
    case 'boolean':
      return true;
    case 'array':
      return [inner(schema.items ?? {})].filter((item) => item !== undefined);
    case 'object':
      return Object.fromEntries(
        Object.entries((schema.properties ?? {}) as Row)
          .map(([name, property]) => [name, inner(property)] as const)
          .filter(([, value]) => value !== undefined),
      );
    default:
      return given.$ref ? undefined : {};
  }
}
