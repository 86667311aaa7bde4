import { createHash } from 'node:crypto';
import { isList } from '../common/type-checks.js';
import { defineModels } from '../schema/define-models.js';
import type { ModelDescription, ScalarType, SchemaDescription } from '../schema/description.js';
import {
  acceptsNull,
  defaultFields,
  isAutomatic,
  isReadOnlyByPattern,
  isRequired,
  isRequiredRelation,
  mayBeNull,
  requiredColumns,
} from '../schema/implied.js';
import { type Column, columnOf, type Model, type ModelField, type Relation } from '../schema/model.js';
import type { FieldTraits, ModelTypes } from '../schema/model.types.js';

// Everything from the schema reaches the file through this, so no comment or default can become code.
const literal = (value: unknown): string => JSON.stringify(value);
const union = (values: readonly unknown[]): string => values.map(literal).join(' | ') || 'never';
const object = (entries: readonly (readonly [string, string])[]): string =>
  `{ ${entries.map(([name, type]) => `${literal(name)}: ${type};`).join(' ')} }`;

const TYPES: Record<Exclude<ScalarType, 'Enum'>, readonly [value: string, wire: string]> = {
  String: ['string', 'string'],
  Int: ['number', 'number'],
  BigInt: ['bigint', 'string'],
  Float: ['number', 'number'],
  Decimal: ['lib.Decimal', 'string'],
  Boolean: ['boolean', 'boolean'],
  DateTime: ['Date', 'string'],
  Json: ['lib.JsonValue', 'lib.JsonValue'],
  Bytes: ['Uint8Array<ArrayBuffer>', 'string'],
};

function storedType(column: Column, side: 0 | 1): string {
  const type =
    column.type === 'Enum' ? union(column.values?.map(([name]) => name) ?? []) : TYPES[column.type][side];
  return column.list ? `(${type})[]` : type;
}

function fieldTypes(column: Column): readonly [value: string, wire: string] {
  const { type, choices, display } = column.options ?? {};
  const stored = storedType(column, 0);
  if (type === 'file') return ['lib.Upload', 'string'];
  if (type === 'duration' || display) return [stored, column.list ? 'string[]' : 'string'];
  if (!isList(choices) || column.list || stored !== storedType(column, 1))
    return [stored, storedType(column, 1)];
  const chosen = union(choices.map((choice) => (isList(choice) ? choice[0] : choice)));
  return [chosen, chosen];
}

function accessOf(field: ModelField): FieldTraits['access'] {
  const { readOnly, writeOnly, display, type } = field.options ?? {};
  const isDerived = display === true || (field.kind === 'column' && isAutomatic(field, field.model.key));
  if (type === 'hidden') return 'write';
  if (writeOnly === true) return isReadOnlyByPattern(field) ? 'none' : 'write';
  return (readOnly ?? (isDerived || isReadOnlyByPattern(field))) === true ? 'read' : 'both';
}

function traits(field: ModelField, derived: { nullable: boolean; required: boolean }): string {
  const { options = {} } = field;
  const required = options.default === undefined ? (options.required ?? derived.required) : true;
  return `nullable: ${literal(options.allowNull ?? derived.nullable)}; required: ${literal(required)}; access: '${accessOf(field)}'`;
}

function columnTypes(column: Column): string {
  const [value, wire] = fieldTypes(column);
  const derived = { nullable: !!column.nullable, required: isRequired(column) };
  return `{ value: ${value}; wire: ${wire}; ${traits(column, derived)} }`;
}

/** What the types need of a relation that is optional although its foreign key is not. */
function overRequiredColumns(relation: Relation): string {
  if (!relation.nullable || acceptsNull(relation) || relation.options?.allowNull !== undefined) return '';
  const columns = requiredColumns(relation);
  const others = relation.model.relations.filter(
    (other) => other !== relation && columns.every((name) => other.fields?.includes(name)),
  );
  return `; refusesNull: true; filledBy: ${union([...columns, ...others.map(({ name }) => name)])}`;
}

function relationTypes(relation: Relation): string {
  const derived = { nullable: mayBeNull(relation), required: isRequiredRelation(relation) };
  const ends = `target: ${relation.target.name}Types; many: ${literal(!!relation.list)}; back: ${literal(relation.back.name)}`;
  return `{ ${ends}; ${traits(relation, derived)}${overRequiredColumns(relation)} }`;
}

function modelTypes(model: Model): string {
  const keys = model.key.map((name) => [name, storedType(columnOf(model, name), 1)] as const);
  const block = <T extends { name: string }>(fields: readonly T[], type: (field: T) => string): string =>
    `{\n${fields.map((field) => `    ${literal(field.name)}: ${type(field)};\n`).join('')}  }`;
  return `export interface ${model.name}Types {
  name: ${literal(model.name)};
  row: ${block(model.columns, (column) => storedType(column, 0) + (column.nullable ? ' | null' : ''))};
  key: ${keys.length === 1 ? (keys[0]?.[1] ?? '') : object(keys)};
  all: ${union(defaultFields(model))};
  columns: ${block(model.columns, columnTypes)};
  relations: ${block(model.relations, relationTypes)};
}`;
}

function modelData({ fields, uniques, ...names }: ModelDescription): string {
  const lines = fields.map((field) => `      ${literal(field)},\n`).join('');
  return `    { ${literal(names).slice(1, -1)}, "uniques": ${literal(uniques)}, "fields": [\n${lines}    ] },\n`;
}

/** The text of `index.ts`. `client` is the module that exports the schema's `Prisma` namespace. */
export function emitModels(schema: Required<SchemaDescription>, client?: string): string {
  const { format, provider, relationMode, models: sources } = schema;
  const models = Object.values(defineModels<Record<string, ModelTypes>>(schema));
  // Keyed by content, so that two schemas in one program do not claim the same property.
  const id = createHash('sha256')
    .update(literal([provider, sources, client]))
    .digest('hex')
    .slice(0, 12);
  const registration = `import type { Prisma } from ${literal(client ?? '')};

declare module 'nest-serializers' {
  interface Clients {
    '${id}': Prisma.TransactionClient;
  }
}
`;
  return `// Generated by nest-serializers from the Prisma schema. Run \`prisma generate\` to change it.
/* eslint-disable */
import * as lib from 'nest-serializers';
${client === undefined ? '' : registration}
${models.map(modelTypes).join('\n\n')}

export const models = lib.defineModels<{
${models.map(({ name }) => `  ${literal(name)}: ${name}Types;\n`).join('')}}>({
  format: ${literal(format)},
  provider: ${literal(provider)},
  relationMode: ${literal(relationMode)},
  models: [
${sources.map(modelData).join('')}  ],
});
`;
}
