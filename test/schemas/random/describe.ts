import { canBeKey, canBeList, defaultsOf, isTime, typesOf } from './column-types.js';
import { diceFor } from './dice.js';

const words = (text) => text.split(' ');
const MODELS = words('User Order line_item Group APIKey Post user_roles Seat');
// Some are words of SQL, of Prisma's arguments, of JSON Schema or of JavaScript.
const COLUMNS = words(
  'name title code slug amount weight starts_at Notes position order select data where set type ' +
    'properties required nullable default length value count url x1 Region__c',
);
const RELATIONS = words('owner parent group source Target main_item author');
const DB_NAMES = ['%_col', 'The %', '%-Ü', '% (old)', '%$1', '%_key'];
const ENUM_VALUES = [
  [{ name: 'DRAFT' }, { name: 'LIVE' }, { name: 'ARCHIVED' }],
  [
    { name: 'low', dbName: 'z low' },
    { name: 'high', dbName: 'A-high' },
    { name: 'none', dbName: '0' },
  ],
];
const KEY_SHAPES = words('serial serial serial random random natural natural pair extension child join');

/**
 * A schema of three to six models with the shapes that real ones have, as plain data. Its names carry the seed, so the
 * schemas of many seeds can share a client and a database.
 *
 * - A model is `{ name, dbName, columns, key, hasId, uniques, relations, links }`. `key` lists the columns of its
 *   `@id`, or else those of its first unique key.
 * - A column is `{ name, dbName, type, native, values, list, nullable, default, updatedAt }`, with `values` for an enum.
 * - A unique key is `{ columns, name, dbName, where }`. That of a partial index has `where: { column, value, raw }`.
 * - A relation is `{ name, target, back, relationName, from, to, nullable, single, onDelete, onUpdate }`, and is listed by the model
 *   that holds the foreign key. Only a nullable one leads to a later model or to its own.
 * - A link is one end of an implicit many-to-many: `{ name, target, back, relationName }`.
 */
