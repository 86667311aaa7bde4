import type { Client } from './client.js';
import type { Deadline } from './deadline.js';
import type { Frame } from './frame.js';
import { originalOf, withExtensionsOf } from './internals.js';

// A rollback has to wait for the statement that its connection is in, which may itself be waiting for a lock.

/** It lasts until the transaction ends, and leaves a shorter timeout of the app's own in force. */
const SET_TIMEOUT =
  "/* deadline */ SELECT set_config('statement_timeout', $1::text, true) " +
  "WHERE current_setting('statement_timeout')::interval NOT BETWEEN '1 ms' AND ($1::text || ' ms')::interval";

/** Behind a load balancer, another server may have a connection with the same number. */
const WHO_AM_I =
  "/* deadline */ SELECT CAST(CONNECTION_ID() AS CHAR) AS id, CONCAT(@@hostname, ':', @@port) AS server";

/** Sees to it that no statement keeps a transaction open for long past its deadline. */
export async function boundStatements(
  provider: string | undefined,
  { client, opener }: Frame,
  deadline: Deadline,
  isAppsOwn: boolean,
): Promise<void> {
  const original = originalOf(opener.base);
  if (!original || (provider !== 'postgres' && provider !== 'mysql')) return;
  const plain = opener.base.$on ? client : withExtensionsOf(original, client);
  if (provider === 'postgres') {
    const milliseconds = Math.ceil(Math.min(deadline.milliseconds, deadline.lastResort));
    if (!isAppsOwn) await plain.$queryRawUnsafe(SET_TIMEOUT, String(milliseconds));
    // After a SELECT, the app could no longer set the isolation level.
    else if (
      (await plain.$queryRawUnsafe('/* deadline */ SHOW statement_timeout'))[0]?.statement_timeout === '0'
    )
      await plain.$executeRawUnsafe(`/* deadline */ SET LOCAL statement_timeout = ${milliseconds}`);
    return;
  }
  // MySQL has no timeout that ends with the transaction, so the statement is stopped from another connection.
  const [own] = await plain.$queryRawUnsafe(WHO_AM_I);
  const kill = async (other: Client, isWanted: () => boolean): Promise<void> => {
    const [found] = await other.$queryRawUnsafe(WHO_AM_I);
    if (isWanted() && found?.server === own?.server)
      await other.$executeRawUnsafe(`KILL QUERY ${Number(own?.id)}`);
  };
  deadline.interrupt = () => original.$transaction((other) => kill(other, () => !deadline.isClosed));
}
