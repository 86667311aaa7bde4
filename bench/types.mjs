// How much 100 models, each with a DTO and a viewset, add to the type-check of an app that has only the Prisma client.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { buildLibrary, install } from '../scripts/lib/build.mjs';
import { generate } from '../scripts/lib/prisma.mjs';
import { at, exclusively } from '../scripts/lib/steps.mjs';

const MODELS = 100;
const RUNS = 3;
const FOLDER = 'build/bench-types';
const indexes = [...Array(MODELS).keys()];

/** @param {string} name @param {string} text */
const write = (name, text) => writeFileSync(at(FOLDER, name), text);

/** The models form a ring, so that every one reaches every other. @param {number} index */
const modelOf = (index) => `
model M${index} {
  id        Int       @id @default(autoincrement())
  name      String    @unique
  note      String?
  count     Int       @default(0)
  price     Decimal
  active    Boolean   @default(true)
  meta      Json?
  createdAt DateTime  @default(now())
  parentId  Int?
  parent    M${(index + 1) % MODELS}? @relation(fields: [parentId], references: [id])
  children  M${(index + MODELS - 1) % MODELS}[]
}`;

/** @param {number} index */
const resourceOf = (index) => `
import { Controller } from '@nestjs/common';
import { type Input, MethodField, ModelSerializer, ModelViewSet, type Output, SerializerField, ValidateObject } from 'nest-serializers';
import { models } from './generated/serializers/index.js';

export class Dto extends ModelSerializer(models.M${index}, { fields: 'all', depth: 2, extra: { name: { minLength: 3 } } }) {
  @SerializerField({ source: 'parent.name' }) readonly parentName!: string | null;
  @MethodField({ select: { children: { select: { id: true } } } })
  size(row: { children: { id: number }[] }): number { return row.children.length; }
  @ValidateObject()
  protected check(data: Input<typeof Dto>): void { data.price.plus(data.name); }
}

@Controller('m${index}')
export class Resource extends ModelViewSet(Dto, {
  filter: { 'parent.name': ['exact'], count: ['gte'] }, search: ['name', 'parent.note'], ordering: ['price'],
}) {}

export const priceOf = (output: Output<typeof Dto>): string | undefined => output.parent?.parent?.price;
`;

const CLIENT = `
import { Injectable } from '@nestjs/common';
import { PrismaClient } from './generated/prisma/client.js';

@Injectable()
export class PrismaService extends PrismaClient {}
`;

function createApp() {
  rmSync(at(FOLDER), { recursive: true, force: true });
  mkdirSync(at(FOLDER), { recursive: true });
  const generators = `
datasource db {\n provider = "sqlite"\n}
generator client {\n provider = "prisma-client"\n output = "./generated/prisma"\n importFileExtension = "js"\n}
generator serializers {\n provider = "nest-serializers"\n output = "./generated/serializers"\n}`;
  write('schema.prisma', generators + indexes.map(modelOf).join(''));
  generate(`${FOLDER}/schema.prisma`, 'sqlite', `${FOLDER}/generated`);
  for (const entry of ['package.json', 'dist'])
    cpSync(at(entry), at(FOLDER, 'node_modules/nest-serializers', entry), { recursive: true });
  write('package.json', '{ "type": "module" }');
  write('client.ts', CLIENT);
  for (const index of indexes) write(`m${index}.ts`, resourceOf(index));
  write('cpu.cjs', "process.on('exit', () => console.error(JSON.stringify(process.cpuUsage())));");
}

/** Seconds of CPU time, which other work on the machine disturbs far less than it does the clock. @param {string} include */
function check(include) {
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2023',
    strict: true,
    experimentalDecorators: true,
    skipLibCheck: true,
    noEmit: true,
  };
  write('tsconfig.json', JSON.stringify({ compilerOptions, include: [include] }));
  const args = ['-r', './cpu.cjs', at('node_modules/typescript/bin/tsc')];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: at(FOLDER), encoding: 'utf8' });
  if (status !== 0) throw new Error(stdout + stderr);
  const { user, system } = /** @type {NodeJS.CpuUsage} */ (JSON.parse(stderr));
  return (user + system) / 1e6;
}

/** @param {number[]} values */
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;

exclusively(() => {
  install();
  buildLibrary();
  createApp();
});
const runs = Array.from({ length: RUNS }, () => ({ alone: check('client.ts'), ours: check('*.ts') }));
const [alone, ours] = [median(runs.map((run) => run.alone)), median(runs.map((run) => run.ours))];
console.log(`tsc on ${MODELS} models, median CPU time of ${RUNS} runs
  the Prisma client alone            ${alone.toFixed(1)} s
  with a DTO and a viewset for each  ${ours.toFixed(1)} s
  added                              ${(ours - alone).toFixed(1)} s`);