export function describeSchema(seed, provider) {
  const dice = diceFor(seed);
  const { chance, pick, between, shuffled } = dice;
  const dbName = (name) => (chance(0.25) ? pick(DB_NAMES).replace('%', () => name) : undefined);
  const enums = ENUM_VALUES.map((values, index) => {
    const name = `S${seed}Enum${index}`;
    return { name, dbName: dbName(name), values };
  });
  const types = [...typesOf(provider), ...enums.map(({ name, values }) => ({ type: name, values }))];
  const keyTypes = types.filter((type) => canBeKey(type, provider) && type.type !== 'Boolean');
  // The table that Prisma makes on SQLite does not count up a BigInt.
  const serialTypes = ['Int', 'Int', provider === 'sqlite' ? 'Int' : 'BigInt'];
  const models = [];
  let relationCount = 0;

  const columnOf = (model, name) => model.columns.find((column) => column.name === name);

  function freeName(model, names) {
    const taken = [...model.columns, ...model.relations].map(({ name }) => name.toLowerCase());
    const stem = pick(names);
    let name = stem;
    for (let count = 2; taken.includes(name.toLowerCase()); count++) name = stem + count;
    return name;
  }

  /** `origin` is the column that a chain of foreign keys ends at. Columns of one origin can be shared. */
  function addColumn(model, names, traits) {
    const name = freeName(model, names);
    model.columns.push({ name, dbName: dbName(name), origin: `${model.name}.${name}`, ...traits });
    return name;
  }

  function addCopy(model, name, { type, native, values, origin }, nullable) {
    return addColumn(model, [name], { type, native, values, origin, nullable });
  }

  function addUnique(model, columns, where) {
    const keys = [model.key ?? [], ...model.uniques.map((unique) => unique.columns)];
    if (keys.some((key) => key.join() === columns.join())) return;
    const name = columns.length > 1 && chance(0.3) ? `key${model.uniques.length}` : undefined;
    model.uniques.push({ columns, name, dbName: dbName(`${model.name}${model.uniques.length}`), where });
  }

  /** A relation's name need only differ from those of the others between the same two models. */
  function relationNameFor(model, target) {
    const between = (holder, other) => holder.relations.filter((each) => each.target === other.name);
    return `Relation${between(model, target).length + between(target, model).length}`;
  }

  function addRelation(model, target, { nullable, to = target.key, name = freeName(model, RELATIONS) }) {
    const held = (column) => model.columns.find(({ origin }) => origin === columnOf(target, column).origin);
    const shares = chance(0.85);
    const from = [];
    for (const [index, column] of to.entries()) {
      const shared = shares && index < to.length - 1 && held(column);
      const isShared =
        shared && !shared.default && (nullable || !shared.nullable) && !from.includes(shared.name);
      from.push(
        isShared ? shared.name : addCopy(model, `${name}_${column}`, columnOf(target, column), nullable),
      );
    }
    const nulls = from.map((column) => !!columnOf(model, column).nullable);
    const relation = {
      name,
      target: target.name,
      back: `back${++relationCount}`,
      relationName: relationNameFor(model, target),
      from,
      to,
      nullable: nulls.includes(true) || chance(0.1),
      onDelete: pick([
        undefined,
        'Cascade',
        'Restrict',
        'NoAction',
        nulls.includes(false) ? 'Cascade' : 'SetNull',
      ]),
      onUpdate: pick([undefined, undefined, 'Restrict', 'NoAction']),
    };
    model.relations.push(relation);
    return relation;
  }

  function randomKey() {
    const choices = [{ default: pick(['uuid()', 'uuid(7)', 'cuid()', 'cuid(2)', 'ulid()', 'nanoid()']) }];
    if (provider === 'mysql') choices.push({ native: 'Char(36)', default: 'uuid()' });
    if (provider === 'postgresql')
      choices.push({ native: 'Uuid', default: pick(['uuid()', 'dbgenerated("gen_random_uuid()")']) });
    return { type: 'String', ...pick(choices) };
  }

  /** Half of all natural keys are plain text or numbers, and the rest are of any type. */
  const naturalType = () => pick(chance(0.5) ? keyTypes : [{ type: 'String' }, { type: 'Int' }]);

  function keyColumns(model, shape) {
    const natural = () => addColumn(model, COLUMNS, naturalType());
    const parent = () => addRelation(model, pick(models), { nullable: false });
    switch (shape) {
      case 'serial':
        return [addColumn(model, ['id'], { type: pick(serialTypes), default: 'autoincrement()' })];
      case 'random':
        return [addColumn(model, ['id'], randomKey())];
      case 'natural':
        return [natural()];
      case 'pair':
        return [natural(), chance(0.15) ? addColumn(model, COLUMNS, { type: 'Boolean' }) : natural()];
      case 'extension':
        return Object.assign(parent(), { single: true }).from;
      case 'child':
        return [...parent().from, natural()];
      default:
        return [...new Set([...parent().from, ...parent().from])];
    }
  }

  function addKey(model, tenantColumn) {
    // MySQL limits the bytes of an index, which a key of many parents' keys would pass.
    const hasParents = models.length > 0 && models.every(({ key }) => key.length < 3);
    const shape = pick(KEY_SHAPES.slice(0, models.length === 0 ? 7 : hasParents ? undefined : 8));
    const own = keyColumns(model, shape);
    const withTenant = tenantColumn && own.length === 1 && shape !== 'extension' && [tenantColumn, ...own];
    model.key = withTenant && shape !== 'serial' && chance(0.6) ? withTenant : own;
    model.hasId = shape === 'serial' || chance(0.85);
    if (!model.hasId || chance(0.12)) model.uniques.push({ columns: model.key });
    if (model.key.length > 1 && chance(0.15)) addUnique(model, model.key.toReversed());
    if (withTenant) addUnique(model, withTenant);
  }

  function addValueColumn(model) {
    const type = pick(types);
    const list = provider === 'postgresql' && chance(0.15) && canBeList(type);
    const column = { ...type, list, nullable: !list && chance(0.4) };
    if (chance(0.3)) column.default = pick(defaultsOf(column, provider));
    const name = addColumn(model, COLUMNS, column);
    return canBeKey(column, provider) && column.type !== 'Boolean' ? [name] : [];
  }

  function addPartialUnique(model, column) {
    const [name, traits, value] = pick([
      ['deletedAt', { type: 'DateTime', nullable: true }, null],
      ['active', { type: 'Boolean' }, true],
    ]);
    addUnique(model, [column], { column: addColumn(model, [name], traits), value, raw: chance(0.5) });
  }

  function addValueColumns(model, tenantColumn) {
    const indexable = shuffled(Array.from({ length: between(1, 5) }, () => addValueColumn(model)).flat());
    if (indexable.length && chance(0.45)) addUnique(model, [indexable.pop()]);
    if (indexable.length && chance(0.35)) {
      const columns = [tenantColumn ?? pick([...model.key, ...indexable.slice(1)]), indexable[0]];
      addUnique(model, columns);
    }
    if (provider !== 'mysql' && chance(0.25))
      addPartialUnique(model, addColumn(model, ['email'], { type: 'String' }));
    const moment = () =>
      pick(types.filter((type) => type.type === 'DateTime' && !isTime(type) && type.native !== 'Date'));
    if (chance(0.3)) addColumn(model, ['createdAt'], { ...moment(), default: 'now()' });
    if (chance(0.3)) addColumn(model, ['updatedAt'], { ...moment(), updatedAt: true });
    const hasSerial = model.columns.some((column) => column.default === 'autoincrement()');
    if (provider !== 'sqlite' && !hasSerial && chance(0.2))
      addUnique(model, [
        addColumn(model, ['serial'], { type: pick(['Int', 'BigInt']), default: 'autoincrement()' }),
      ]);
  }

  function addFreeRelation(model) {
    const target = pick(models);
    const keys = [target.key, ...target.uniques.flatMap(({ columns, where }) => (where ? [] : [columns]))];
    const nullable = models.indexOf(target) >= models.indexOf(model) || chance(0.4);
    const relation = addRelation(model, target, { nullable, to: pick(keys) });
    if (chance(0.15)) {
      relation.single = true;
      addUnique(model, relation.from);
    }
  }

  function addManyToMany() {
    const linkable = models.filter(({ key, hasId }) => hasId && key.length === 1);
    if (!linkable.length) return;
    const [left, right] = [pick(linkable), pick(linkable)];
    const relationName = `S${seed}Links${++relationCount}`;
    const [name, back] = [`linked${relationCount}`, `linking${relationCount}`];
    left.links.push({ name, target: right.name, back, relationName });
    right.links.push({ name: back, target: left.name, back: name, relationName });
  }

  function addTenantColumn(model, tenant) {
    // Some tenant columns have no relation of their own, and are known only to the composite foreign keys.
    if (chance(0.15)) return addCopy(model, 'tenantId', columnOf(tenant, tenant.key[0]), false);
    return addRelation(model, tenant, { nullable: false, name: 'tenant' }).from[0];
  }

  const hasTenants = chance(0.5);
  for (const stem of shuffled(MODELS).slice(0, between(3, 6))) {
    const name = /^[a-z]/.test(stem) ? `s${seed}_${stem}` : `S${seed}${stem}`;
    const model = { name, dbName: dbName(name), columns: [], uniques: [], relations: [], links: [] };
    const tenantColumn =
      hasTenants && models.length && chance(0.85) ? addTenantColumn(model, models[0]) : undefined;
    addKey(model, tenantColumn);
    addValueColumns(model, tenantColumn);
    models.push(model);
  }
  for (const model of models) for (let count = between(0, 2); count > 0; count--) addFreeRelation(model);
  for (let count = between(0, 2); count > 0; count--) addManyToMany();
  return { seed, provider, enums, models };
}
