import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { bundle } from './build.mjs';
import { at, filesIn, runTool, step } from './steps.mjs';

/** @typedef {'sqlite' | 'postgresql' | 'mysql'} Provider */

/**
 * @param {string | undefined} url
 * @returns {Provider}
 */
export function providerOf(url) {
  if (!url || url.startsWith('file:')) return 'sqlite';
  if (/^postgres(?:ql)?:/.test(url)) return 'postgresql';
  if (/^(?:mysql|mariadb):/.test(url)) return 'mysql';
  console.error('A database URL starts with file:, postgresql://, mysql:// or mariadb://.');
  return process.exit(1);
}

/** What TEST_PREVIEW turns on in the clients that the tests use. Both change what Prisma takes, and what it sends. */
export const previewFeatures = process.env.TEST_PREVIEW ? ['relationJoins', 'strictUndefinedChecks'] : [];

/**
 * A schema names one provider, and SQLite takes no native types. So schemas here are written for SQLite,
 * with what the others add in comments: `// postgresql, mysql: @db.Date` or `// postgresql: @db.Uuid; mysql: @db.Char(36)`.
 * @param {string} text
 * @param {Provider} provider
 * @param {string} output
 * @param {readonly string[]} features
 */
function schemaFor(text, provider, output, features) {
  return text
    .replace(/\/\/ ((?:postgresql|mysql)[,:].*)/g, (_, /** @type {string} */ comment) => {
      const clause = comment.split(';').find((part) => part.slice(0, part.indexOf(':')).includes(provider));
      return clause?.slice(clause.indexOf(':') + 1) ?? '';
    })
    .replace('provider = "sqlite"', `provider = "${provider}"`)
    .replace(/= "prisma-client"/, (line) =>
      features.length ? `${line}\n  previewFeatures = ${JSON.stringify(features)}` : line,
    )
    .replace('"nest-serializers"', JSON.stringify('node build/generator/bin.mjs'))
    .replace(/(?<=output\s*= )".*\/(\w+)"/g, (_, /** @type {string} */ name) =>
      JSON.stringify(at(output, name)),
    );
}

/**
 * Generates the Prisma client and the models of a schema, which is a file or a folder of them.
 * @param {string} schema
 * @param {Provider} provider
 * @param {string} output
 * @param {readonly string[]} [features] Prisma's preview features, for the client.
 */
export function generate(schema, provider, output, features = []) {
  const inputs = [schema, 'libs/serializers/src/generator', 'libs/serializers/src/schema'];
  step(
    `Generating ${output} for ${provider}`,
    { inputs, output, variant: [provider, ...features].join() },
    () => {
      const staged = at('build/schema');
      // On its own, so that tests need not wait for the whole library to build.
      bundle('generator/bin.ts', 'build/generator/bin.mjs', 'esm');
      rmSync(staged, { recursive: true, force: true });
      mkdirSync(staged, { recursive: true });
      for (const file of filesIn(at(schema))) {
        writeFileSync(
          path.join(staged, path.basename(file)),
          schemaFor(readFileSync(file, 'utf8'), provider, output, features),
        );
      }
      // Prisma insists on finding a schema engine, which generating never runs. Any executable will do.
      const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
      runTool('prisma/build/index.js', ['generate', '--schema', staged, '--no-hints'], {
        env,
        stdio: ['ignore', 'pipe', 2],
      });
    },
  );
}
