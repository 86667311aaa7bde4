#!/usr/bin/env node
// Prisma's schema engine for SQLite, from its WebAssembly build on npm. The native one has to be downloaded.
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { bindMigrationAwareSqlAdapterFactory } from '@prisma/driver-adapter-utils';
import * as glue from '@prisma/schema-engine-wasm/schema_engine_bg';

const args = process.argv.slice(2);
// Under `cli` it is only asked whether it can connect, and SQLite makes its file on demand.
if (!args.includes('--datasource') || args.includes('cli')) process.exit(0);

const wasm = readFileSync(
  new URL('schema_engine_bg.wasm', import.meta.resolve('@prisma/schema-engine-wasm')),
);
const { instance } = await WebAssembly.instantiate(wasm, { './schema_engine_bg.js': glue });
glue.__wbg_set_wasm(instance.exports);
instance.exports.__wbindgen_start();

const { url } = JSON.parse(args[args.indexOf('--datasource') + 1]);
const adapter = bindMigrationAwareSqlAdapterFactory(new PrismaLibSql({ url }));
const engine = await glue.SchemaEngine.new({}, () => {}, adapter);
for await (const line of createInterface({ input: process.stdin })) {
  const { id, method, params } = JSON.parse(line);
  console.log(JSON.stringify({ jsonrpc: '2.0', id, result: await engine[method](params) }));
}
