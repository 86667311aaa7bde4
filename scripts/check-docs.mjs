// Compiles every `ts` block of the README and the manual, and every `@example` of the library, against the demo's
// models. The blocks of one page make one module, as does each example. The names that it uses are imported into it.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { tsc } from './lib/build.mjs';
import { at, filesIn } from './lib/steps.mjs';

/** The tutorial has a schema of its own. A system test follows it in an empty folder. */
const pages = [at('README.md'), ...filesIn(at('docs'))].filter(
  (file) => file.endsWith('.md') && !file.endsWith('tutorial.md'),
);
const sources = at('libs/serializers/src');
const folder = at('build/docs');

/** @param {string} file */
const exportsOf = (file) =>
  [...readFileSync(at(file), 'utf8').matchAll(/export (type )?\{([^}]*)\}/g)].flatMap(
    ([, onlyTypes = '', names = '']) =>
      names.split(',').flatMap((name) => (name.trim() ? [onlyTypes + name.trim()] : [])),
  );

/** @type {Record<string, string[]>} */
const IMPORTS = {
  'nest-serializers': exportsOf('libs/serializers/src/index.ts'),
  '@nestjs/common': [
    ...'Body Controller Delete Get HttpCode Inject Injectable Module NotFoundException Param ParseIntPipe Patch Post Put Query Res UseGuards UseInterceptors VersioningType'.split(
      ' ',
    ),
    ...['CanActivate', 'ExecutionContext', 'INestApplication'].map((name) => `type ${name}`),
  ],
  '../../src/generated/serializers/index.js': ['models'],
  '../../src/database/prisma.service.js': ['PrismaService'],
};

/** Keeps each line of code at its number, so that an error names the line in the page. @param {string} page */
function codeOf(page) {
  let inside = false;
  const lines = page.split('\n').map((line) => {
    if (!line.startsWith('```')) return inside ? line : '';
    inside = line === '```ts';
    return '';
  });
  return lines.join('\n');
}

/** The `@example` blocks of a source file, each with its code at the same lines as there. @param {string} file */
function examplesOf(file) {
  const source = readFileSync(file, 'utf8');
  // An example ends with its comment or at the next tag. A decorator starts with a capital, and so is no tag.
  return [...source.matchAll(/\* @example\b.*\n([^]*?)(?= *\*\/| *\* @[a-z])/g)].map(
    ({ 1: block = '', index }) => {
      const line = source.slice(0, index).split('\n').length;
      const name = path.relative(sources, file).replaceAll(path.sep, '.');
      return { name: `${name}.${line}`, code: '\n'.repeat(line) + block.replace(/^ *\* ?(?:```\w*)?/gm, '') };
    },
  );
}

/** An example may be only some methods of a controller, or only an option of the module. @param {string} code */
function completed(code) {
  if (/^\s*@/.test(code) && !/\bclass /.test(code))
    return `export class Example { prisma!: PrismaService; serializers!: Serializers; ${code} }`;
  return /^\s*\w+: /.test(code) ? `SerializersModule.forRoot({ ${code} });` : code;
}

/** An example may also use the Nest app and one of the demo's DTOs without declaring them. */
const AMBIENT = `declare const app: import('@nestjs/common').INestApplication;
declare const PostDto: typeof import('../../src/posts/post.dto.js').PostDto;`;

/** @param {string} code */
function withImports(code) {
  const imports = Object.entries(IMPORTS).map(([from, names]) => {
    const needed = names.filter((entry) => {
      const name = entry.replace('type ', '');
      const isDeclared = new RegExp(
        `(?:class|const|function|^interface) ${name}\\b|import \\{[^}]*\\b${name}\\b`,
        'm',
      ).test(code);
      return !isDeclared && new RegExp(`\\b${name}\\b`).test(code);
    });
    return `import { ${needed.join(', ')} } from '${from}'; `;
  });
  return imports.join('') + code;
}

/** The recipes' `Note` has a `deletedAt`, which the demo's lacks. test/recipes runs them on their own schema. @param {string} code */
const onDemoModels = (code) => code.replace('data: { deletedAt: null }', 'data: { dueOn: null }');

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
for (const page of pages)
  writeFileSync(
    path.join(folder, `${path.basename(page)}.ts`),
    withImports(onDemoModels(codeOf(readFileSync(page, 'utf8')))),
  );
const examples = filesIn(sources).flatMap(examplesOf);
for (const { name, code } of examples)
  writeFileSync(path.join(folder, `${name}.ts`), withImports(completed(code)));
writeFileSync(path.join(folder, 'ambient.d.ts'), AMBIENT);
// The demo's guard says what `ctx.user` is.
const config = { extends: '../../tsconfig.json', include: ['.', '../../src/auth/token.guard.ts'] };
writeFileSync(path.join(folder, 'tsconfig.json'), JSON.stringify(config));
tsc(['-p', folder]);
console.log(`The examples of ${pages.length} pages compile, and so do ${examples.length} in doc comments.`);
