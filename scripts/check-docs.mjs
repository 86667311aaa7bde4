// Compiles every `ts` block of the README and the manual, against the demo's models.
// The blocks of one page make one module, into which the names that it uses are imported.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { tsc } from './lib/build.mjs';
import { at, filesIn } from './lib/steps.mjs';

/** The tutorial has a schema of its own. A system test follows it in an empty folder. */
const pages = [at('README.md'), ...filesIn(at('docs'))].filter(
  (file) => file.endsWith('.md') && !file.endsWith('tutorial.md'),
);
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
    ...'Body Controller Delete Get HttpCode Inject Injectable Module NotFoundException Param Patch Post Put Query Res UseGuards VersioningType'.split(
      ' ',
    ),
    ...['CanActivate', 'ExecutionContext', 'INestApplication'].map((name) => `type ${name}`),
  ],
  '../../src/generated/serializers/index.js': ['models'],
  '../../src/database/prisma.service.js': ['PrismaService'],
};

/** Keeps each line of code at its number, so that an error names the line in the page. @param {string} page */
function moduleOf(page) {
  let inside = false;
  const lines = page.split('\n').map((line) => {
    if (!line.startsWith('```')) return inside ? line : '';
    inside = line === '```ts';
    return '';
  });
  const code = lines.join('\n');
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

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
for (const page of pages)
  writeFileSync(path.join(folder, `${path.basename(page)}.ts`), moduleOf(readFileSync(page, 'utf8')));
// The demo's guard says what `ctx.user` is.
const config = { extends: '../../tsconfig.json', include: ['.', '../../src/auth/token.guard.ts'] };
writeFileSync(path.join(folder, 'tsconfig.json'), JSON.stringify(config));
tsc(['-p', folder]);
console.log(`The examples of ${pages.length} pages compile.`);
