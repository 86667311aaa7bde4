import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { previewFeatures as testedFeatures } from '../../scripts/lib/prisma.mjs';
import { at } from '../../scripts/lib/steps.mjs';
import { provider } from './empty-database.js';

// `npm test` keeps this bundle of our generator current.
const GENERATOR = 'build/generator/bin.mjs';
const TABLES = 'test/support/schema-tables.mjs';
const INPUTS = [GENERATOR, TABLES, 'test/support/schema-mysql.mjs', 'test/support/schema-build.ts'];

/** Turns the comments for the current provider into schema text, and drops those for the others. */
function withProviderClauses(text) {
  return text.replace(/\/\/ ((?:postgresql|mysql)[,:].*)/g, (_, comment) => {
    const clause = comment.split(';').find((part) => part.slice(0, part.indexOf(':')).includes(provider));
    return clause?.slice(clause.indexOf(':') + 1) ?? '';
  });
}

function wholeSchema(text, { previewFeatures = [], generator = '', datasource = '' }) {
  return `datasource db {
  provider = "${provider}"
  ${datasource}
}

generator client {
  provider            = "prisma-client"
  output              = "./prisma"
  moduleFormat        = "esm"
  importFileExtension = "js"
  previewFeatures     = ${JSON.stringify([...new Set([...previewFeatures, ...testedFeatures])])}
}

generator serializers {
  provider = "node ${GENERATOR}"
  output   = "./serializers"
  ${generator}
}

generator tables {
  provider = "node ${TABLES}"
  output   = "./tables"
}

${withProviderClauses(text)}
`;
}

async function generateIn(folder, schema) {
  const file = path.join(folder, 'schema.prisma');
  writeFileSync(file, schema);
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    [at('node_modules/prisma/build/index.js'), 'generate', '--schema', file, '--no-hints'],
    {
      cwd: at(),
      env: {
        ...process.env,
        // Prisma insists on finding a schema engine, which generating never runs. Any executable will do.
        PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
        CHECKPOINT_DISABLE: '1',
        NO_COLOR: '1',
      },
    },
  );
  writeFileSync(path.join(folder, 'output.txt'), stdout + stderr);
  // As plain JavaScript, the generated code is loaded by Node itself.
  (await import('esbuild')).buildSync({
    absWorkingDir: folder,
    entryPoints: { client: './prisma/client.ts', models: './serializers/index.ts' },
    outdir: '.',
    outExtension: { '.js': '.mjs' },
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    tsconfigRaw: {},
  });
}

/** Runs `prisma generate` on a schema, unless `build/schemas` has the result of this very schema and generator. */
export async function buildSchema(text, blocks) {
  const schema = wholeSchema(text, blocks);
  const hash = createHash('sha256').update(schema);
  for (const input of [...INPUTS, 'node_modules/prisma/package.json']) hash.update(readFileSync(at(input)));
  const folder = at('build/schemas', `${provider}-${hash.digest('hex').slice(0, 16)}`);

  if (!existsSync(folder)) {
    mkdirSync(path.dirname(folder), { recursive: true });
    // The folder gets its name only when it is complete, so no worker sees half of another's.
    const draft = mkdtempSync(`${folder}-`);
    try {
      await generateIn(draft, schema);
      renameSync(draft, folder);
    } catch (error) {
      rmSync(draft, { recursive: true, force: true });
      if (!existsSync(folder)) throw error;
    }
  }
  const read = (name) => readFileSync(path.join(folder, name), 'utf8');
  return { folder, tables: read('tables/tables.sql'), output: read('output.txt') };
}
