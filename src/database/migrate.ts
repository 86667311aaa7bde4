import { readdir, readFile } from 'node:fs/promises';
import path from 'node:path';
import type { Prisma, PrismaClient } from '../generated/prisma/client.js';
import type { Provider } from './adapter.js';

/** So that instances which start together take turns. SQLite's first write does the same. */
const LOCKS: Partial<Record<Provider, { take: string; release?: string }>> = {
  postgresql: { take: 'SELECT pg_advisory_xact_lock(1)::text' },
  mysql: { take: 'SELECT GET_LOCK(DATABASE(), 60)', release: 'SELECT RELEASE_LOCK(DATABASE())' },
};

async function applyPending(db: Prisma.TransactionClient, folder: string): Promise<void> {
  await db.$executeRaw`CREATE TABLE IF NOT EXISTS applied_migrations (name VARCHAR(100) PRIMARY KEY)`;
  const applied = await db.$queryRaw<{ name: string }[]>`SELECT name FROM applied_migrations`;
  for (const name of (await readdir(folder)).sort()) {
    if (applied.some((row) => row.name === name)) continue;
    const script = await readFile(path.join(folder, name, 'migration.sql'), 'utf8');
    for (const statement of script.split(/;\s*$/m))
      if (statement.trim()) await db.$executeRawUnsafe(statement);
    await db.$executeRaw`INSERT INTO applied_migrations (name) VALUES (${name})`;
  }
}

/** Does the work of `prisma migrate deploy`, whose engine would have to be downloaded, and then runs `then`. */
export async function migrate(
  prisma: PrismaClient,
  provider: Provider,
  then: (db: Prisma.TransactionClient) => Promise<void>,
): Promise<void> {
  if (provider === 'sqlite') await prisma.$queryRaw`PRAGMA journal_mode = WAL`;
  const lock = LOCKS[provider];
  await prisma.$transaction(
    async (db) => {
      if (lock) await db.$queryRawUnsafe(lock.take);
      await applyPending(db, path.join('prisma', 'migrations', provider));
      await then(db);
      if (!lock?.release) return;
      // MySQL's lock is not tied to the transaction, so the next instance would get it before our rows are there.
      await db.$executeRaw`COMMIT`;
      await db.$queryRawUnsafe(lock.release);
    },
    { maxWait: 60_000, timeout: 120_000 },
  );
}
