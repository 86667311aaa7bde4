import { posix as path } from 'node:path';
import { importLine, literal } from './code.js';
import { addToModule } from './module-text.js';
import { GENERATOR, type Workspace } from './workspace.js';

/** The permission of a new app's routes, unless `--permission` names another. */
export const DEFAULT_PERMISSION = 'IsAuthenticatedOrReadOnly';
/** What `--permission` may name. */
export const PERMISSIONS = [DEFAULT_PERMISSION, 'IsAuthenticated', 'AllowAny'];

const CLIENT = /^generator\s+\w+\s*\{[^}]*provider\s*=\s*"prisma-client"[^}]*\}/m;
const OLD_CLIENT = /^generator\s+\w+\s*\{[^}]*provider\s*=\s*"prisma-client-js"[^}]*\}/m;
const DATASOURCE = /^datasource\s+\w+\s*\{[^}]*provider\s*=\s*"(\w+)"[^}]*\}/m;

/** For each database, its driver adapters with how each is made from a `url`. */
const ADAPTERS: Partial<Record<string, readonly (readonly [name: string, type: string, given: string])[]>> = {
  sqlite: [
    ['libsql', 'PrismaLibSql', "{ url, intMode: 'bigint' }"],
    ['better-sqlite3', 'PrismaBetterSqlite3', '{ url }'],
  ],
  postgresql: [['pg', 'PrismaPg', '{ connectionString: url }']],
  mysql: [['mariadb', 'PrismaMariaDb', 'url']],
};

/** Adds our generator to the schema, after its datasource. */
export function addGenerator(app: Workspace): void {
  const files = app.schemaFiles();
  if (files.some((file) => GENERATOR.test(app.read(file)))) return;
  const file = files.find((each) => DATASOURCE.test(app.read(each)));
  if (!file) throw new Error('The Prisma schema has no datasource.');
  const output = path.relative(path.dirname(file), app.inSource('generated/serializers'));
  const text = app.read(file);
  const lines = ['', '', 'generator serializers {', '  provider = "nest-serializers"'];
  const block = [...lines, `  output   = ${JSON.stringify(output)}`, '}'].join(
    text.includes('\r\n') ? '\r\n' : '\n',
  );
  app.tree.overwrite(
    file,
    text.replace(DATASOURCE, (datasource) => datasource + block),
  );
}

/** How the service gets the database's URL: as Prisma's configuration does. Only a file's is copied, as it has no password. */
function urlCode(app: Workspace): { readonly imports: string[]; readonly lines: string } {
  const config = app.prismaConfig();
  const file = /\burl:\s*["'](file:.*?)["']/.exec(config)?.[1];
  if (file) return { imports: [], lines: `    const url = ${literal(file)};` };
  const variable = /\burl:\s*(?:process\.)?env[.([]["']?(\w+)/.exec(config)?.[1] ?? 'DATABASE_URL';
  return {
    imports: [importLine(['existsSync'], 'node:fs')],
    lines: `    if (existsSync('.env')) process.loadEnvFile();
    const url = process.env.${variable};
    if (!url) throw new Error('Set ${variable}.');`,
  };
}

function serviceText(app: Workspace, file: string): string {
  const schema = app.schemaFiles().map((each) => app.read(each));
  const provider = DATASOURCE.exec(schema.join('\n'))?.[1] ?? '';
  const adapters = ADAPTERS[provider === 'postgres' ? 'postgresql' : provider] ?? [];
  const [name, type, given] = adapters.find(([each]) => app.hasPackage(`@prisma/adapter-${each}`)) ?? [];
  if (!name || !type || !given) {
    const choice = adapters[0] ? `Install @prisma/adapter-${adapters[0][0]}, or write` : 'Write';
    throw new Error(`${choice} a service that extends PrismaClient. Then run this again.`);
  }
  const [output, oldOutput] = [app.outputOf(CLIENT), app.outputOf(OLD_CLIENT)];
  const client = output ? `${output}/client.ts` : oldOutput && `${oldOutput}/index.ts`;
  // This is where `prisma init` puts it, and Nest's build then refuses to compile it.
  if (output && !app.isInSource(output))
    throw new Error(
      `The Prisma client goes to ${output}. Set its generator's output to a folder in ${app.inSource()}, and run this again.`,
    );
  const url = urlCode(app);
  const imports = [
    ...url.imports,
    importLine(['Injectable', 'type OnModuleDestroy'], '@nestjs/common'),
    importLine([type], `@prisma/adapter-${name}`),
    importLine(['PrismaClient'], client ? app.specifier(file, client) : '@prisma/client'),
  ];
  return `${imports.join('\n')}

@Injectable()
export class PrismaService extends PrismaClient implements OnModuleDestroy {
  constructor() {
${url.lines}
    super({ adapter: new ${type}(${given}) });
  }

  async onModuleDestroy(): Promise<void> {
    await this.$disconnect();
  }
}
`;
}

/** The app's service that extends PrismaClient. It is written if there is none, and provided if no module does so. */
function prismaService(app: Workspace): { readonly name: string; readonly specifier: string } {
  const sources = app.filesIn(app.inSource(), '.ts').filter((file) => !/[.-](?:spec|test)\.ts$/.test(file));
  const nameIn = (file: string): string | undefined =>
    /export class (\w+)\s+extends\s+PrismaClient\b/.exec(app.read(file))?.[1];
  const found = sources.find(nameIn);
  const file = found ?? app.inSource('prisma.service.ts');
  if (!found && app.tree.exists(file))
    throw new Error(`${file} has no class that extends PrismaClient. Add SerializersModule.forRoot by hand.`);
  if (!found) app.tree.create(file, serviceText(app, file));
  const name = nameIn(file) ?? 'PrismaService';
  const specifier = app.specifier(app.rootModule, file);
  const provided = new RegExp(`providers:[^]*?\\b${name}\\b`);
  if (!sources.some((source) => provided.test(app.read(source))))
    addToModule(app, 'providers', [name], new Map([[name, specifier]]));
  return { name, specifier };
}

/** Imports our module into the app's root module, and says whether that was still to do. */
export function addModule(app: Workspace, permission: string): boolean {
  const sources = app.filesIn(app.inSource(), '.module.ts');
  if (sources.some((file) => app.read(file).includes('SerializersModule.forRoot'))) return false;
  const { name, specifier } = prismaService(app);
  const call = `SerializersModule.forRoot({
  prisma: ${name},
  permissions: [${permission}],
  strict: true,
  browsable: true,
})`;
  const imports = new Map([
    [permission, 'nest-serializers'],
    ['SerializersModule', 'nest-serializers'],
    [name, specifier],
  ]);
  addToModule(app, 'imports', [call], imports);
  return true;
}
