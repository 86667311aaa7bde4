// A Prisma generator that writes `tables.sql`, the script that creates the tables of a schema.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import helper from '@prisma/generator-helper';
import { mysqlTables } from './schema-mysql.mjs';

/** What `prisma migrate diff` would print, from the WebAssembly build of the schema engine. That build has no MySQL. */
async function engineTables(content) {
  const glue = await import('@prisma/schema-engine-wasm/schema_engine_bg');
  const { PrismaLibSql } = await import('@prisma/adapter-libsql');
  const { bindMigrationAwareSqlAdapterFactory } = await import('@prisma/driver-adapter-utils');
  const wasm = new URL('schema_engine_bg.wasm', import.meta.resolve('@prisma/schema-engine-wasm'));
  const { instance } = await WebAssembly.instantiate(readFileSync(wasm), { './schema_engine_bg.js': glue });
  glue.__wbg_set_wasm(instance.exports);
  instance.exports.__wbindgen_start();
  // The engine wants a connection, but takes the dialect of a diff from the schema.
  const adapter = bindMigrationAwareSqlAdapterFactory(new PrismaLibSql({ url: ':memory:' }));
  const engine = await glue.SchemaEngine.new({ datamodels: [['schema.prisma', content]] }, () => {}, adapter);
  const { stdout } = await engine.diff({
    from: { tag: 'empty' },
    to: { tag: 'schemaDatamodel', files: [{ path: 'schema.prisma', content }] },
    script: true,
    exitCode: null,
    filters: { externalTables: [], externalEnums: [] },
  });
  // On SQLite the engine leaves the quotes off a JSON default.
  return stdout.replace(/(?<=JSONB (?:NOT NULL )?DEFAULT )[[{].*[\]}]/g, "'$&'");
}

helper.generatorHandler({
  onManifest: () => ({ prettyName: 'tables' }),
  async onGenerate({ generator, datasources, datamodel, dmmf }) {
    const isMysql = datasources[0].activeProvider === 'mysql';
    const sql = isMysql ? mysqlTables(dmmf.datamodel, datamodel) : await engineTables(datamodel);
    mkdirSync(generator.output.value, { recursive: true });
    writeFileSync(path.join(generator.output.value, 'tables.sql'), sql);
  },
});
