import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { defineModels } from '../schema/define-models.js';
import type { SchemaDescription } from '../schema/description.js';
import type { Model } from '../schema/model.js';
import type { ModelTypes } from '../schema/model.types.js';
import { GENERATOR, type Workspace } from './workspace.js';

/**
 * The models of the schema as it is now, with the changes that have yet to reach the disk. Only Prisma can parse a
 * schema, so it runs our generator on a copy, which leaves the app untouched in a dry run.
 */
export function readModels(app: Workspace): Model[] {
  const text = app
    .schemaFiles()
    .map((file) => app.read(file))
    .join('\n');
  const name = GENERATOR.exec(text)?.[1];
  if (!name) throw new Error('The schema does not have our generator yet. Run `nest add nest-serializers`.');
  const folder = mkdtempSync(path.join(tmpdir(), 'nest-serializers-'));
  try {
    const [schema, description] = [path.join(folder, 'schema.prisma'), path.join(folder, 'models.json')];
    writeFileSync(schema, text);
    runPrisma(['generate', '--schema', schema, '--generator', name, '--no-hints'], description);
    const source = JSON.parse(readFileSync(description, 'utf8')) as SchemaDescription;
    return Object.values(defineModels<Record<string, ModelTypes>>(source));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function runPrisma(args: readonly string[], description: string): void {
  const { resolve } = createRequire(path.resolve('package.json'));
  // The generator is a command in node_modules, which is on the path only under npm's own commands.
  const commands = (resolve.paths('prisma') ?? []).map((modules) => path.join(modules, '.bin'));
  const PATH = [...commands, process.env.PATH].join(path.delimiter);
  const { status, stderr } = spawnSync(process.execPath, [resolve('prisma/build/index.js'), ...args], {
    env: { ...process.env, PATH, NEST_SERIALIZERS_DESCRIPTION: description },
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`Prisma could not read the schema.\n${stderr}`);
}
