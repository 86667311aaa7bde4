import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import * as library from 'nest-serializers';
import { at } from '../../scripts/lib/steps.mjs';

const NEST = 'Controller, HttpCode, Injectable, Module, Param, ParseIntPipe, Post';

/** What a page leaves to the reader's app: its `models`, and the `db` whose client is its `PrismaService`. */
export const given = {};

/** The code blocks of one language in a page of the manual. */
export function blocksOf(page, language) {
  const blocks = readFileSync(at('docs', page), 'utf8').matchAll(/^```(\w*)\n([^]*?)^```$/gm);
  return [...blocks].filter((block) => block[1] === language).map((block) => block[2]);
}

/** Runs the TypeScript of a page as one module, with the imports that the manual leaves out. */
export function importPage(page) {
  const prelude = `
    import { ${Object.keys(library).join(', ')} } from 'nest-serializers';
    import { ${NEST} } from '@nestjs/common';
    import { given } from '../../test/recipes/page.js';
    const { models } = given;
    class PrismaService { constructor() { return given.db.prisma; } }`;
  const file = at('build/recipes', `${page}.ts`);
  mkdirSync(at('build/recipes'), { recursive: true });
  writeFileSync(file, [prelude, ...blocksOf(page, 'ts')].join('\n'));
  return import(file);
}
