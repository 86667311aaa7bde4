import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { at } from '../scripts/lib/steps.mjs';

const SOURCE = at('libs/serializers/src');
const locate = (file) => (file.startsWith('test/') ? at(file) : path.join(SOURCE, file));
const read = (file) => readFileSync(locate(file), 'utf8');
const page = readFileSync(at('docs/architecture.md'), 'utf8');

// ESLint's rule against circles does not follow imports of types.
test('no file of the library imports itself, by however many steps, even for a type', () => {
  const files = readdirSync(SOURCE, { recursive: true }).filter((file) => file.endsWith('.ts'));
  const importsOf = (file) =>
    [...read(file).matchAll(/^(?:import|export|\}).* from '(\.[^']*)\.js'/gm)].map(
      ([, to]) => `${path.join(path.dirname(file), to)}.ts`,
    );
  const circles = [];
  const done = new Set();
  const walk = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(' > '));
    else if (!done.has(file)) {
      for (const next of importsOf(file)) walk(next, [...trail, file]);
      done.add(file);
    }
  };
  for (const file of files) walk(file, []);
  expect(importsOf('index.ts').length).toBeGreaterThan(20);
  expect(circles).toEqual([]);
});

test('the page on the architecture lists every folder', () => {
  const folders = readdirSync(SOURCE).filter((name) => !name.endsWith('.ts'));
  expect(folders.filter((name) => !page.includes(`\`${name}/\``))).toEqual([]);
});

test('the files that it names exist, and have the names that it says are in them', () => {
  const files = [...page.matchAll(/`([\w./-]+\.ts)`/g)].map(([, file]) => file);
  expect(files.filter((file) => !existsSync(locate(file)))).toEqual([]);
  const names = [...page.matchAll(/`(\w+)`\s+in\s+`([\w./-]+\.ts)`/g)];
  expect(names.length).toBeGreaterThan(20);
  const isDeclared = ([, name, file]) =>
    new RegExp(`(?:function|const|type|interface) ${name}\\b`).test(read(file));
  expect(names.filter((entry) => !isDeclared(entry)).map(([whole]) => whole)).toEqual([]);
});
