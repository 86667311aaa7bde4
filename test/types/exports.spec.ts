import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as library from 'nest-serializers';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

const rows = read('docs/exports.md')
  .split('\n')
  .filter((line) => line.startsWith('|'));
const listed = (column) =>
  rows.flatMap((row) => row.split('|')[column].match(/(?<=`)\w+(?=`)/g) ?? []).sort();

test('the values that the package exports are those in the manual', () => {
  expect(Object.keys(library).sort()).toEqual(listed(2));
});

test('and so are its types', () => {
  const names = read('libs/serializers/src/index.ts')
    .match(/(?<=\{)[^}]+/g)
    .flatMap((list) => list.match(/\b(?!type\b)\w+/g));
  expect(names.filter((name) => !(name in library)).sort()).toEqual(listed(3));
});
