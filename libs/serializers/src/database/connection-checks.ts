import type { Report } from '../common/report.js';
import { must } from '../common/type-checks.js';
import type { Model } from '../schema/model.js';
import type { Client } from './client.js';
import { adapterOf, originalOf, providerOf } from './internals.js';

/** The adapters that are known to have interactive transactions, and need no trial. */
const SOUND_ADAPTER = /^@prisma\/adapter-(?:pg|mariadb|libsql|better-sqlite3|mssql)$/;

/** Warns of a database whose limits the library does not know. It needs no connection. */
export function checkProvider(client: Client, report: Report): void {
  if (providerOf(client) !== 'sqlserver') return;
  report.warn({
    kind: 'Databases that are not supported',
    place: 'SerializersModule',
    risk:
      'SQL Server is not supported. A write in a transaction may fail or lock rows by updating them, an error of the ' +
      "database's may be a 500 in place of a 400, and search, filters and cursors may go wrong over nulls and wildcards.",
    fix: 'Use PostgreSQL, MySQL or SQLite, or test each route that you serve.',
  });
}

async function lacksTransactions(client: Client): Promise<boolean> {
  const adapter = adapterOf(client);
  const original = originalOf(client);
  if (!adapter || !original) return false;
  // These two are known without a connection, which start-up may not have.
  if (/adapter-d1/.test(adapter.adapterName ?? '') || /NeonHttp/i.test(adapter.constructor.name)) return true;
  if (SOUND_ADAPTER.test(adapter.adapterName ?? '')) return false;
  return original
    .$transaction(() => Promise.resolve(false))
    .catch((error: unknown) => /not support|unsupported|not implemented/i.test(String(error)));
}

/** Warns of an adapter that has no interactive transactions, such as D1's or Neon's over HTTP. */
export async function checkTransactions(client: Client, report: Report): Promise<void> {
  if (!(await lacksTransactions(client))) return;
  report.warn({
    kind: 'Databases that are not supported',
    place: 'SerializersModule',
    risk:
      `the adapter ${adapterOf(client)?.adapterName ?? ''} has no interactive transactions. Reads work, but any write ` +
      'that needs a transaction will fail, or may be left half done: a delete, a nested or bulk write, and one with a hook, a scope or an ETag. ' +
      'Under onBegin every query will.',
    fix: "Use an adapter that has them, such as Neon's over WebSockets, or serve only reads.",
  });
}

interface ZoneCheck {
  /** The native types whose values the database converts to the zone of the session. */
  readonly types: RegExp;
  /** Gives the session's zone as `zone`, if that is not UTC all the year. */
  readonly sql: string;
  readonly fix: string;
}

const ZONE_CHECKS: Readonly<Partial<Record<string, ZoneCheck>>> = {
  postgres: {
    types: /^Time(?:stamp)?tz$/,
    sql: `SELECT current_setting('TimeZone') AS zone
      WHERE extract(timezone FROM now()) <> 0 OR extract(timezone FROM now() + interval '6 months') <> 0`,
    fix: "Give the adapter options: '-c timezone=UTC', or behind a pooler run ALTER ROLE ... SET timezone = 'UTC'.",
  },
  mysql: {
    types: /^Timestamp$/,
    sql: `SELECT CONCAT(@@session.time_zone) AS zone FROM DUAL
      WHERE UNIX_TIMESTAMP('2021-01-01') <> 1609459200 OR UNIX_TIMESTAMP('2021-07-01') <> 1625097600`,
    fix: `Give the adapter initSql: "SET time_zone = '+00:00'".`,
  },
};

/** Prisma's adapters take every time for UTC. This warns if the database would give and take some in another zone. */
export async function checkTimeZone(client: Client, models: Iterable<Model>, report: Report): Promise<void> {
  const check = ZONE_CHECKS[adapterOf(client)?.provider ?? ''];
  const zoned = [...models]
    .flatMap(({ columns }) => columns)
    .filter(({ native }) => native && check?.types.test(native[0]));
  const [first] = zoned;
  if (!check || !first) return;
  const [found] = await must(originalOf(client)).$queryRawUnsafe(check.sql);
  if (!found) return;
  report.warn({
    kind: 'Times that are shifted',
    place: `${first.model.name}.${first.name}`,
    risk:
      `the time zone of the database session is ${String(found.zone)}, and Prisma's adapter takes it for UTC. ` +
      `Every @db.${first.native?.[0] ?? ''} value is shifted by the difference when it is read or written.`,
    fix: check.fix,
  });
}
