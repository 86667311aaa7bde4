import { transform } from '@swc/core';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { providerOf } from './scripts/lib/prisma.mjs';
import { at } from './scripts/lib/steps.mjs';

const generated = at('build/generated', providerOf(process.env.TEST_DATABASE_URL));

/** Compiles TypeScript with the decorator metadata that Nest and the library read. */
const swc = {
  name: 'swc',
  transform: {
    filter: { id: /\.ts$/ },
    handler: (code, filename) =>
      transform(code, {
        filename,
        sourceMaps: true,
        jsc: {
          target: 'es2023',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true },
        },
      }),
  },
};

export default defineConfig({
  oxc: false,
  plugins: [swc],
  resolve: {
    // The demo and Conduit get clients that were generated for the database that the tests run on.
    alias: [
      { find: /^nest-serializers$/, replacement: at('libs/serializers/src/index.ts') },
      { find: /^#generated\/(.*)\.js$/, replacement: `${generated}/test/$1.ts` },
      {
        find: /^\.[./]*(?:\/src)?\/generated\/((?:prisma|serializers)\/.*)\.js$/,
        replacement: `${generated}/demo/$1.ts`,
      },
      {
        find: /^\.[./]*(?:\/examples\/conduit\/src)?\/generated\/((?:client|models)\/.*)\.js$/,
        replacement: `${generated}/conduit/$1.ts`,
      },
    ],
  },
  test: {
    include: ['test/**/*.spec.ts'],
    // The system tests need more than SQLite and Node. `.ci/run` names them.
    exclude: ['test/system/hosts/apps/', ...(process.env.TEST_SYSTEM ? [] : ['test/system/'])],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Loading Nest, Prisma and the library anew for each file would double the time of a run.
    isolate: false,
    // Vitest would leave one core idle, which on a machine with two doubles it again.
    maxWorkers: Math.min(availableParallelism(), 4),
    // Code that is JavaScript already is loaded by Node itself.
    server: { deps: { external: [/\/build\/schemas\/.*\/client\.mjs/, /\/dist\//] } },
  },
});
