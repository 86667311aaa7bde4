#!/usr/bin/env node
import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import helper, { type GeneratorConfig } from '@prisma/generator-helper';
import { must } from '../common/type-checks.js';
import { FORMAT } from '../schema/description.js';
import { describeModels } from './describe.js';
import { emitModels } from './emit.js';
import { applyPatterns } from './patterns.js';
import { readSchemaText } from './schema-text.js';

/** How the generated file imports the types of the Prisma client, if the schema generates one. */
function clientModule(output: string, generators: readonly GeneratorConfig[]): string | undefined {
  for (const generator of generators) {
    const provider = generator.provider.value;
    if (provider !== 'prisma-client' && provider !== 'prisma-client-js') continue;
    if (provider === 'prisma-client-js' && !generator.isCustomOutput) return '@prisma/client';
    const file = path.join(
      must(generator.output?.value),
      provider === 'prisma-client' ? 'client.js' : 'index.js',
    );
    const relative = path.relative(output, file).replaceAll(path.sep, '/');
    return relative.startsWith('../') ? relative : `./${relative}`;
  }
  return undefined;
}

if (!process.env.PRISMA_GENERATOR_INVOCATION) {
  console.error(`This is a Prisma generator. Add it to your schema, then run \`prisma generate\`:

generator serializers {
  provider = "nest-serializers"
  output   = "../src/generated/serializers"
}`);
  process.exit(1);
}

helper.generatorHandler({
  onManifest: () => ({
    prettyName: 'nest-serializers models',
    defaultOutput: '../src/generated/serializers',
  }),
  async onGenerate({ generator, otherGenerators, datasources, dmmf, datamodel }) {
    const output = must(generator.output?.value);
    const provider = must(datasources[0]).activeProvider;
    const schemaText = readSchemaText(datamodel);
    // Prisma shows what a generator prints to stdout, and keeps stderr for its own protocol.
    const models = applyPatterns(describeModels(dmmf.datamodel, schemaText), generator.config, console.log);
    const schema = { format: FORMAT, provider, relationMode: schemaText.relationMode, models };
    // Our schematics ask for the models as plain data.
    const description = process.env.NEST_SERIALIZERS_DESCRIPTION;
    if (description) return writeFile(description, JSON.stringify(schema));
    const text = emitModels(schema, clientModule(output, otherGenerators));
    await mkdir(output, { recursive: true });
    await writeFile(path.join(output, 'index.ts'), text);
  },
});
