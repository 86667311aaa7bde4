import { posix as path } from 'node:path';
import type { Tree } from '@angular-devkit/schematics';

/** The block of our generator in a schema. */
export const GENERATOR = /^generator\s+(\w+)\s*\{[^}]*provider\s*=\s*"nest-serializers"[^}]*\}/m;

const CONFIGS = ['prisma7.config', '.config/prisma7', 'prisma.config', '.config/prisma'].flatMap((stem) =>
  ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'].map((extension) => `${stem}.${extension}`),
);
const SCHEMAS = ['prisma/schema.prisma', 'schema.prisma', 'prisma/schema'];

/** The app that a schematic works on. Paths are from its root, with forward slashes. */
export class Workspace {
  readonly rootModule: string;

  constructor(
    readonly tree: Tree,
    private readonly sourceRoot = 'src',
  ) {
    this.rootModule = this.findRootModule();
  }

  read(file: string): string {
    return this.tree.read(file)?.toString() ?? '';
  }

  isInSource(file: string): boolean {
    return !path.relative(this.sourceRoot, file).startsWith('..');
  }

  inSource(...parts: string[]): string {
    return path.join(this.sourceRoot, ...parts);
  }

  /** The files below a folder whose names end with `extension`. */
  filesIn(folder: string, extension: string): string[] {
    const { subfiles, subdirs } = this.tree.getDir(folder);
    return [
      ...subfiles.filter((name) => name.endsWith(extension)).map((name) => path.join(folder, name)),
      ...subdirs
        .filter((name) => name !== 'node_modules' && name !== 'generated')
        .flatMap((name) => this.filesIn(path.join(folder, name), extension)),
    ];
  }

  hasPackage(name: string): boolean {
    const { dependencies, devDependencies } = this.manifest();
    return name in { ...dependencies, ...devDependencies };
  }

  /** How one file imports another. An ES module has to name the extension. */
  specifier(importer: string, file: string): string {
    const relative = path.relative(path.dirname(importer), file);
    const extension = this.manifest().type === 'module' ? '.js' : '';
    return (relative.startsWith('../') ? '' : './') + relative.replace(/\.ts$/, extension);
  }

  rootClass(): string {
    return /export class (\w+Module)\b/.exec(this.read(this.rootModule))?.[1] ?? 'AppModule';
  }

  /** The text of Prisma's configuration, if the app has one. */
  prismaConfig(): string {
    return CONFIGS.map((file) => this.read(file)).find(Boolean) ?? '';
  }

  /** The files of the Prisma schema. */
  schemaFiles(): string[] {
    const configured = /\bschema:\s*(?:path\.join\(([^)]*)\)|(["'`].*?["'`]))/.exec(this.prismaConfig());
    const parts = [...(configured?.[0] ?? '').matchAll(/["'`](.*?)["'`]/g)].map(([, part = '']) => part);
    for (const place of parts.length ? [path.join(...parts)] : SCHEMAS) {
      const files = place.endsWith('.prisma') ? [place] : this.filesIn(place, '.prisma');
      if (files.some((file) => this.tree.exists(file))) return files;
    }
    throw new Error('The app has no Prisma schema. Run `npx prisma init`, and describe or pull your models.');
  }

  /** Where the first generator block that matches writes to, or nothing if there is no such block or it does not say. */
  outputOf(block: RegExp): string | undefined {
    for (const file of this.schemaFiles()) {
      const output = /\boutput\s*=\s*"(.*?)"/.exec(block.exec(this.read(file))?.[0] ?? '')?.[1];
      if (output) return path.join(path.dirname(file), output);
    }
    return undefined;
  }

  modelsFile(): string {
    return path.join(this.outputOf(GENERATOR) ?? 'src/generated/serializers', 'index.ts');
  }

  private manifest(): { type?: string; dependencies?: object; devDependencies?: object } {
    return JSON.parse(this.read('package.json').replace(/^\ufeff/, '') || '{}') as object;
  }

  /** The module that `main.ts` imports, or else Nest's usual one. */
  private findRootModule(): string {
    const imported = /from ['"](\.[^'"]*\.module)(?:\.js)?['"]/.exec(
      this.read(this.inSource('main.ts')),
    )?.[1];
    const file = [`${imported ?? ''}.ts`, 'app.module.ts']
      .map((name) => this.inSource(name))
      .find((candidate) => this.tree.exists(candidate));
    if (file) return file;
    throw new Error(`${this.sourceRoot} has no app.module.ts. Run this in the root folder of a Nest app.`);
  }
}
