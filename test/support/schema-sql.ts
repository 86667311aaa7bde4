import { execute, provider } from './empty-database.js';

async function connect(url) {
  if (provider === 'sqlite') {
    const { PrismaLibSql } = await import('@prisma/adapter-libsql');
    const adapter = await new PrismaLibSql({ url, timeout: 10_000 }).connect();
    return { query: (script) => adapter.executeScript(script), end: () => adapter.dispose() };
  }
  if (provider === 'postgresql') {
    const client = new (await import('pg')).Client(url);
    await client.connect();
    return client;
  }
  const address = new URL(url.replace(/^mysql:/, 'mariadb:'));
  address.searchParams.set('multipleStatements', 'true');
  return (await import('mariadb')).createConnection(address.href);
}

/** Runs scripts of any number of statements, in order, on one connection of their own. */
export async function runScripts(url, scripts) {
  const connection = await connect(url);
  try {
    for (const script of scripts) if (script.trim()) await connection.query(script);
  } finally {
    await connection.end();
  }
}

async function sqliteTables(url) {
  const { PrismaLibSql } = await import('@prisma/adapter-libsql');
  const adapter = await new PrismaLibSql({ url, timeout: 10_000 }).connect();
  const sql = `SELECT '"' || replace(name, '"', '""') || '"' FROM sqlite_master WHERE type = 'table' ORDER BY name = 'sqlite_sequence'`;
  const { rows } = await adapter.queryRaw({ sql, args: [], argTypes: [] }).finally(() => adapter.dispose());
  return rows.map((row) => row[0]);
}

/** Empties every table that the database has, whether or not the schema knows of it. */
export async function clearTables(url) {
  if (provider === 'sqlite') {
    const deletes = (await sqliteTables(url)).map((table) => `DELETE FROM ${table}`);
    // The second round removes what the triggers of the first have written.
    return runScripts(url, ['PRAGMA foreign_keys = OFF', ...deletes, ...deletes]);
  }
  if (provider === 'postgresql') {
    const tables = await execute(url, 'SELECT relid::regclass::text AS name FROM pg_stat_user_tables');
    return runScripts(url, [`TRUNCATE ${tables.map(({ name }) => name).join()} RESTART IDENTITY`]);
  }
  const tables = await execute(
    url,
    "SELECT table_name AS name FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type = 'BASE TABLE'",
  );
  return runScripts(url, ['SET FOREIGN_KEY_CHECKS = 0', ...tables.map(({ name }) => `TRUNCATE \`${name}\``)]);
}
