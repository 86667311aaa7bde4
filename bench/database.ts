import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from './generated/prisma/client.js';

export const isSqlite = (url: string): boolean => url.startsWith('file:');

export function connect(url: string): PrismaClient {
  return new PrismaClient({
    adapter: isSqlite(url) ? new PrismaLibSql({ url, intMode: 'bigint' }) : new PrismaPg(url),
  });
}

export async function execute(url: string, statements: readonly string[]): Promise<void> {
  const prisma = connect(url);
  for (const sql of statements) await prisma.$queryRawUnsafe(sql);
  await prisma.$disconnect();
}

/** Runs the work on a database that exists only for that long: on the server given, or else in a SQLite file. */
export async function withDatabase(
  server: string | undefined,
  work: (url: string) => Promise<void>,
): Promise<void> {
  const folder = mkdtempSync(path.join(tmpdir(), 'bench-'));
  const name = `serializers_bench_${process.pid}`;
  if (server) await execute(server, [`CREATE DATABASE ${name}`]);
  try {
    await work(
      server
        ? Object.assign(new URL(server), { pathname: name }).href
        : `file:${path.join(folder, 'bench.sqlite')}`,
    );
  } finally {
    if (server) await execute(server, [`DROP DATABASE ${name} WITH (FORCE)`]);
    rmSync(folder, { recursive: true });
  }
}

/** The SQL that adds `count` rows to a table. `values` may use `n`, which counts from 1. */
export const fill = (table: string, count: number, values: string): string =>
  `WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${count}) INSERT INTO ${table} SELECT ${values} FROM numbers`;

/**
 * `shared`: ten tracks have one album, two albums one artist, and there are 25 genres. `scattered`: each track has
 * its own three, with their keys all over their tables.
 */
export type Layout = 'shared' | 'scattered';

export async function seed(url: string, tracks: number, layout: Layout = 'shared'): Promise<void> {
  const shared = layout === 'shared';
  const [albums, artists, genres] = shared
    ? [Math.ceil(tracks / 10), Math.ceil(tracks / 20), 25]
    : [tracks, tracks, tracks];
  // 1543 is a prime, so each key still comes once.
  const own = `1 + n * 1543 % ${tracks}`;
  const share = (size: number): string => (shared ? `(n + ${size - 1}) / ${size}` : own);
  await execute(url, [
    ...(isSqlite(url) ? ['PRAGMA journal_mode = WAL'] : []),
    ...['Track', 'Album', 'Artist', 'Genre'].map((table) => `DROP TABLE IF EXISTS "${table}"`),
    'CREATE TABLE "Artist" (id INTEGER PRIMARY KEY, name TEXT NOT NULL)',
    'CREATE TABLE "Genre" (id INTEGER PRIMARY KEY, name TEXT NOT NULL)',
    'CREATE TABLE "Album" (id INTEGER PRIMARY KEY, title TEXT NOT NULL, "artistId" INTEGER NOT NULL REFERENCES "Artist")',
    `CREATE TABLE "Track" (id ${isSqlite(url) ? 'INTEGER' : 'SERIAL'} PRIMARY KEY, code TEXT NOT NULL UNIQUE, name TEXT NOT NULL,
      composer TEXT, milliseconds INTEGER NOT NULL, "unitPrice" DECIMAL${isSqlite(url) ? '' : '(10, 2)'} NOT NULL,
      "albumId" INTEGER NOT NULL REFERENCES "Album", "genreId" INTEGER REFERENCES "Genre")`,
    fill('"Artist"', artists, `n, 'The Artist No. ' || n`),
    fill('"Genre"', genres, `n, 'Genre ' || n`),
    fill('"Album"', albums, `n, 'Collected Works, Volume ' || n, ${share(2)}`),
    fill(
      '"Track" (code, name, composer, milliseconds, "unitPrice", "albumId", "genreId")',
      tracks,
      `'T-' || n, 'Étude No. ' || n, CASE WHEN n % 4 > 0 THEN 'A. Composer, B. Lyricist ' || n % 97 END,
       60000 + n % 1000 * 419, 0.49 + n % 7 * 0.25, ${share(10)}, ${shared ? `1 + ${share(10)} % 25` : own}`,
    ),
    'ANALYZE',
  ]);
}
