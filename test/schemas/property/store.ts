import { canonical, columnOf, referenceTo, toWire } from './wire.js';

/** What the database holds for a described schema, read without the library. */
export function storeFor({ provider, models }, prisma) {
  const modelOf = (name) => models.find((model) => model.name === name);
  const delegate = ({ name }) => prisma[name[0].toLowerCase() + name.slice(1)];
  const quote = ({ name, dbName = name }) => (provider === 'mysql' ? `\`${dbName}\`` : `"${dbName}"`);
  const asText = (column) =>
    ({
      sqlite: `quote(${quote(column)})`,
      postgresql: `${quote(column)}::text`,
      mysql: `HEX(CONCAT(${quote(column)}))`,
    })[provider];
  const wired = (model, names, row) =>
    Object.fromEntries(names.map((name) => [name, toWire(columnOf(model, name), row[name])]));

  /** A table's rows. Each has its columns as clients see them, and its relations and links as references. */
  async function rows(model) {
    const ends = [...model.relations, ...model.links].map(({ name, target }) => [name, modelOf(target)]);
    const keyOf = ({ key }) => ({ select: Object.fromEntries(key.map((name) => [name, true])) });
    const include = Object.fromEntries(ends.map(([name, target]) => [name, keyOf(target)]));
    const names = model.columns.map(({ name }) => name);
    return (await delegate(model).findMany({ include })).map((stored) => {
      const row = wired(model, names, stored);
      for (const [name, target] of ends) {
        const refer = (other) => other && referenceTo(target, wired(target, target.key, other));
        row[name] = Array.isArray(stored[name]) ? stored[name].map(refer) : refer(stored[name]);
      }
      return row;
    });
  }

  /** Every row of a table and of its links as the database's own text, which has what Prisma cannot read too. */
  async function texts(model) {
    const tables = [
      [model, model.columns.filter(({ updatedAt }) => !updatedAt)],
      ...model.links.map(({ relationName }) => [
        { name: `_${relationName}` },
        [{ name: 'A' }, { name: 'B' }],
      ]),
    ];
    const lines = [];
    for (const [table, columns] of tables) {
      const select = columns.map((column, index) => `${asText(column)} AS c${index}`);
      for (const row of await prisma.$queryRawUnsafe(`SELECT ${select} FROM ${quote(table)}`))
        lines.push(canonical(Object.fromEntries(columns.map(({ name }, index) => [name, row[`c${index}`]]))));
    }
    return lines.sort();
  }

  /** Runs `create`, and then sets columns of the one row that it added to SQL literals. */
  async function overwriteNew(model, create, literals) {
    const parts = model.key.map((name) => asText(columnOf(model, name)));
    const key = provider === 'mysql' ? `CONCAT_WS('/', ${parts})` : `(${parts.join(` || '/' || `)})`;
    const old = await prisma.$queryRawUnsafe(`SELECT ${key} AS k FROM ${quote(model)}`);
    await create();
    if (!literals.length) return 0;
    const others = ['', ...old.map(({ k }) => k)].map((text) => `'${text.replaceAll("'", "''")}'`);
    const values = literals.map(([column, literal]) => `${quote(column)} = ${literal}`);
    return prisma.$executeRawUnsafe(`UPDATE ${quote(model)} SET ${values} WHERE ${key} NOT IN (${others})`);
  }

  return { modelOf, rows, texts, overwriteNew };
}
