import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { execute } from '../support/empty-database.js';

const here = fileURLToPath(new URL('.', import.meta.url));

/** Every release, with a function that gives the path of one of its frozen files. */
export const releases = readdirSync(here, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => ({ name, at: (...parts) => path.join(here, name, ...parts) }));

/** Runs a frozen SQL file. */
export async function restore(url, file) {
  const script = readFileSync(file, 'utf8');
  if (!url.startsWith('file:')) {
    await execute(
      url.startsWith('postgres') ? url : `${url}${url.includes('?') ? '&' : '?'}multipleStatements=true`,
      script,
    );
    return;
  }
  const connection = await new PrismaLibSql({ url }).connect();
  await connection.executeScript(script).finally(() => connection.dispose());
}
