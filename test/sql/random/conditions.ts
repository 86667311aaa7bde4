const isFreeText = ({ type, native }) => type === 'String' && !/Uuid|Inet|Xml|Bit/.test(native?.[0] ?? '');
const some = (dice, low, high, make) => Array.from({ length: dice.between(low, high) }, make);

/**
 * Draws Prisma conditions and orders. `samples` has stored rows by the name of their model. Most of what it draws is
 * common, and some is empty, unusual or wrong, which both ways have to treat alike too.
 */
export function queriesFor(dice, samples) {
  const { chance, pick } = dice;

  function valueOf(column) {
    const stored = samples[column.model.name].flatMap((row) =>
      column.list ? row[column.name] : [row[column.name]],
    );
    const value = pick(stored.filter((each) => each !== null)) ?? null;
    if (chance(0.02)) return pick([null, 1.5, 2 ** 40, 'x', '1', true, '2021-03-04T05:06:07Z', '\ud800']);
    if (column.type === 'Decimal' && value && chance(0.4))
      return chance(0.5) ? value.toNumber() : value.toFixed();
    return column.type === 'BigInt' && chance(0.3) ? Number(value) : value;
  }

  function scalarFilter(column) {
    const value = () => (column.nullable && chance(0.1) ? null : valueOf(column));
    const one = () => valueOf(column);
    const list = () => some(dice, 0, 3, one);
    const part = () => (chance(0.3) ? pick(['a', 'B', '%', '_', '\\%', '', ' ']) : one());
    const operators = [
      ['equals', value],
      ['not', value],
      ...(column.type === 'Boolean'
        ? []
        : [
            ['in', list],
            ['notIn', list],
          ]),
      ...(/Boolean|Enum|Bytes/.test(column.type)
        ? []
        : ['lt', 'lte', 'gt', 'gte'].map((name) => [name, one])),
      ...(isFreeText(column) ? ['contains', 'startsWith', 'endsWith'].map((name) => [name, part]) : []),
    ];
    if (chance(0.25)) return value();
    if (chance(0.03))
      return pick([{}, { not: { gt: one() } }, { contains: 'a' }, { gt: one() }, { in: null }]);
    const filter = Object.fromEntries(
      some(dice, 1, chance(0.2) ? 2 : 1, () => pick(operators)).map(([name, draw]) => [name, draw()]),
    );
    return isFreeText(column) && chance(0.25)
      ? { ...filter, mode: pick(['insensitive', 'insensitive', 'default']) }
      : filter;
  }

  function listFilter(column) {
    const items = some(dice, 0, 2, () => valueOf(column));
    return pick([
      { has: valueOf(column) },
      { hasSome: items },
      { hasEvery: items },
      { isEmpty: chance(0.5) },
      { equals: null },
    ]);
  }

  function relationFilter({ list, nullable, target }, depth) {
    const inner = () => where(target, depth);
    if (list)
      return Object.fromEntries(
        some(dice, 1, 2, () => [pick(['some', 'none', 'every']), chance(0.1) ? {} : inner()]),
      );
    if (nullable && chance(0.25)) return pick([null, { is: null }, { isNot: null }]);
    return chance(0.2) ? inner() : { [pick(['is', 'is', 'isNot'])]: inner() };
  }

  function entry(model, depth) {
    if (depth && chance(0.35)) {
      const combiner = pick(['AND', 'OR', 'OR', 'NOT', 'NOT']);
      const inner = () => where(model, depth - 1);
      return [
        combiner,
        combiner !== 'OR' && chance(0.5) ? inner() : some(dice, chance(0.04) ? 0 : 1, 2, inner),
      ];
    }
    const relation = depth && chance(0.55) && pick(model.relations);
    if (relation) return [relation.name, relationFilter(relation, depth - 1)];
    const usual = model.columns.filter(({ type, native }) => type !== 'Json' && native?.[0] !== 'Xml');
    const column = pick(chance(0.02) ? model.columns : usual);
    return [column.name, column.list ? listFilter(column) : scalarFilter(column)];
  }

  function where(model, depth = 3) {
    return Object.fromEntries(
      some(dice, chance(0.02) ? 0 : 1, chance(0.2) ? 2 : 1, () => entry(model, depth)),
    );
  }

  function term(model, mayCount, depth = 2) {
    const sort = pick(['asc', 'desc']);
    const relation = depth && chance(0.3) && pick(model.relations.filter(({ list }) => mayCount || !list));
    if (relation)
      return {
        [relation.name]: relation.list ? { _count: sort } : term(relation.target, mayCount, depth - 1),
      };
    const column = pick(sortable(model));
    return {
      [column.name]: column.nullable && chance(0.5) ? { sort, nulls: pick(['first', 'last']) } : sort,
    };
  }

  /** It ends with the key, so that no two rows tie. */
  const orderBy = (model, mayCount = true) => [
    ...some(dice, 0, 2, () => term(model, mayCount)),
    ...model.key.map((name) => ({ [name]: pick(['asc', 'desc']) })),
  ];

  return { where, orderBy };
}

/** The columns that PostgreSQL can sort by. */
export const sortable = ({ columns }) =>
  columns.filter(({ list, type, native }) => !list && type !== 'Json' && native?.[0] !== 'Xml');
