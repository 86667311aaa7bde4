import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';

export type Provider = 'sqlite' | 'postgresql' | 'mysql';

export function providerOf(url: string): Provider {
  return url.startsWith('file:') ? 'sqlite' : url.startsWith('postgres') ? 'postgresql' : 'mysql';
}

function postgresAdapter(connectionString: string): PrismaPg {
  const pool = new pg.Pool({ connectionString });
  // The adapter listens a moment too late for a connection that is cut as it opens, which would end the process.
  // Its query still fails, and is reported there.
  pool.on('connect', (client) => client.on('error', () => undefined));
  return new PrismaPg(pool, { disposeExternalPool: true });
}

export function adapterFor(url: string): PrismaLibSql | PrismaPg | PrismaMariaDb {
  const provider = providerOf(url);
  if (provider === 'postgresql') return postgresAdapter(url);
  if (provider === 'mysql') return new PrismaMariaDb(url);
  mkdirSync(path.dirname(url.slice('file:'.length)), { recursive: true });
  // By default the adapter fails on reading an integer past 2^53, and does not wait for another process's write.
  return new PrismaLibSql({ url, intMode: 'bigint', timeout: 10_000 });
}
