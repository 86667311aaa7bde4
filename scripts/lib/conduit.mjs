import { mkdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { buildLibrary, install, tsc } from './build.mjs';
import { generate, providerOf } from './prisma.mjs';
import { at, step } from './steps.mjs';

const EXAMPLE = 'examples/conduit';

/**
 * @param {import('./prisma.mjs').Provider} provider
 * @param {string} [output]
 * @param {readonly string[]} [features]
 */
export function generateConduit(provider, output = `${EXAMPLE}/src/generated`, features = []) {
  generate(`${EXAMPLE}/prisma/schema.prisma`, provider, output, features);
}

/**
 * Gives the path of the built example's entry.
 * @param {import('./prisma.mjs').Provider} provider
 */
export function buildConduit(provider) {
  install();
  buildLibrary();
  const output = `build/conduit/${provider}`;
  step('Building Conduit', { inputs: [EXAMPLE, 'libs/serializers/src/generator'], output }, () => {
    generateConduit(provider);
    tsc(['-p', `${EXAMPLE}/tsconfig.build.json`, '--outDir', output]);
  });
  return at(output, 'main.js');
}

/** @param {string} url */
async function connect(url) {
  const provider = providerOf(url);
  if (provider === 'postgresql') return new (await import('@prisma/adapter-pg')).PrismaPg(url).connect();
  if (provider === 'mysql') return new (await import('@prisma/adapter-mariadb')).PrismaMariaDb(url).connect();
  mkdirSync(path.dirname(url.slice('file:'.length)), { recursive: true });
  return new (await import('@prisma/adapter-libsql')).PrismaLibSql({ url }).connect();
}

/**
 * Creates the tables that are missing. It stands in for `prisma db push`, whose engine would have to be downloaded.
 * @param {string} url
 */
export async function createTables(url) {
  const script = readFileSync(at(EXAMPLE, 'prisma/tables', `${providerOf(url)}.sql`), 'utf8');
  const database = await connect(url);
  try {
    for (const sql of script.split(';').filter((statement) => statement.trim()))
      await database.executeRaw({ sql, args: [], argTypes: [] });
  } finally {
    await database.dispose();
  }
}
