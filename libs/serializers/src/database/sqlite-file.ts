import { must } from '../common/type-checks.js';
import type { Client } from './client.js';
import { adapterOf, type Connection, identityOf } from './internals.js';
import { LIBSQL } from './libsql.js';

/** Whether the client's adapter is one of SQLite's that is known to open a new connection each time that it is asked to. */
export const opensMoreConnections = (client: Client): boolean =>
  [LIBSQL, '@prisma/adapter-better-sqlite3'].includes(adapterOf(client)?.adapterName ?? '');

/**
 * Prepares a further connection, and gives the path of its file, which is empty for a database in memory. It must
 * never write, nor wait for a lock: SQLite would wait on the one thread that could give that lock up.
 */
export async function prepareToRead(connection: Connection): Promise<string> {
  await connection.executeScript('PRAGMA busy_timeout = 0; PRAGMA query_only = ON');
  const { rows } = await connection.queryRaw({ sql: 'PRAGMA database_list', args: [], argTypes: [] });
  return String(rows[0]?.[2]);
}

async function fileOf(client: Client): Promise<string> {
  const connection = await must(adapterOf(client)).connect();
  return prepareToRead(connection).finally(() => connection.dispose());
}

/** Whether another of these clients may have the same file open, as when two modules each provide a `PrismaService`. */
export async function sharesFile(client: Client, clients: readonly Client[]): Promise<boolean> {
  const others = clients.filter(
    (other) => opensMoreConnections(other) && identityOf(other) !== identityOf(client),
  );
  if (!others.length) return false;
  try {
    const [own, ...theirs] = await Promise.all([client, ...others].map(fileOf));
    return !!own && theirs.includes(own);
  } catch {
    return true;
  }
}
