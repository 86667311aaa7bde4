const TYPES = {
  sqlite: {
    String: 'TEXT',
    Int: 'INTEGER',
    BigInt: 'BIGINT',
    Float: 'REAL',
    Decimal: 'DECIMAL',
    Boolean: 'BOOLEAN',
    DateTime: 'DATETIME',
    Json: 'JSONB',
    Bytes: 'BLOB',
  },
  postgresql: {
    String: 'TEXT',
    Int: 'INTEGER',
    BigInt: 'BIGINT',
    Float: 'DOUBLE PRECISION',
    Decimal: 'DECIMAL(65,30)',
    Boolean: 'BOOLEAN',
    DateTime: 'TIMESTAMP(3)',
    Json: 'JSONB',
    Bytes: 'BYTEA',
  },
  mysql: {
    String: 'VARCHAR(191)',
    Int: 'INTEGER',
    BigInt: 'BIGINT',
    Float: 'DOUBLE',
    Decimal: 'DECIMAL(65,30)',
    Boolean: 'BOOLEAN',
    DateTime: 'DATETIME(3)',
    Json: 'JSON',
    Bytes: 'LONGBLOB',
  },
};

const ON_DELETE = { Cascade: 'CASCADE', Restrict: 'RESTRICT', SetNull: 'SET NULL', NoAction: 'NO ACTION' };

/**
 * The statements that create a schema's tables under Prisma's own names. Prisma's schema engine
 * would do this, but it has to be downloaded. `enums` gives each enum's name and values, and Prisma's
 * `dataModel` the name of each relation.
 */
export function createTables(models, enums, dataModel) {
  const all = Object.values(models);
  const { provider } = all[0];
  const quote = (name) => (provider === 'mysql' ? `\`${name}\`` : `"${name}"`);
  const names = (model, columns) => columns.map((name) => model.fields.get(name).dbName ?? name);
  const list = (columns) => `(${columns.map(quote).join(', ')})`;
  const labels = (column) => `(${column.values.map(([, stored]) => `'${stored}'`).join(', ')})`;
  const [types, tables, rest] = [new Set(), [], []];

  function typeOf(column) {
    const [native, ...args] = column.native ?? [];
    if (native)
      return (
        native.replace(/^Unsigned(.*)/, '$1 UNSIGNED').toUpperCase() +
        (args.length ? `(${args.join(',')})` : '')
      );
    if (column.type !== 'Enum') return TYPES[provider][column.type];
    if (provider !== 'postgresql') return provider === 'mysql' ? `ENUM${labels(column)}` : 'TEXT';
    const name = Object.keys(enums).find(
      (each) => Object.keys(enums[each]).join() === column.values.map(([value]) => value).join(),
    );
    types.add(`CREATE TYPE ${quote(name)} AS ENUM ${labels(column)}`);
    return quote(name);
  }

  function columnLine(column) {
    const name = quote(column.dbName ?? column.name);
    if (column.generated === 'autoincrement') {
      const serial = column.type === 'BigInt' ? 'BIGSERIAL' : 'SERIAL';
      return `${name} ${{ sqlite: 'INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT', postgresql: `${serial} NOT NULL`, mysql: `${typeOf(column)} NOT NULL AUTO_INCREMENT` }[provider]}`;
    }
    const type = typeOf(column) + (column.list ? '[]' : '');
    const given = column.values?.find(([value]) => value === column.default)?.[1] ?? column.default;
    const hasDefault =
      given !== undefined && !column.list && !(provider === 'mysql' && /TEXT|JSON/.test(type));
    const literal = ['String', 'Enum', 'Json'].includes(column.type) ? `'${given}'` : given;
    return `${name} ${type}${column.nullable || column.list ? '' : ' NOT NULL'}${hasDefault ? ` DEFAULT ${literal}` : ''}`;
  }

  function addTable(name, lines, foreignKeys) {
    const constraints = foreignKeys.map(
      ({ from, target, to, onDelete }) =>
        `CONSTRAINT ${quote(`${name}_${from.join('_')}_fkey`)} FOREIGN KEY ${list(from)} REFERENCES ${quote(target)} ${list(to)} ON DELETE ${onDelete} ON UPDATE CASCADE`,
    );
    const body = [...lines, ...(provider === 'sqlite' ? constraints : [])].join(',\n  ');
    tables.push(
      `CREATE TABLE ${quote(name)} (\n  ${body}\n)${provider === 'mysql' ? ' DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci' : ''}`,
    );
    if (provider !== 'sqlite')
      rest.push(...constraints.map((constraint) => `ALTER TABLE ${quote(name)} ADD ${constraint}`));
  }

  const addIndex = (table, name, columns, kind = '') =>
    tables.push(`CREATE ${kind}INDEX ${quote(name)} ON ${quote(table)} ${list(columns)}`);

  for (const model of all) {
    const table = model.dbName;
    const primary = model.uniques.find((key) => key.primary);
    const isInline =
      provider === 'sqlite' && model.columns.some(({ generated }) => generated === 'autoincrement');
    const held = model.relations.filter(({ side }) => side === 'forward');
    addTable(
      table,
      [
        ...model.columns.map(columnLine),
        ...(primary && !isInline ? [`PRIMARY KEY ${list(names(model, primary.columns))}`] : []),
      ],
      held.map(({ from, target, to, onDelete, nullable }) => ({
        from: names(model, from),
        target: target.dbName,
        to: names(target, to),
        onDelete: ON_DELETE[onDelete ?? (nullable ? 'SetNull' : 'Restrict')],
      })),
    );
    for (const { columns, dbName } of model.uniques.filter((key) => !key.primary)) {
      addIndex(
        table,
        dbName ?? `${table}_${names(model, columns).join('_')}_key`,
        names(model, columns),
        'UNIQUE ',
      );
    }
    for (const { from } of held.filter(
      ({ from }) => !model.uniques.some(({ columns }) => columns[0] === from[0]),
    )) {
      addIndex(table, `${table}_${names(model, from).join('_')}_idx`, names(model, from));
    }
  }
  for (const { model, target, name, back } of all.flatMap(({ relations }) =>
    relations.filter(({ side }) => side === 'manyToMany'),
  )) {
    if (`${model.name} ${name}` > `${target.name} ${back.name}`) continue;
    const ends = Object.entries({ A: model, B: target });
    const table = `_${dataModel.models[model.name].fields.find((field) => field.name === name).relationName}`;
    addTable(
      table,
      [
        ...ends.map(([column, end]) => `${quote(column)} ${typeOf(end.fields.get(end.key[0]))} NOT NULL`),
        `PRIMARY KEY ${list(['A', 'B'])}`,
      ],
      ends.map(([column, end]) => ({
        from: [column],
        target: end.dbName,
        to: names(end, end.key),
        onDelete: 'CASCADE',
      })),
    );
    addIndex(table, `${table}_B_index`, ['B']);
  }
  return [...types, ...tables, ...rest];
}
