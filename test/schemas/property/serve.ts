import { Controller } from '@nestjs/common';
import { cursor, ModelSerializer, ModelViewSet, pageNumber } from 'nest-serializers';
import { isFreeText } from '../random/column-types.js';
import { relationsTo } from '../random/prisma-text.js';
import { columnOf } from './wire.js';

const named = (name, Base) => ({ [name]: class extends Base {} })[name];

const holdersOf = (model, { name }) => model.relations.filter(({ from }) => from.includes(name));

/**
 * Whether a required column belongs only to relations that can be null, as a tenant column with no relation of its own
 * does. `'all'` leaves such a column out, so a DTO has to name it, or no row can be created without those relations.
 */
function needsNaming(model, column) {
  const holders = holdersOf(model, column);
  const canBeNull = ({ from }) => from.some((name) => columnOf(model, name).nullable);
  return !column.nullable && holders.length > 0 && holders.every(canBeNull);
}

/** The columns that are fields of their own. A relation stands for those of its foreign key. */
export const plainColumns = (model) =>
  model.columns.filter((column) => !holdersOf(model, column).length || needsNaming(model, column));

function fieldsOf(model) {
  if (!model.columns.some((column) => needsNaming(model, column))) return 'all';
  return [...plainColumns(model), ...model.relations, ...model.links].map(({ name }) => name);
}

function lookupsOf(column) {
  if (column.type === 'Json') return ['isnull'];
  const isOrdered = !column.list && !column.values && !['Boolean', 'Bytes'].includes(column.type);
  const text = isFreeText(column) && !column.list ? ['iexact', 'icontains', 'startswith'] : [];
  return ['exact', 'in', 'isnull', ...(isOrdered ? ['gte', 'lte'] : []), ...text];
}

/** Every filter, search and ordering that the manual allows on a model's own fields. */
export function listOptions(model, { models }) {
  // PostgreSQL cannot compare XML, nor MySQL a BIT column with the bytes that Prisma sends.
  const columns = plainColumns(model).filter(({ native }) => native !== 'Xml' && native !== 'Bit(16)');
  const ends = [...model.relations, ...model.links].map(({ name, target }) => {
    const { key } = models.find((each) => each.name === target);
    return [name, key.length === 1 ? ['exact', 'in', 'isnull'] : ['isnull']];
  });
  const scalars = columns.filter(({ list, type }) => !list && type !== 'Json').map(({ name }) => name);
  const related = model.relations.map(({ name, to }) => `${name}.${to.at(-1)}`);
  return {
    filter: Object.fromEntries([...columns.map((column) => [column.name, lookupsOf(column)]), ...ends]),
    search: scalars.filter((name) => isFreeText(columnOf(model, name))),
    ordering: [...scalars, ...related],
  };
}

/**
 * Two viewsets for each described model: `/<model>` has `fields: 'all'`, and `/<model>-tree` nests the rows that refer
 * to it. `override` may give a subclass of a viewset, to stand in its place.
 */
export function controllersFor(schema, generated, dice, override = (ViewSet) => ViewSet) {
  const dtos = new Map(
    schema.models.map((model) => [
      model.name,
      named(`${model.name}Dto`, ModelSerializer(generated[model.name], { fields: fieldsOf(model) })),
    ]),
  );
  const controller = (path, ViewSet) => {
    const Class = named(`${path}Controller`, override(ViewSet));
    Controller(path)(Class);
    return Class;
  };
  return schema.models.flatMap((model) => {
    const children = relationsTo(model, schema);
    const Tree = ModelSerializer(generated[model.name], {
      fields: [
        ...[...plainColumns(model), ...model.relations].map(({ name }) => name),
        ...children.map(({ relation }) => relation.back),
      ],
      extra: Object.fromEntries(
        children.map(({ holder, relation }) => [relation.back, { serializer: () => dtos.get(holder.name) }]),
      ),
    });
    const options = {
      ...listOptions(model, schema),
      pagination: dice.pick([cursor, pageNumber])(),
      etag: dice.chance(0.5),
      bulk: true,
    };
    return [
      controller(model.name, ModelViewSet(dtos.get(model.name), options)),
      controller(
        `${model.name}-tree`,
        ModelViewSet(named(`${model.name}TreeDto`, Tree), { name: `${model.name}Tree` }),
      ),
    ];
  });
}
