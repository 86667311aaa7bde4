import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { providerOf } from '../../scripts/lib/prisma.mjs';

/** TEST_DATABASE_URL names a server on which the tests may create and drop databases. Without it they use SQLite. */
const server = process.env.TEST_DATABASE_URL;
export const provider = providerOf(server);

/** Runs one statement on a connection of its own. */
export async function execute(url, sql, values = []) {
  if (url.startsWith('postgres')) {
    const client = new (await import('pg')).Client(url);
    await client.connect();
    return (await client.query(sql, values).finally(() => client.end())).rows;
  }
  const connection = await (await import('mariadb')).createConnection(url.replace(/^mysql:/, 'mariadb:'));
  return connection.query(sql, values).finally(() => connection.end());
}

/** A new database with no tables, and a folder for whatever else a test writes. */
export async function emptyDatabase() {
  const folder = mkdtempSync(path.join(tmpdir(), 'nest-serializers-'));
  const name = `serializers_${randomBytes(6).toString('hex')}`;
  if (provider !== 'sqlite') await execute(server, `CREATE DATABASE ${name}`);
  return {
    name,
    folder,
    url:
      provider === 'sqlite'
        ? `file:${path.join(folder, 'test.sqlite')}`
        : Object.assign(new URL(server), { pathname: name }).href,
    async drop() {
      if (provider !== 'sqlite')
        await execute(server, `DROP DATABASE ${name}${provider === 'postgresql' ? ' WITH (FORCE)' : ''}`);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
