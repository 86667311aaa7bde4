import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { completions, createApp, declarationsIn, root, tsc, write } from './compile.js';
import { MISTAKES, PREAMBLE } from './mistakes.js';

const FILES = readdirSync(new URL('project', import.meta.url));
const mistakeFile = (name) => `mistakes/${name.replaceAll(' ', '-')}.ts`;
let folder;
let errors;

const errorsIn = (name) => errors.filter(({ file }) => file === name).map(({ text }) => text);
const withAny = (files) =>
  files.flatMap(({ name, text }) =>
    text
      .replace(/\/\*\*[^]*?\*\/|"[^"\n]*"/g, '')
      .split('\n')
      .filter((line) => /\bany\b/.test(line))
      .map((line) => `${name}: ${line.trim().slice(0, 200)}`),
  );

beforeAll(() => {
  folder = mkdtempSync(path.join(root, 'build/types-'));
  createApp(folder);
  for (const [name, code] of MISTAKES) write(folder, mistakeFile(name), PREAMBLE + code);
  errors = tsc(folder);
}, 300_000);

afterAll(() => rmSync(folder, { recursive: true }));

test.each(FILES)('%s compiles, with its declarations', (name) => {
  expect(errorsIn(name)).toEqual([]);
});

test('an editor offers names and options, and the options have their docs', () => {
  const offered = completions(
    folder,
    `import { ModelSerializer, ModelViewSet, SerializerField, ValidateField } from 'nest-serializers';
    import { models } from './support.js';
    class Dto extends ModelSerializer(models.Book, { fields: ['title'], extra: { title: { ‸ } } }) {}
    class Members extends ModelSerializer(models.Book, { fields: ['title'] }) {
      @SerializerField({ source: '‸' }) by!: string;
      @ValidateField('‸') check() {}
    }
    ModelViewSet(Dto, { filter: { ‸ } });
    ModelViewSet(Dto, { filter: { title: ['‸'] } });`,
  );
  const [options, ...names] = offered.map((entries) => entries.map(({ name }) => name.replace(/["']/g, '')));
  expect(options.length).toBeGreaterThan(40);
  expect(offered[0].filter(({ doc }) => !doc())).toEqual([]);
  expect(names).toEqual(
    [['title', 'author.name'], ['title', 'by'], ['price', 'author.name'], ['icontains']].map((each) =>
      expect.arrayContaining(each),
    ),
  );
});

test('the generated models and the library compile', () => {
  expect(errors.filter(({ file }) => !FILES.includes(file) && !file.startsWith('mistakes/'))).toEqual([]);
});

test.each(MISTAKES)('a mistake in %s is one error, which says so', (name, _code, message) => {
  expect(errorsIn(mistakeFile(name))).toEqual([expect.stringContaining(message)]);
});

test("the library's declarations have no any", () => {
  const files = declarationsIn(path.join(folder, 'node_modules/nest-serializers'));
  expect(files.length).toBeGreaterThan(10);
  expect(withAny(files)).toEqual([]);
});

test("an app's own declarations have any only where the compiler cuts a cycle short", () => {
  const files = declarationsIn(path.join(folder, 'dist')).filter(({ name }) => !name.includes(path.sep));
  expect(files).toHaveLength(FILES.length);
  expect(withAny(files).map((line) => /^(\S+ \w+).*\/\*elided\*\//.exec(line)?.[1] ?? line)).toEqual(
    ['children', 'mentor', 'author'].map((name) => `inferred.d.ts: ${name}`),
  );
});

test("the library's declarations need no package that an app may lack", () => {
  const imported = declarationsIn(path.join(folder, 'node_modules/nest-serializers')).flatMap(({ text }) =>
    [...text.matchAll(/(?:from |import\(|import |reference \w+=)['"]((?:@[\w-]+\/)?\w[\w:-]*)/g)].map(
      ([, name]) => name,
    ),
  );
  const present = /^(?:@nestjs\/(?:common|core)|@prisma\/client|rxjs|reflect-metadata|node:.*)$/;
  expect(imported).toContain('@nestjs/common');
  expect(imported.filter((name) => !present.test(name))).toEqual([]);
});
