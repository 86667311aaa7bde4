import { inspect } from 'node:util';
import { MethodField, ModelSerializer, SerializerField } from 'nest-serializers';

/** A value as text that shows its type and all that it holds. The order of an object's keys does not count. */
export function exactly(value) {
  if (Array.isArray(value)) return `[${value.map(exactly)}]`;
  if (value?.constructor !== Object)
    return inspect(value, { maxArrayLength: null, maxStringLength: null, breakLength: Infinity });
  const entries = Reflect.ownKeys(value).map((key) => `${String(key)}: ${exactly(value[key])}`);
  return `{ ${entries.sort().join(', ')} }`;
}

/** Draws DTOs: columns, nested rows with conditions, orders and `take`, aggregates, and methods with a `select`. */
export function shapesFor(dice, queries) {
  const { chance, pick, between, shuffled } = dice;
  const someOf = (items, low, high) => shuffled(items).slice(0, between(low, high));

  function whereOption(model) {
    const condition = queries.where(model, 1);
    return chance(0.25) ? { where: () => condition } : {};
  }

  function listOptions({ target }) {
    return {
      ...(chance(0.4) && { orderBy: queries.orderBy(target, false) }),
      ...(chance(0.3) && { take: between(1, 3) }),
    };
  }

  function selectOf(model, depth) {
    const columns = someOf(model.columns, 1, 3).map(({ name }) => [name, true]);
    const relations = someOf(depth ? model.relations : [], 0, 2).map((relation) => {
      const window = relation.list && {
        ...listOptions(relation),
        ...(chance(0.2) && { skip: between(1, 2) }),
      };
      return [relation.name, { select: selectOf(relation.target, depth - 1), ...window }];
    });
    return Object.fromEntries([...columns, ...relations]);
  }

  function aggregateOf({ name, target }) {
    const aggregate = pick(['count', 'exists', 'sum', 'avg', 'min', 'max']);
    const types = /min|max/.test(aggregate) ? /Int|Float|Decimal|DateTime/ : /Int|Float|Decimal/;
    const column = pick(
      target.columns.filter(({ type, list, native }) => types.test(type) && !list && native?.[0] !== 'Oid'),
    );
    if (/count|exists/.test(aggregate)) return { source: name, aggregate, ...whereOption(target) };
    return column
      ? { source: `${name}.${column.name}`, aggregate, ...whereOption(target) }
      : { source: name, aggregate: 'count' };
  }

  function dtoOf(model, depth = 2) {
    const relations = someOf(depth ? model.relations : [], 0, 3);
    const extra = relations.map((relation) => {
      const Nested = chance(0.8) && dtoOf(relation.target, depth - 1);
      const options = { ...whereOption(relation.target), ...(relation.list && listOptions(relation)) };
      return [relation.name, { readOnly: true, ...(Nested && { serializer: () => Nested }), ...options }];
    });
    const fields = [...someOf(model.columns, 1, 6), ...relations].map(({ name }) => name);
    class Dto extends ModelSerializer(model, {
      fields,
      readOnly: fields,
      extra: Object.fromEntries(extra),
    }) {}
    const lists = model.relations.filter(({ list }) => list);
    for (const [index, relation] of someOf(lists, 0, chance(0.5) ? 2 : 0).entries())
      SerializerField(aggregateOf(relation))(Dto.prototype, `figure${index}`);
    if (chance(0.4)) {
      // What a hook is given becomes part of the output.
      Dto.prototype.seen = (row) => exactly(row);
      const descriptor = Object.getOwnPropertyDescriptor(Dto.prototype, 'seen');
      MethodField({ select: selectOf(model, depth) })(Dto.prototype, 'seen', descriptor);
    }
    return Dto;
  }

  return { dtoOf };
}
