import { loadSchema } from '../../support/schema.js';

const quoted = JSON.stringify;
const list = (names) => `[${names.join(', ')}]`;
const line = (...parts) => `  ${parts.filter(Boolean).join(' ')}`;
const call = (name, ...args) => `${name}(${args.filter(Boolean).join(', ')})`;
const block = (kind, { name, dbName, dbSchema }, lines) =>
  [
    `${kind} ${name} {`,
    ...lines,
    ...(dbName ? [line(call('@@map', quoted(dbName)))] : []),
    ...(dbSchema ? [line(call('@@schema', quoted(dbSchema)))] : []),
    '}',
  ].join('\n');

function columnLine(column, { key, hasId }) {
  return line(
    column.name,
    column.type + (column.list ? '[]' : column.nullable ? '?' : ''),
    hasId && key.join() === column.name && '@id',
    column.default && call('@default', column.default),
    column.updatedAt && '@updatedAt',
    column.dbName && call('@map', quoted(column.dbName)),
    column.native && `@db.${column.native}`,
  );
}

function predicate({ column, value, raw }, model) {
  if (!raw) return `{ ${column}: ${value} }`;
  const { name, dbName = name } = model.columns.find((each) => each.name === column);
  return call('raw', quoted(`("${dbName}" ${value === null ? 'IS NULL' : `= ${value}`})`));
}

function uniqueLine({ columns, name, dbName, where }, model) {
  const options = [name && `name: ${quoted(name)}`, dbName && `map: ${quoted(dbName)}`];
  return line(call('@@unique', list(columns), ...options, where && `where: ${predicate(where, model)}`));
}

function relationLine(
  { name, target, back, relationName, from, to, nullable, onDelete, onUpdate },
  model,
  provider,
) {
  const relation = call(
    '@relation',
    quoted(relationName),
    `fields: ${list(from)}, references: ${list(to)}`,
    onDelete && `onDelete: ${onDelete}`,
    onUpdate && `onUpdate: ${onUpdate}`,
    // Prisma's own name for a constraint is cut short, and two long ones could then be the same.
    from.length > 1 && provider !== 'sqlite' && `map: ${quoted(`${model.name}_${back}`)}`,
  );
  return line(name, target + (nullable ? '?' : ''), relation);
}

/** The relations of a schema that lead to a model, each with the model that holds its foreign key. */
export function relationsTo(model, { models }) {
  return models.flatMap((holder) =>
    holder.relations.filter(({ target }) => target === model.name).map((relation) => ({ holder, relation })),
  );
}

function modelBlock(model, schema) {
  return block('model', model, [
    ...model.columns.map((column) => columnLine(column, model)),
    ...model.relations.map((relation) => relationLine(relation, model, schema.provider)),
    ...relationsTo(model, schema).map(({ holder, relation: { back, relationName, single } }) =>
      line(back, holder.name + (single ? '?' : '[]'), call('@relation', quoted(relationName))),
    ),
    ...model.links.map(({ name, target, relationName }) =>
      line(name, `${target}[]`, call('@relation', quoted(relationName))),
    ),
    ...(model.hasId && model.key.length > 1 ? [line(call('@@id', list(model.key)))] : []),
    ...model.uniques.map((unique) => uniqueLine(unique, model)),
  ]);
}

/** A described schema in Prisma's language. */
export function prismaText(schema) {
  const valueLine = ({ name, dbName }) => line(name, dbName && call('@map', quoted(dbName)));
  return [
    ...schema.enums.map((each) => block('enum', each, each.values.map(valueLine))),
    ...schema.models.map((model) => modelBlock(model, schema)),
  ].join('\n\n');
}

const DB_SCHEMAS = ['public', 'other one'];

/** A described schema whose models and enums lie in two of PostgreSQL's schemas, in turn. */
export function spreadOut(schema) {
  const place = (each, index) => ({ ...each, dbSchema: DB_SCHEMAS[index % DB_SCHEMAS.length] });
  return { ...schema, models: schema.models.map(place), enums: schema.enums.map(place) };
}

/** One client and one set of tables for many described schemas, as `loadSchema` gives them. */
export function loadDescribed(schemas, previewFeatures = []) {
  return loadSchema(schemas.map(prismaText).join('\n\n'), {
    previewFeatures: ['partialIndexes', ...previewFeatures],
    before: { postgresql: 'CREATE EXTENSION citext' },
    ...(schemas[0].models[0].dbSchema && { datasource: `schemas = ${list(DB_SCHEMAS.map(quoted))}` }),
  });
}
