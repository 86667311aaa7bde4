const TYPES = {
  String: 'VARCHAR(191)',
  Int: 'INTEGER',
  BigInt: 'BIGINT',
  Float: 'DOUBLE',
  Decimal: 'DECIMAL(65,30)',
  Boolean: 'BOOLEAN',
  DateTime: 'DATETIME(3)',
  Json: 'JSON',
  Bytes: 'LONGBLOB',
};
const INDEXES = { unique: 'UNIQUE INDEX', normal: 'INDEX', fulltext: 'FULLTEXT INDEX' };

const quote = (name) => `\`${name.replaceAll('`', '``')}\``;
const text = (value) => `'${value.replace(/['\\]/g, '$&$&')}'`;
const dbName = (named) => named.dbName ?? named.name;
const fieldOf = (model, name) => model.fields.find((field) => field.name === name);
const columnsOf = (model, names) => names.map((name) => dbName(fieldOf(model, name)));
const list = (columns) => `(${columns.map(quote).join(', ')})`;
const action = (name) => name.replace(/\B[A-Z]/g, ' $&').toUpperCase();
/** Prisma's name for a constraint, which it cuts to the 64 characters that MySQL allows. */
const constraintName = (parts, suffix) => `${parts.join('_').slice(0, 63 - suffix.length)}_${suffix}`;

function typeOf(field, enums) {
  const values = enums.find(({ name }) => name === field.type)?.values;
  if (values) return `ENUM(${values.map((value) => text(dbName(value))).join(', ')})`;
  if (!field.nativeType) return TYPES[field.type];
  const [name, args] = field.nativeType;
  return name.replace(/^Unsigned(.*)/, '$1 UNSIGNED').toUpperCase() + (args.length ? `(${args.join()})` : '');
}

function defaultOf(field, type, enums) {
  const given = field.default;
  if (given?.name === 'autoincrement') return ' AUTO_INCREMENT';
  if (given?.name === 'now') return ` DEFAULT CURRENT_TIMESTAMP${/\(\d\)/.exec(type)?.[0] ?? ''}`;
  if (given?.name === 'dbgenerated') return given.args[0] ? ` DEFAULT ${given.args[0]}` : '';
  // Prisma's client supplies these defaults itself.
  if (given === undefined || typeof given === 'object' || /TEXT|JSON|BLOB|BINARY|BIT/.test(type)) return '';
  if (field.type === 'DateTime') return ` DEFAULT ${text(new Date(given).toISOString().slice(0, -1))}`;
  const value = enums.find(({ name }) => name === field.type)?.values.find(({ name }) => name === given);
  return ` DEFAULT ${typeof given === 'string' ? text(value ? dbName(value) : given) : given}`;
}

function indexLine(model, { type, fields, dbName: name }) {
  const columns = fields.map((field) => dbName(fieldOf(model, field.name)));
  const parts = fields.map(({ length }, index) => quote(columns[index]) + (length ? `(${length})` : ''));
  if (type === 'id') return `PRIMARY KEY (${parts.join(', ')})`;
  name ??= constraintName([dbName(model), ...columns], type === 'unique' ? 'key' : 'idx');
  return `${INDEXES[type]} ${quote(name)} (${parts.join(', ')})`;
}

const createTable = (name, lines) =>
  `CREATE TABLE ${quote(name)} (\n  ${lines.join(',\n  ')}\n) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci`;

function foreignKey(table, from, target, to, onDelete, onUpdate) {
  const name = quote(constraintName([table, ...from], 'fkey'));
  const references = `${quote(dbName(target))} ${list(columnsOf(target, to))}`;
  return `ALTER TABLE ${quote(table)} ADD CONSTRAINT ${name} FOREIGN KEY ${list(from)} REFERENCES ${references} ON DELETE ${action(onDelete)} ON UPDATE ${action(onUpdate)}`;
}

/** The script that creates a schema's tables on MySQL, under the names that Prisma Migrate would give them. */
export function mysqlTables({ models, enums, indexes }, schema) {
  const views = [...schema.matchAll(/^\s*view\s+(\w+)\s*\{/gm)].map((match) => match[1]);
  const hasForeignKeys = !/^\s*relationMode\s*=\s*"prisma"/m.test(schema);
  const tables = models.filter(({ name }) => !views.includes(name));
  const tableOf = (field) => tables.find(({ name }) => name === field.type);
  const columnLine = (field) => {
    const type = typeOf(field, enums);
    return `${quote(dbName(field))} ${type} ${field.isRequired ? 'NOT NULL' : 'NULL'}${defaultOf(field, type, enums)}`;
  };

  const foreignKeys = [];
  const statements = tables.map((model) => {
    const held = model.fields.filter((field) => field.relationFromFields?.length && tableOf(field));
    for (const field of held) {
      const isRequired = field.relationFromFields.some((name) => fieldOf(model, name).isRequired);
      foreignKeys.push(
        foreignKey(
          dbName(model),
          columnsOf(model, field.relationFromFields),
          tableOf(field),
          field.relationToFields,
          field.relationOnDelete ?? (isRequired ? 'Restrict' : 'SetNull'),
          field.relationOnUpdate ?? 'Cascade',
        ),
      );
    }
    return createTable(dbName(model), [
      ...model.fields.filter(({ kind }) => kind === 'scalar' || kind === 'enum').map(columnLine),
      ...indexes.filter((index) => index.model === model.name).map((index) => indexLine(model, index)),
    ]);
  });

  const lists = tables.flatMap(({ fields }) => fields.filter((field) => field.isList && tableOf(field)));
  for (const field of lists) {
    const isBack = (other) =>
      other !== field && other.relationName === field.relationName && tableOf(other)?.fields.includes(field);
    const back = tableOf(field).fields.find(isBack);
    if (!back?.isList || `${field.type} ${field.name}` > `${back.type} ${back.name}`) continue;
    const table = `_${field.relationName}`;
    const ends = Object.entries({ A: tableOf(field), B: tableOf(back) }).map(([column, model]) => {
      return { column, model, key: model.fields.find(({ isId }) => isId) };
    });
    statements.push(
      createTable(table, [
        ...ends.map(({ column, key }) => `${column} ${typeOf(key, enums)} NOT NULL`),
        `UNIQUE INDEX ${quote(constraintName([table], 'AB_unique'))} (A, B)`,
        `INDEX ${quote(constraintName([table], 'B_index'))} (B)`,
      ]),
    );
    for (const { column, model, key } of ends)
      foreignKeys.push(foreignKey(table, [column], model, [key.name], 'Cascade', 'Cascade'));
  }
  // With the checks off, MySQL adds a foreign key without rebuilding its table.
  return [
    'SET FOREIGN_KEY_CHECKS = 0',
    ...statements,
    ...(hasForeignKeys ? foreignKeys : []),
    'SET FOREIGN_KEY_CHECKS = 1;',
  ].join(';\n\n');
}
