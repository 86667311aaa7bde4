import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { at } from '../scripts/lib/steps.mjs';

const read = (file) => readFileSync(at(file), 'utf8');
const proseOf = (page) => read(page).replace(/^```[^]*?^```$/gm, '');

// npm adds these three to every package.
const shipped = ['README.md', 'LICENSE', 'package.json', ...JSON.parse(read('package.json')).files];
const isShipped = (file) =>
  shipped.some((entry) => file === entry || file.startsWith(`${entry}/`)) &&
  existsSync(at(file)) &&
  statSync(at(file)).isFile();

const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

/** The relative links of a page, each with the file that it leads to. */
const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\((?![a-z]+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([link, file, anchor]) => ({
    link,
    file: file ? path.posix.join(path.posix.dirname(page), file) : page,
    anchor,
  }));

const manual = readdirSync(at('docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

test.each(['README.md', ...manual])('the links of %s work in the installed package', (page) => {
  const works = ({ file, anchor }) =>
    isShipped(file) && (anchor === undefined || anchorsOf(file).includes(anchor));
  expect(linksOf(page).filter((link) => !works(link))).toEqual([]);
});

test('the README links to every page of the manual', () => {
  const linked = linksOf('README.md').map(({ file }) => file);
  expect(manual.filter((page) => !linked.includes(page))).toEqual([]);
});
