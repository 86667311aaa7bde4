import { must } from '../common/type-checks.js';
import type { Client } from './client.js';
import { adapterOf, type Connection, identityOf } from './internals.js';
import { LIBSQL } from './libsql.js';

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

/** A client that cannot connect has no file open. Of a file that is locked, it is known only that it is. */
const fileIfKnown = (client: Client): Promise<string | undefined> =>
  fileOf(client).catch((error: unknown) => (/SQLITE_BUSY|locked/.test(String(error)) ? undefined : ''));

/** Whether another of these clients may have the same file open, as when two modules each provide a `PrismaService`. */
export async function sharesFile(client: Client, clients: readonly Client[]): Promise<boolean> {
  const others = clients.filter(
    (other) => adapterOf(other)?.adapterName === LIBSQL && identityOf(other) !== identityOf(client),
  );
  if (!others.length) return false;
  const [own, ...theirs] = await Promise.all([client, ...others].map(fileIfKnown));
  return own !== '' && theirs.includes(own);
}
