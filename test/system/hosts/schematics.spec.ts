import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { at } from '../../../scripts/lib/steps.mjs';
import { describeSchema } from '../../schemas/random/describe.js';
import { prismaText } from '../../schemas/random/prisma-text.js';
import { provider } from '../../support/empty-database.js';
import { loadSchema } from '../../support/schema.js';
import { pack, run, serve, SLOW, useFolder } from './host.js';

// The tutorial's test covers an ES module app. This one is CommonJS, and has a schema of several files.
// Its specs are not run, since Jest cannot load Nest 12 into a CommonJS app before Node 24.9.

const HEAD = `datasource db {
  provider = "${provider}"
}

generator client {
  provider        = "prisma-client"
  output          = "../src/generated/prisma"
  moduleFormat    = "cjs"
  importFileExtension = ""
  previewFeatures = ["partialIndexes", "views"]
}`;

const NAMED = `model User {
  id           Int       @id @default(autoincrement())
  name         String
  phone        String?   @unique
  passwordHash String
  role         String    @default("member")
  createdAt    DateTime  @default(now())
  sessions     Session[]
}

model Session {
  token  String @id
  userId Int
  user   User   @relation(fields: [userId], references: [id])
}

model Category {
  id     Int     @id
  format Boolean
}

model categories {
  id Int @id
}`;

const VIEW = `view Total {
  amount Int
}`;

const drawn = [];
for (let seed = 1; drawn.flatMap(({ models }) => models).length < 100; seed++)
  drawn.push(describeSchema(seed, provider));
const tables = [NAMED, ...drawn.map(prismaText)].join('\n\n');
const { useDatabase } = await loadSchema(tables, {
  previewFeatures: ['partialIndexes'],
  before: { postgresql: 'CREATE EXTENSION citext' },
});
const db = useDatabase();
const adapter = { sqlite: 'libsql', postgresql: 'pg', mysql: 'mariadb' }[provider];

const start = useFolder();
const folder = path.join(start, 'shop');
const env = { npm_config_ignore_scripts: 'true' };
const shell = (line, cwd = folder) =>
  run(cwd, ['sh', '-c', line.replace(/^nest /, `${at('node_modules/.bin/nest')} `)], env);
const read = (file) => readFileSync(path.join(folder, file), 'utf8');
const write = (file, text) => writeFileSync(path.join(folder, file), text);
let app;
afterAll(() => app?.stop());

beforeAll(async () => {
  const tarball = await pack(start);
  await shell(
    'nest new shop --package-manager npm --type cjs --skip-skills --no-observe --skip-install',
    start,
  );
  await shell(`npm install ${tarball} prisma@7 @prisma/client@7 @prisma/adapter-${adapter}@7`);
  mkdirSync(path.join(folder, 'db'));
  write('db/head.prisma', HEAD);
  write('db/models.prisma', `${tables}\n\n${VIEW}`);
  write('.env', `SHOP_URL=${db.url}\n`);
  write(
    'prisma.config.ts',
    `process.loadEnvFile();\nexport default { schema: 'db', datasource: { url: process.env['SHOP_URL'] } };\n`,
  );
}, SLOW);

test(
  'a dry run changes nothing, and a resource needs the generator',
  async () => {
    const { stdout } = await shell('nest add nest-serializers --skip-install --all --dry-run');
    expect(stdout).toContain('src/users/user.dto.ts');
    expect([read('db/head.prisma'), existsSync(path.join(folder, 'src/users'))]).toEqual([HEAD, false]);
    await expect(shell('nest g -c nest-serializers resource User')).rejects.toThrow(
      'nest add nest-serializers',
    );
  },
  SLOW,
);

test(
  'one resource is what a careful author would write, and a later run leaves it alone',
  async () => {
    await shell('nest add nest-serializers --skip-install');
    await shell('nest g -c nest-serializers resource User');
    const dto = read('src/users/user.dto.ts');
    expect(dto).toContain("fields: ['id', 'name', 'phone', 'role', 'createdAt'],");
    expect(dto).toMatch(
      /phone: \{ blankAsNull: true \},\s+role: \{ readOnly: true \},\s+createdAt: \{ readOnly/,
    );

    write('src/users/user.dto.ts', `// Mine.\n${dto}`);
    const module = read('src/app.module.ts');
    await shell('nest add nest-serializers --skip-install');
    expect(read('src/app.module.ts')).toBe(module);
    const { stderr } = await shell('nest g -c nest-serializers resource -- --all');
    expect(stderr).toContain('Skipped User');
    expect(read('src/users/user.dto.ts')).toBe(`// Mine.\n${dto}`);
  },
  SLOW,
);

test(
  'a hundred models compile, start under strict, and are listed',
  async () => {
    await shell('npx prisma generate');
    expect(read('src/app.module.ts')).toContain('strict: true');
    app = await serve(folder, ['npm', 'start'], env);
    const routes = readdirSync(path.join(folder, 'src')).filter(
      (name) => !/\.|^generated$|^totals$/.test(name),
    );
    expect(routes.length).toBeGreaterThan(100);
    expect(routes).toEqual(expect.arrayContaining(['categories', 'categories-2', 'sessions']));
    const failed = [];
    for (const route of routes) {
      const { body, text } = await app.get(`/${route}`);
      if (body?.count !== 0) failed.push(`${route}: ${text}`);
    }
    expect(failed.length ? [...failed, (await app.stop()).slice(-1500)] : []).toEqual([]);
    expect((await app.post('/categories', { id: 1, format: true })).status).toBe(401);
  },
  SLOW,
);
